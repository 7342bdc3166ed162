"""Whatever a user hands in gives a case or a clear error, within the limits."""

import io
import itertools
import struct
import zipfile

import pandas as pd
import pytest
import tomlkit
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gts_core.case import SCHEMA, case_bytes, library, load_case
from gts_core.case.reading.settings import KEYS
from gts_core.case.storing.saving import case_files
from gts_core.case.storing.starter import starter_case
from gts_core.errors import InputError
from gts_core.tabular import LIMITS, unzip

STARTER = starter_case("Starter")
FILES = case_files(STARTER)
PACKED = {kind: case_bytes(STARTER, kind) for kind in ("zip", "xlsx")}
seeded = settings(
    derandomize=True,
    deadline=None,
    max_examples=50,
    database=None,
    suppress_health_check=list(HealthCheck),
)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def refusal(data):
    with pytest.raises(InputError) as caught:
        library.upload("up.zip", data)
    return str(caught.value)


def test_a_zip_may_hold_a_variant_with_its_base():
    files = {f"study\\base\\{name}": content for name, content in FILES.items()}
    files |= {"study/dear/case.toml": 'base = "../base"\nvoll = 9', "__MACOSX/x/case.toml": "?"}
    case = library.upload("up.zip", zipped(files))
    assert (case.name, case.setting("voll"), case.steps) == ("dear", 9, STARTER.steps)
    assert library.upload("up.zip", zipped({"case.toml": 'base = "island"'})).base == "island"


def test_a_base_in_an_upload_stays_inside_it(write, tmp_path, monkeypatch):
    outside = write()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    for base in (str(outside), "../small", "..\\small", "x/../../small"):
        assert "in the upload" in refusal(zipped({"case.toml": tomlkit.dumps({"base": base})}))


@pytest.mark.parametrize(
    "path", ["../out.csv", "a/../../out.csv", "..\\out.csv", "C:out.csv", "{tmp}/out.csv"]
)
def test_no_path_in_a_zip_leads_outside(tmp_path, path):
    with pytest.raises(InputError, match="outside"):
        unzip(zipped({"fine.csv": "", path.format(tmp=tmp_path): "x"}), tmp_path / "inner")
    assert list(tmp_path.iterdir()) == []


def test_a_link_in_a_zip_becomes_a_plain_file(tmp_path):
    link = zipfile.ZipInfo("zones.csv")
    link.external_attr = 0o120777 << 16
    unzip(zipped({link: "../other.csv"}), tmp_path)
    assert (tmp_path / "zones.csv").read_text() == "../other.csv"


@pytest.mark.parametrize(
    ("stated", "words"), [(LIMITS.archive_bytes + 1, "once unpacked"), (10, "damaged")]
)
def test_a_zip_cannot_expand_past_the_limit_or_its_own_word(stated, words):
    data = bytearray(zipped({"case.toml": "#" * 100_000}))
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, stated)
    assert words in refusal(bytes(data))


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (lambda: dict.fromkeys(map(str, range(LIMITS.archive_files + 1)), ""), "files in it"),
        (lambda: {"case.toml": "#" * (LIMITS.settings_bytes + 1)}, "bytes in the file"),
        (lambda: {"case.toml": f"years = {list(range(2000, 2101))}"}, "101 planning years"),
        (lambda: {"zones.csv": "name\n" + "A\n" * (LIMITS.table_rows + 1)}, "50,001 rows"),
        (lambda: {"zones.csv": "name" + "," * 10_000 + "\n" * 10_000}, "cells, and the limit"),
        (lambda: {"series/x.csv": "step,x\n" + "1,1\n" * (LIMITS.steps + 1)}, "110,001 steps"),
        (
            lambda: {
                "series/x.csv": pd.DataFrame({"scenario": range(1001), "step": 1, "x": 1}).to_csv()
            },
            "1,001 scenarios",
        ),
        (lambda: {"case.toml": 'base = "."'}, "loop"),
        (lambda: {"case.toml": 'base = "inner.zip"', "inner.zip": PACKED["zip"]}, "inside a zip"),
        (lambda: {"other/case.toml": ""}, "several cases"),
    ],
)
def test_what_is_beyond_a_limit_is_refused(files, words):
    assert words in refusal(zipped(FILES | files()))


def test_a_huge_file_is_refused_unread(write, faults):
    with (write() / "series" / "huge.csv").open("wb") as file:
        file.truncate(LIMITS.file_bytes + 1)
    assert "250,000,001 bytes" in faults(write())[0]


def case_or_clear_error(read):
    """A case must also resolve, and save as it is."""
    try:
        case = read()
    except InputError as error:
        assert error.faults
        assert all(fault.message and fault.file for fault in error.faults)
    else:
        assert sum(
            each.probability for each in case.year(case.years[-1]).scenarios
        ) == pytest.approx(1)
        assert library.upload("again.zip", case_bytes(case, "zip")).fingerprint == case.fingerprint


COLUMNS = sorted({name for table in SCHEMA.values() for name in table.columns})
WORDS = st.sampled_from(
    [*COLUMNS, *SCHEMA, *KEYS, "case", "City", "dry", "load", "load * -1", "time", "month", "",
     "inf", "-1", "0", "1e999", "1e-320", "1,500", "80%", "2040", "no", '"', "\0",
     "31/12/9999 24:00+14"]
) | st.text(max_size=4)  # fmt: skip
SCALARS = WORDS | st.integers(-5, 2050) | st.floats() | st.booleans() | st.dates()
VALUES = SCALARS | st.lists(SCALARS, max_size=2) | st.dictionaries(WORDS, SCALARS, max_size=2)
PARTS = st.dictionaries(st.sampled_from(COLUMNS), VALUES, max_size=1)
EDITS = st.fixed_dictionaries(
    {"table": st.sampled_from([*SCHEMA, "case"])},
    optional=dict.fromkeys(("where", "set", "scale"), PARTS),
)


@seeded
@given(
    st.sampled_from(sorted(FILES)),
    st.lists(st.tuples(st.integers(0, 3), st.integers(0, 12), WORDS), max_size=3),
)
def test_any_cells(file, changes):
    rows = [line.split(",") for line in FILES[file].decode().splitlines()]
    for row, column, word in changes:
        cells = rows[row % len(rows)]
        cells[column % len(cells)] = word
    data = zipped(FILES | {file: "\n".join(map(",".join, rows))})
    case_or_clear_error(lambda: library.upload("up.zip", data))


@seeded
@given(
    st.dictionaries(st.sampled_from([*KEYS, "base", "edit"]), VALUES, max_size=1),
    st.lists(EDITS, max_size=2),
)
def test_any_settings_and_edits(changes, edits):
    document = tomlkit.dumps(STARTER.settings | {"edit": edits} | changes)
    case_or_clear_error(lambda: library.upload("up.zip", zipped(FILES | {"case.toml": document})))


@seeded
@given(
    st.sampled_from(sorted(PACKED)),
    st.booleans(),
    st.randoms(use_true_random=False),
    st.binary(max_size=4),
)
def test_any_bytes(kind, inside, random, noise):
    def damaged(data):
        place = random.randrange(len(data))
        return data[:place] + noise + data[place + random.choice([1, len(noise), len(data)]) :]

    with zipfile.ZipFile(io.BytesIO(PACKED[kind])) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    name = random.choice(sorted(files))
    data = zipped(files | {name: damaged(files[name])}) if inside else damaged(PACKED[kind])
    case_or_clear_error(lambda: library.upload(f"up.{kind}", data))


def test_any_name_of_a_case():
    for parts in itertools.product(["", "\0", "~nobody-here", "x" * 5000, "no/such"], ["", ".zip"]):
        with pytest.raises(InputError, match="There is no case"):
            load_case("".join(parts))

"""Files as people and their programs write them: each is read rightly, or named."""

import io
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from gts_core.case import load_case
from gts_core.errors import InputError
from gts_core.scenarios import read_history
from tests.case import downloads as made
from tests.case.downloads import moments, plain

BARE = {"case.toml": "format = 1\nyears = [2030]\n", "zones.csv": "name,demand_mw\nA,mw\n"}
THERMAL = "name,zone,technology,capacity_mw,variable_cost"


@pytest.fixture
def with_series(write):
    def load(*files, **others):
        series = {f"series/{number}.csv": data for number, data in enumerate(files)}
        return load_case(write(series | others, start=BARE))

    return load


def remarks(case):
    return " ".join(map(str, (*case.notices, *case.warnings)))


def workbook(path, finish):
    sheets = {
        "case": [("setting", "value"), ("format", 1), ("years", 2030)],
        "zones": [("name",), ("A",), ("B",)],
        "lines": [
            ("name", "from_zone", "to_zone", "forward_mw", "backward_mw"),
            ("One", "A", "B", 1, 2),
            ("Two", "A", "B", 3, 4),
        ],
    }
    with xlsxwriter.Workbook(path) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        finish(book, sheet)
    return path


@pytest.mark.parametrize(
    "layout", ["%m/%d/%Y", "%d/%m/%Y", "%m/%d/%y %H:%M", "%Y-%m", "%b %Y", "%b-%y", "%m/%Y"]
)
@pytest.mark.parametrize("freq", ["MS", "ME"])
def test_a_date_for_each_month_is_read_as_months(with_series, layout, freq):
    case = with_series(plain(moments(None, freq=freq).strftime(layout), range(12)))
    assert case.series.is_monthly("mw")
    assert case.series.values("mw").tolist() == [list(range(12))]


@pytest.mark.parametrize("layout", [made.pvwatts, made.ninja, made.nsrdb, made.aemo, made.opsd])
def test_a_download_loads_straight_from_series(with_series, layout):
    case = with_series(layout(moments("Etc/GMT+5", end="2021-01-04")))
    assert case.series.values("mw").tolist() == [list(range(1000, 1072))]


def test_zones_are_aligned_and_a_file_without_one_is_named(with_series):
    sun = made.csv({"time": moments("UTC", end="2021-01-03"), "sun": range(48)})
    wind = made.csv({"time": moments(None, end="2021-01-03"), "wind": range(48)})
    case = with_series(plain(moments("Etc/GMT-8", end="2021-01-03")), sun, wind)
    assert [case.series.values(name)[0, 8] for name in ("mw", "sun", "wind")] == [1008, 0, 8]
    assert "series/2.csv: It states no time zone" in remarks(case)


def test_parts_of_a_year_are_joined_and_finer_steps_averaged(with_series):
    halves = [moments(None, "2021-01-03", "2021-01-05"), moments(None, end="2021-01-03")]
    price = made.csv({"time": moments(None, end="2021-01-05", freq="30min"), "p": [2, 4] * 96})
    case = with_series(*map(plain, halves), price)
    assert case.series.values("mw").tolist() == [list(range(1000, 1096))]
    assert case.series.values("p").tolist() == [[3] * 96]


@pytest.mark.parametrize("freq", ["D", "h"])
def test_a_leap_year_without_29_february_has_365_days(with_series, freq):
    times = moments(None, "2024-01-01", "2025-01-01", freq)
    case = with_series(plain(times[times.strftime("%m%d") != "0229"]))
    assert case.steps * case.step_hours == 8760
    assert (np.diff(case.series.values("mw")) == case.step_hours).all()


def test_a_faulty_column_counts_only_where_a_table_names_it(with_series, write, faults):
    table = "step,flag,mw,spare\n1,ok,5,1\n2,est,6,oops\n"
    assert "ignored: flag, spare" in remarks(with_series(table))
    named = write({"series/0.csv": table, "zones.csv": "name,demand_mw\nA,spare * 2\n"}, start=BARE)
    assert 'row 3, column spare: "oops" is not a number' in faults(named)[0]


def test_energy_per_step_is_not_taken_for_power_in_silence(with_series):
    times = moments(None, end="2021-01-02", freq="15min")
    case = with_series(made.csv({"time": times, "mw": 1, "Load [MWh]": 5}))
    assert "multiply it by 4" in remarks(case)


def test_a_history_of_interval_ending_halves_is_one_year(tmp_path):
    for start, end in (("2021-01-01", "2021-07-01"), ("2021-07-01", "2022-01-01")):
        times = moments(None, start, end)
        (tmp_path / f"{start}.csv").write_bytes(plain(times + made.HOUR, made.truth(times)))
    history = read_history([tmp_path])
    assert history.hourly.years == (2021,)
    assert np.array_equal(history.hourly.values.ravel(), np.arange(1000, 9760))


@pytest.mark.parametrize(
    "name",
    [
        "series/load.txt",
        "series/load.ods",
        "series/2030/load.csv",
        "serie/load.csv",
        "tables/hydro.csv",
        "storage.ods",
        "thermal.csv.txt",
        "lines.json",
    ],
)
def test_no_file_like_part_of_a_case_is_passed_over(variant, name):
    try:
        said = remarks(load_case(variant(files={name: "step,load\n1,1\n2,2\n"})))
    except InputError as error:
        said = str(error)
    assert "not read" in said and name.partition("/")[0] in said


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (f"{THERMAL}\nGas,A,Gas,2.500,40\n", '"2.500" was read as 2.5'),
        (f"{THERMAL}\nGas,A,Gas,2.500,40.5\nOil,A,Oil,80,7\n", '"2.500" was read as 2.5'),
        ("table,name,column,year,value\nthermal,Gas,capacity_mw,2040,1.500\n", "read as 1.5"),
        (f"{THERMAL},note\nGas,A,Gas,2,500,40\n", "2,500 was read as two cells"),
        (f"{THERMAL},note\nGas,A,Gas,2,500,40,\n", "2,500 was read as two cells"),
        (f"{THERMAL},co2_t_per_mwh\nGas,A,Gas,2,000,40\n", "2,000 was read as two cells"),
        (f"{THERMAL}\nGas,A,CCGT,1,4\nMore,A,ccgt,1,4\n", '"CCGT" and "ccgt" are two tech'),
        (f"{THERMAL}\nGas,A,Gás natural,1,4\nMore,A,gas_natural,1,4\n", "are two technologies"),
        (f"{THERMAL}\nGas,A,Psh,1,4\n", '"Psh" and "PSH" are two technologies'),
    ],
)
def test_a_doubtful_cell_gets_a_remark(write, table, words):
    name = "thermal.csv" if table.startswith(THERMAL) else "by_year.csv"
    assert words in remarks(load_case(write({name: table})))


@pytest.mark.parametrize(
    ("cells", "limits"),
    [("D2:E2", [[9, 9], [3, 4]]), ("D2:D3", [[9, 2], [9, 4]]), ("D2:E3", [[9, 9], [9, 9]])],
)
def test_a_merged_cell_fills_all_that_it_covers(tmp_path, cells, limits):
    path = workbook(tmp_path / "c.xlsx", lambda _, sheet: sheet.merge_range(cells, 9))
    assert (
        load_case(path).table("lines")[["forward_mw", "backward_mw"]].to_numpy().tolist() == limits
    )


@pytest.mark.parametrize("how", ["hide", "very_hidden"])
def test_a_hidden_helper_sheet_is_ignored(tmp_path, how):
    def add(book, _):
        helper = book.add_worksheet("Choices")
        helper.write_row(0, 0, ["yes", "no"])
        getattr(helper, how)()

    assert "Choices: This sheet is hidden" in remarks(load_case(workbook(tmp_path / "c.xlsx", add)))


@pytest.mark.parametrize("cell", ["B2", "D2"])
def test_a_formula_without_a_result_asks_for_recalculation(tmp_path, faults, cell):
    path = workbook(tmp_path / "c.xlsx", lambda _, sheet: sheet.write_formula(cell, "=1", None, ""))
    assert "recalculate it and save it" in faults(path)[0]


@pytest.mark.parametrize("extra", ["aux/a.txt", "docs/con.pdf", "what?.md"])
def test_a_name_that_windows_forbids_does_not_refuse_a_zip(tmp_path, extra):
    with zipfile.ZipFile(tmp_path / "c.zip", "w") as archive:
        for name, text in (BARE | {"series/a.csv": "step,mw\n1,7\n", extra: "x"}).items():
            archive.writestr(name, text)
    assert load_case(tmp_path / "c.zip").series.values("mw").tolist() == [[7]]


@pytest.mark.parametrize(
    ("name", "header", "row"),
    [("thermal.csv", THERMAL, "g,A,Gas,1,1"), ("series/hourly.csv", "step,load", "1,1")],
)
def test_millions_of_rows_are_refused_before_they_are_read(write, faults, name, header, row):
    text = f"{header}\n" + f"{row}\n" * 3_000_000
    folder = write({name: text})
    tracemalloc.start()
    found = faults(folder)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert f"{name}: There are 3,000,000 rows" in found[0]
    assert peak < 2 * len(text)


def test_a_long_parquet_or_excel_table_is_refused_and_empty_rows_are_not(write, faults):
    long = pd.DataFrame({"name": np.ones(300_000)}).to_parquet()
    assert "There are 300,000 rows" in faults(write({"hydro.parquet": long}, "long"))[0]
    padded = f"{THERMAL}\nGas,A,Gas,5,40\n" + ",,,,\n" * 210_000
    assert len(load_case(write({"thermal.csv": padded})).table("thermal")) == 1
    small, out = io.BytesIO(), io.BytesIO()
    workbook(small, lambda *_: None)
    rows = "".join(f'<row r="{n}"><c r="A{n}"><v>{n}</v></c></row>' for n in range(4, 250_002))
    with zipfile.ZipFile(small) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            end = (rows if "sheet3" in name else "") + "</sheetData>"
            new.writestr(name, old.read(name).replace(b"</sheetData>", end.encode()))
    path = write({"c.xlsx": out.getvalue()}, "book") / "c.xlsx"
    assert "sheet lines: There are 250,000 rows" in faults(path)[0]

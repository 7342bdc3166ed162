"""Runs are whole or absent, and trouble with one leaves the others alone."""

import errno
import json
import os
import pickle
import shutil
import subprocess
import sys

import duckdb
import pyarrow.parquet as pq
import pytest

import results_db
from results_db import (
    DamagedRunError,
    NewerFormatError,
    Store,
    StoreError,
    UnknownRunError,
    manifest,
)
from tests.results_db.handmade import make_case, operation, record, usual_operations

SERIES = bytes(range(256)) * 400


def save_series(folder):
    (folder / "series.bin").write_bytes(SERIES)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("original"))
    record(store, "one", save_case=save_series)
    record(store, "two", added={"cell": 50.0, "lake": 10.0}, name="a'b; DROP TABLE costs")
    return store.root


@pytest.fixture
def store(original, tmp_path):
    """In a folder whose name means something to SQL, to a file pattern and to Hive."""
    return Store(shutil.copytree(original, tmp_path / "it's [a]" / "year=1"))


def never_solved(inputs):
    raise AssertionError("This year should have been reused")


def ids(store):
    return [run.id for run in store.runs()]


def edit_manifest(run, **changes):
    (run.folder / "manifest.json").write_text(json.dumps(run.manifest | changes))


def test_runs_are_listed_found_and_queried_together(store):
    assert ids(store) == ["two", "one"]
    assert store.find("key-one") == store.get("one") == pickle.loads(pickle.dumps(store.get("one")))
    assert store.find("other") is None
    sql = "SELECT name, investment_cost FROM costs JOIN runs USING (run) WHERE year = ? ORDER BY 2"
    found = results_db.query(store.runs(), sql, [2030])
    assert found.values.tolist() == [["a'b; DROP TABLE costs", 7e6], ["handmade", 12e6]]
    assert list(store.get("one").table("thermal_steps", scenario="wet")["generation_mw"]) == [0, 20]


def test_listing_imports_nothing_slow(store):
    code = (
        "import sys, results_db; assert len(results_db.Store(sys.argv[1]).runs()) == 2; "
        "assert not {'pandas', 'duckdb', 'pyarrow'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, store.root], check=True)


def test_extensions_are_never_downloaded(store):
    sql = "SELECT current_setting('autoinstall_known_extensions') AS on"
    assert not results_db.query(store.runs(), sql)["on"][0]


@pytest.mark.parametrize("run_id", ["three", "../year=1", "", ".years"])
def test_an_unknown_id_is_refused(store, run_id):
    for action in (store.get, store.delete):
        with pytest.raises(UnknownRunError):
            action(run_id)


@pytest.mark.parametrize(
    ("name", "contents"),
    [
        ("manifest.json", None),
        ("manifest.json", b'{"format": 1, "fil'),
        ("manifest.json", b"[]"),
        ("manifest.json", b'{"format": 1, "files": {}}'),
        ("tables/costs.parquet", None),
        ("hourly/2030/zone_steps.parquet", b"PAR1"),
    ],
)
def test_a_damaged_run_hides_no_other_and_can_be_deleted(store, name, contents):
    path = store.root / "one" / name
    path.unlink() if contents is None else path.write_bytes(contents)
    assert ids(store) == ["two"]
    (problem,) = store.problems()
    assert problem.id == "one"
    assert name in problem.message
    store.delete("one")
    assert (ids(store), store.problems()) == (["two"], [])


def flip_a_bit(path, unseen=False):
    """`unseen` is as a failing disk does it, which leaves the file's time as it was."""
    before, data = path.stat(), bytearray(path.read_bytes())
    data[len(data) // 3] ^= 1
    path.write_bytes(data)
    if unseen:
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize("name", ["hourly/2030/zone_steps.parquet", "case/series.bin"])
def test_a_changed_file_of_the_right_size_is_listed_apart(store, name):
    flip_a_bit(store.root / "one" / name)
    assert ids(store) == ["two"]
    assert f"{name} has changed" in store.problems()[0].message


def test_a_changed_total_is_listed_apart(store):
    run = store.get("one")
    edit_manifest(run, totals=[run.totals[0] | {"total_cost": 1.0}])
    assert ids(store) == ["two"]


@pytest.mark.parametrize("released", [False, True])
def test_a_rotten_bit_never_comes_back_through_sql(store, released):
    path = store.root / "one" / "hourly" / "2030" / "zone_steps.parquet"
    column = pq.read_metadata(path).row_group(0).column(6)
    before, data = path.stat(), bytearray(path.read_bytes())
    data[column.data_page_offset + column.total_compressed_size - 1] ^= 1
    if released:
        edit_manifest(store.get("one"), checksums={})
    run = store.get("one")
    path.write_bytes(data)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.raises(DamagedRunError, match="zone_steps"):
        results_db.query(run, "SELECT sum(price) FROM zone_steps")
    assert ids(store) == ["two"]


def test_a_rotten_run_is_not_reused_but_solved_again(store):
    flip_a_bit(store.root / "one" / "hourly" / "2030" / "steps.parquet", unseen=True)
    assert store.find("key-one") is None
    record(store, "one").verify()
    assert store.find("key-one").id == "one"


def test_changed_bytes_are_found_when_they_are_read(store):
    run = store.get("one")
    path = run.folder / "tables" / "costs.parquet"
    column = pq.read_metadata(path).row_group(0).column(3)
    data = bytearray(path.read_bytes())
    data[column.data_page_offset + column.total_compressed_size - 1] ^= 1
    path.write_bytes(data)
    with pytest.raises(DamagedRunError, match=r"costs\.parquet"):
        run.table("costs")


def test_a_run_that_is_deleted_while_it_is_open_says_so(store):
    run = store.get("one")
    store.delete("one")
    for view in ("costs", "system_steps"):
        with pytest.raises(UnknownRunError, match="has been deleted"):
            run.table(view)


def test_a_fault_in_the_sql_is_not_blamed_on_the_run(store):
    with pytest.raises(duckdb.BinderException):
        results_db.query(store.runs(), "SELECT nothing FROM costs")
    with pytest.raises(StoreError, match="no view"):
        store.get("one").table("costs; --")
    with pytest.raises(StoreError, match="no week 2"):
        store.get("one").week("system_steps", 2030, "dry", 2)


def test_a_newer_format_is_refused_and_left_alone(store):
    edit_manifest(store.get("one"), format=results_db.FORMAT + 1)
    with pytest.raises(NewerFormatError, match="Upgrade"):
        record(store, "one", operations=never_solved)
    assert ids(store) == ["two"]
    assert "Upgrade" in store.problems()[0].message


def test_a_migration_can_have_a_stored_view_worked_out_again(store, monkeypatch):
    def to_next(old):
        files = {name: size for name, size in old["files"].items() if "/costs" not in name}
        return old | {"files": files}

    edit_manifest(store.get("two"), format=2)
    (store.root / "one" / "tables" / "costs.parquet").unlink()
    monkeypatch.setattr(manifest, "FORMAT", 2)
    monkeypatch.setitem(manifest.MIGRATIONS, 1, to_next)
    assert list(store.get("one").table("costs")["investment_cost"]) == [12e6]
    both = results_db.query(store.runs(), "SELECT investment_cost FROM costs ORDER BY run")
    assert list(both["investment_cost"]) == [12e6, 7e6]


def test_a_reused_year_takes_the_new_runs_inputs_and_outlives_the_old_run(store):
    case = make_case().edit("storage", where={"name": "pond"}, set={"enabled": False})
    again = record(store, "again", case, never_solved, keys="one", save_case=save_series)
    old = store.get("one")
    assert again.table("operations").equals(old.table("operations"))
    assert (again.table("years")["reused"][0], old.table("years")["reused"][0]) == (True, False)
    assert "pond" not in again.totals[0]["new_mw"]
    assert again.warnings == old.warnings

    store.delete("one")
    third = record(store, "third", case, never_solved, keys="one", save_case=save_series)
    assert (third.case_folder / "series.bin").samefile(again.case_folder / "series.bin")
    store.delete("again")
    assert (third.case_folder / "series.bin").read_bytes() == SERIES
    assert len(third.week("system_steps", 2030, "dry", 1)) == 3
    store.delete("third")
    store.delete("two")
    assert not [path for path in store.root.rglob("*") if path.is_file()]


def test_a_year_stored_under_other_definitions_is_not_reused(store, monkeypatch):
    monkeypatch.setattr("results_db.year_cache.definitions_digest", lambda: "other")
    assert not record(store, "again", keys="one").table("years")["reused"][0]


def test_a_damaged_year_is_solved_again_and_replaces_its_damaged_run(store):
    (kept,) = store.root.glob(".years/one2030*/zone_steps.parquet")
    kept.write_bytes(bytes(kept.stat().st_size))
    (store.root / "one" / "tables" / "costs.parquet").unlink()
    run = record(store, "one")
    assert not run.table("years")["reused"][0]
    assert list(run.week("zone_steps", 2030, "wet", 1).query("name == 'N'")["price"]) == [10, 40]


def test_a_full_disk_leaves_no_run_but_keeps_finished_years(store):
    def until_2040(inputs):
        yield usual_operations(inputs)[0]
        if inputs.year == 2040:
            raise OSError(errno.ENOSPC, "No space left on device")
        yield usual_operations(inputs)[1]

    case = make_case(years=(2030, 2040))
    with pytest.raises(OSError, match="No space"):
        record(store, "long", case, until_2040)
    assert (ids(store), store.problems()) == (["two", "one"], [])
    assert not list((store.root / ".staging").iterdir())
    assert list(record(store, "long", case).table("years")["reused"]) == [True, False]


def test_what_a_killed_process_left_is_swept_but_a_live_draft_is_not(store):
    code = (
        "import sys, pathlib, results_db.files as files\n"
        "with files.staging(pathlib.Path(sys.argv[1])) as folder:\n"
        "    print(folder.name, flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code, store.root], **pipes) as writer:
        its_folder = store.root / ".staging" / writer.stdout.readline().strip()
        with store.draft():
            assert its_folder.is_dir()
        writer.kill()
    with store.draft():
        assert not its_folder.exists()


def test_a_disk_without_hard_links_gets_copies(store, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr("os.link", refuse)
    run = record(store, "again", operations=never_solved, keys="one", save_case=save_series)
    assert (run.case_folder / "series.bin").read_bytes() == SERIES
    assert len(run.table("steps")) == 5


def test_summaries_keep_every_aggregate_and_each_others_notable_weeks(tmp_path):
    def short_in(day):
        def operations(inputs):
            zone = {"demand_mw": [100] * 21, "unserved_mw": [float(k == day) for k in range(21)]}
            return [operation(inputs, name, [24] * 21, {"N": zone}) for name in ("dry", "wet")]

        return operations

    store, case = Store(tmp_path / "own"), make_case(steps=504)
    runs = [record(store, f"day{day}", case, short_in(day)) for day in (0, 20)]
    results_db.write_summaries(runs, tmp_path / "bundled")
    shipped = Store(tmp_path / "empty", precomputed=[tmp_path / "bundled"])
    summary = shipped.get("day0")
    assert summary.precomputed
    assert summary.hourly_weeks == ((2030, "dry", 1), (2030, "dry", 3))
    assert summary.table("operations").equals(runs[0].table("operations"))
    week = ("system_steps", 2030, "dry", 3)
    assert summary.week(*week).equals(runs[0].week(*week))
    assert len(summary.table("steps")) == 14
    with pytest.raises(StoreError, match="Solve the run's case"):
        summary.week("system_steps", 2030, "dry", 2)
    with pytest.raises(StoreError, match="cannot be deleted"):
        shipped.delete("day0")
    both = Store(store.root, precomputed=[tmp_path / "bundled"])
    assert [run.precomputed for run in both.runs()] == [False, False]

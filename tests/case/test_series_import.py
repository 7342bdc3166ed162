import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from gts_core.case import build_case, library, load_case, save_case
from gts_core.case.series_import import ColumnNeededError, ShorterCaseError, import_series
from gts_core.cli import build_app
from gts_core.errors import InputError
from tests.case import downloads as made
from tests.case.downloads import moments, plain, truth

YEAR = np.arange(1000, 9760)
BERLIN, NEW_YORK = "Europe/Berlin", "America/New_York"


def case_with(series=(), **settings):
    return build_case({"format": 1, "years": [2030]} | settings, {"zones": [{"name": "A"}]}, series)


def imported(*files, into=None, name="x", **options):
    named = [(f"{number}.csv", data) for number, data in enumerate(files)]
    return import_series(into or case_with(), named, name, **options)


def said(result):
    return " ".join(result.done)


def gts(*arguments):
    return CliRunner().invoke(build_app(), ["import", "series", *map(str, arguments)])


@pytest.mark.parametrize(
    ("layout", "zone", "freq"),
    [
        (made.ninja, BERLIN, "h"),
        (made.entsoe_load, BERLIN, "h"),
        (made.entsoe_generation, BERLIN, "h"),
        (made.entsoe_by_type, BERLIN, "h"),
        (made.opsd, BERLIN, "h"),
        (made.opsd_multiindex, BERLIN, "h"),
        (made.smard, BERLIN, "30min"),
        (made.eia_chart, "America/Los_Angeles", "h"),
        (made.eia_balance, NEW_YORK, "h"),
        (made.eia_workbook, NEW_YORK, "h"),
        (made.ercot, "America/Chicago", "h"),
        (made.settlement_periods, "Europe/London", "30min"),
        (made.aemo, None, "30min"),
        (made.nsrdb, NEW_YORK, "h"),
        (made.nasa_power, None, "h"),
        (made.pvwatts, None, "h"),
        (lambda times: made.pvwatts(times, totals=True), None, "h"),
        (made.pvgis_typical_year, None, "h"),
    ],
)
def test_a_publishers_year_becomes_its_hours_in_standard_time(layout, zone, freq):
    result = imported(layout(moments(zone, freq=freq)), column="mw")
    assert np.array_equal(result.values, [YEAR])
    assert result.step_hours == 1


def test_a_day_to_a_row():
    assert np.array_equal(imported(made.hours_across(moments(None))).values, [YEAR])


def test_files_of_one_year_are_joined_in_any_order_and_with_a_change_of_step():
    parts = [
        made.aemo(moments(None, start, end, freq))
        for start, end, freq in (
            ("2021-12-01", "2022-01-01", "5min"),
            ("2021-01-01", "2021-07-02", "30min"),
            ("2021-07-01", "2021-12-01", "30min"),
        )
    ]
    result = imported(*parts)
    assert np.array_equal(result.values, [YEAR])
    assert "48 rows that two files share" in said(result)


def test_a_zip_of_downloads():
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("a.csv", plain(moments(None, end="2021-03-01")))
        archive.writestr("b.csv.gz", gzip.compress(plain(moments(None, "2021-03-01"))))
    assert np.array_equal(
        import_series(case_with(), [("a.zip", out.getvalue())], "x").values[0], YEAR
    )


@pytest.mark.parametrize(
    ("start", "end", "words"),
    [
        ("2021-07-01", "2022-07-01", "turned to start on 1 January"),
        ("2020-12-31 21:00", "2022-01-01 02:00", "A surplus of 5 h was dropped"),
        ("2022-04-01", "2023-04-01 01:00", "A surplus of 1 h was dropped"),
    ],
)
def test_a_year_starts_in_january(start, end, words):
    result = imported(plain(moments(None, start, end)))
    assert np.array_equal(result.values, [YEAR])
    assert words in said(result)


def test_a_southern_year_from_summer_time_to_summer_time():
    result = imported(
        made.csv({"time": (t := moments("Australia/Sydney")).tz_localize(None), "mw": truth(t)})
    )
    assert np.array_equal(result.values, [YEAR])


def test_a_leap_year_loses_29_february_beside_a_common_one():
    case = case_with([pd.DataFrame({"step": range(1, 8761), "load": 1})])
    result = imported(plain(moments(None, "2020-01-01", "2021-01-01")), into=case)
    assert np.array_equal(result.values, [YEAR])
    assert "29 February was left out" in said(result)


@pytest.mark.parametrize("hours", [2, 24])
def test_a_gap_of_up_to_a_day_is_filled(hours):
    result = imported(plain(moments(None).delete(range(100, 100 + hours))))
    assert np.array_equal(result.values, [YEAR])
    assert f"Gaps of {hours} h in all were filled: 2021-01-05 04:00" in said(result)


def test_blank_rows_at_the_ends_keep_their_place():
    times = moments(None, end="2021-01-04")
    result = imported(plain(times, [None, *times.hour[1:-1], None]))
    assert np.array_equal(result.values, [times.hour])


def test_monthly_energy_becomes_mean_power():
    days = moments(None, freq="MS").days_in_month
    data = made.csv({"Month": range(1, 13), "Output (MWh)": 48 * days}, below="Total,17520\n")
    assert imported(data).values.tolist() == [[2] * 12]


def test_a_filled_night_has_no_sun():
    times = moments(None, end="2021-01-21")
    sun = np.maximum(0, 6 - abs(times.hour - 12)).astype(float)
    gappy = np.where((np.arange(len(times)) - 38) // 20 == 0, np.nan, sun)
    assert np.array_equal(imported(plain(times, gappy)).values, [sun])


@pytest.mark.parametrize(
    ("times", "words"),
    [
        (moments(None).delete(range(96, 121)), "2021-01-05 00:00 to 2021-01-06 00:00 is missing"),
        (moments(None, end="2021-01-03").insert(9, pd.Timestamp("1921-01-01")), "Check the years"),
        (moments(None, end="2021-12-01"), "needs 2021-12-01 00:00 to 2021-12-31 23:00"),
    ],
)
def test_a_longer_gap_is_refused_by_date(times, words):
    with pytest.raises(InputError, match=words):
        imported(plain(times))


@pytest.mark.parametrize("offset", [-3, 10, 5.5])
def test_utc_is_moved_to_the_cases_zone(offset):
    result = imported(plain(moments("UTC")), utc_offset=offset, scale=0.5)
    assert np.array_equal(result.values[0, 20:-20], (YEAR[20:-20] - offset) / 2)
    assert result.values.sum() == YEAR.sum() / 2
    assert result.case.setting("utc_offset") == offset


def test_a_series_keeps_its_zone_through_saving(tmp_path):
    first = imported(plain(moments("Etc/GMT-2")), name="load").case
    saved = load_case(save_case(first, tmp_path / "case"))
    assert saved.fingerprint == first.fingerprint
    assert imported(plain(moments("UTC")), into=saved).values[0, 2] == 1000
    moved = imported(plain(moments("UTC")), into=saved, utc_offset=3).case.series
    assert (moved.values("load")[0, 1], moved.values("x")[0, 3]) == (1000, 1000)


def test_several_series_need_a_choice():
    with pytest.raises(ColumnNeededError, match="--column") as caught:
        imported(made.pvwatts(moments(None, end="2021-01-03")))
    assert caught.value.columns == ("Albedo", "mw")


def test_years_become_scenarios_or_one_is_picked():
    times = moments(None, "2019-01-01", "2021-03-01")
    data = plain(times, times.year)
    every, one = imported(data), imported(data, scenario="2020")
    assert every.scenarios == ("2019", "2020")
    assert every.values.mean(axis=1).tolist() == [2019, 2020]
    assert (one.scenarios, one.values.mean()) == (("2020",), 2020)


def test_one_scenario_is_replaced_and_the_others_kept():
    case = case_with([pd.DataFrame({"step": range(1, 49), "x": 5})], scenarios={"a": 0.5, "b": 0.5})
    data = plain(moments(None, end="2021-01-03"))
    assert imported(data, into=case, scenario="b").values[:, 1].tolist() == [5, 1001]
    with pytest.raises(InputError, match='no scenario "c"'):
        imported(data, into=case, scenario="c")


@pytest.mark.parametrize("place", ["case", "case.zip", "case.xlsx", "saved"])
def test_the_command_changes_a_case_wherever_it_lies(tmp_path, workspace, place):
    old = pd.DataFrame({"step": range(1, 49), "load": 5, "price": 7})
    case = case_with([old], name="Mine")
    target = library.add(case).key if place == "saved" else save_case(case, tmp_path / place)
    (tmp_path / "d.csv").write_bytes(plain(moments("UTC", end="2021-01-03")))
    for scale in (1, 2):
        options = ["--name", "load", "--utc-offset", -3, "--scale", scale]
        result = gts(tmp_path / "d.csv", "--into", target, *options)
        assert result.exit_code == 0, result.output
        after = load_case(target)
        assert after.series.values("load")[0, 0] == 1003 * scale
        assert (after.series.values("price") == 7).all() and after.setting("utc_offset") == -3


def test_a_replaced_file_is_kept_and_a_refusal_changes_nothing(write, tmp_path):
    folder = write()
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    (tmp_path / "d.csv").write_bytes(plain(moments(None, end="2021-01-09")))
    assert gts(tmp_path / "d.csv", "--into", folder, "--name", "load").exit_code != 0
    (tmp_path / "d.csv").write_text("step,mw\n1,-8\n2,9\n")
    refused = gts(tmp_path / "d.csv", "--into", folder, "--name", "load")
    assert "runs from -8 to 9" in f"{refused.output}{refused.exception}"
    assert {path: path.read_bytes() for path in folder.rglob("*.*")} == before
    (tmp_path / "d.csv").write_text("step,mw\n1,8\n2,9\n")
    (folder / "series/hourly.csv").write_text(mine := "step,load,price,note\n1,5,4,mine\n2,8,6,\n")
    assert gts(tmp_path / "d.csv", "--into", folder, "--name", "load").exit_code == 0
    assert (folder / "series/replaced/1-hourly.csv").read_text() == mine
    assert load_case(folder).series.values("load").tolist() == [[8, 9]]


def test_a_year_goes_into_a_shorter_case_only_if_the_others_are_repeated(variant, tmp_path):
    times = moments(None, "2021-05-01 18:00", "2021-05-03 20:00")
    sample = made.csv({"time": times, "load": 1, "price": times.hour})
    folder = variant(base_files={"series/hourly.csv": sample})
    (tmp_path / "d.csv").write_bytes(year := plain(moments(None)))
    with pytest.raises(ShorterCaseError, match="--repeat-others"):
        imported(year, into=load_case(folder), name="load")
    result = gts(tmp_path / "d.csv", "--into", folder, "--name", "load", "--repeat-others")
    assert "48 h were repeated" in result.output
    series = load_case(folder).series
    assert np.array_equal(series.values("load"), [YEAR])
    assert np.array_equal(series.values("price"), [np.arange(8760) % 24])
    assert load_case(folder.with_name("small")).steps == 50


def test_a_case_may_name_series_that_are_still_to_come(write, tmp_path):
    folder = write({"series/hourly.csv": None})
    (tmp_path / "d.csv").write_bytes(plain(moments(None, end="2021-01-03")))
    assert "not valid yet" in gts(tmp_path / "d.csv", "--into", folder, "--name", "load").output
    assert "not valid" not in gts(tmp_path / "d.csv", "--into", folder, "--name", "price").output
    assert load_case(folder).series.steps == 48


@pytest.mark.parametrize(
    ("file", "column", "skipped", "steps"),
    [
        ("ninja_pv.csv", "electricity", 3, 8760),
        ("entsoe_load_2022.csv", "Actual Total Load [MW] - BZN|CH", 0, 8760),
        ("eia930_b.csv", "Total CAL Demand (MWh)", 0, 182),
        ("PRICE_AND_DEMAND_202401_TAS1.csv", "TOTALDEMAND", 0, 744),
        ("nsrdb_psm4.csv.gz", "GHI", 2, 8760),
        ("pvgis_tmy_test.csv", "G(h)", 0, 8760),
        ("pvgis_hourly_Timeseries_45.000_8.000_SA_30deg_0deg_2016_2016.csv", "T2m", 8, 14),
    ],
)
def test_real_downloads_keep_their_mean(shared, write, file, column, skipped, steps):
    path = shared / "data" / "downloads" / file
    mean = pd.read_csv(path, skiprows=skipped)[column].mean()
    result = import_series(case_with(), [(file, path.read_bytes())], "x", column=column)
    assert (result.values.shape, result.values.mean()) == ((1, steps), pytest.approx(mean))
    files = {"case.toml": "format = 1\nyears = [2030]", "zones.csv": "name\nA"}
    straight = load_case(write({f"series/{file}": path.read_bytes()}, start=files))
    assert straight.series.values(column).mean() == pytest.approx(mean)


def test_a_real_blank_day_takes_its_neighbours(shared):
    path = shared / "data" / "downloads" / "CURVA_CARGA_2013.csv.gz"
    rows = pd.read_csv(path, sep=";", index_col=[0, 2]).loc["SE", "val_cargaenergiahomwmed"]
    result = import_series(case_with(), [(path.name, path.read_bytes())], "x", column="SE")
    around = rows[["2013-11-30 12:00:00", "2013-12-02 12:00:00"]].mean()
    assert result.values[0, 24 * 334 + 12] == pytest.approx(around)


def test_one_column_of_a_large_and_wide_file():
    lines = made.opsd(moments(BERLIN)).decode().splitlines()
    others = ",".join(f"other_{number}" for number in range(70))
    rows = [f"{lines[0]},{others}", *(line + ",1234.0000" * 70 for line in lines[1:])]
    result = imported("\n".join(["A title", *rows]).encode(), column="mw")
    assert np.array_equal(result.values, [YEAR])
    assert len(result.columns) == 72

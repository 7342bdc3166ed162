import numpy as np
import pandas as pd
import pytest

from gts_core.errors import InputError
from gts_core.tabular import Sheet, read_series, read_sheet


def read(frame):
    return read_series(read_sheet(frame.to_csv(index=False).encode(), "s.csv"))


def counting(stamps):
    return pd.DataFrame({"time": stamps, "x": np.arange(len(stamps), dtype=float)})


def hours(start, periods, **options):
    return pd.date_range(start, periods=periods, **{"freq": "h"} | options)


def refusal(frame):
    with pytest.raises(InputError) as caught:
        read(frame)
    return str(caught.value)


@pytest.mark.parametrize(
    "layout",
    [
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y-%m-%d %H:%M-03:00",
        "%d/%m/%Y %H:%M",
        "%d.%m.%y %H:%M:%S",
        "%m/%d/%Y %I:%M %p",
        "%d %b %Y %H:%M",
    ],
)
def test_stamps_in_any_layout_and_order(layout):
    table = read(counting(hours("2030-01-01", 72).strftime(layout)).sample(frac=1, random_state=0))
    assert table.values["x"].tolist() == [list(range(72))]
    assert (table.step_hours, table.start.tz_localize(None)) == (1, pd.Timestamp("2030-01-01"))


def test_a_spreadsheets_count_of_days_is_a_stamp():
    table = read(counting(47484 + np.arange(16) / 8))
    assert (table.step_hours, table.start) == (3, pd.Timestamp("2030-01-01"))


def test_a_leap_year_keeps_its_hours():
    assert read(counting(hours("2028-01-01", 8784))).length == 8784


def test_leap_and_common_years_as_scenarios_lose_29_february():
    years = [
        counting(hours(f"{year}-01-01", days, freq="D")).assign(scenario=year)
        for year, days in ((2019, 365), (2020, 366))
    ]
    table = read(pd.concat(years))
    assert table.scenarios == ("2019", "2020")
    assert table.values["x"][:, 58:60].tolist() == [[58, 59], [58, 60]]
    assert "29 February" in table.notices[0].message


@pytest.mark.parametrize(
    ("zone", "freq", "steps"),
    [
        ("America/Sao_Paulo", "h", 8760),
        ("Europe/Berlin", "30min", 17520),
        ("Asia/Jerusalem", "h", 8760),
    ],
)
def test_a_year_on_the_wall_clock_reads_as_a_clean_one(zone, freq, steps):
    table = read(counting(hours("2018-01-01", steps, tz=zone, freq=freq).tz_localize(None)))
    assert table.values["x"].tolist() == [list(range(steps))]
    assert ["daylight saving" in notice.message for notice in table.notices] == [True, True]


def test_stamps_with_offsets_need_no_mending():
    frame = counting(hours("2019-03-30", 72, tz="Europe/Berlin"))
    for table in (read(frame), read_series(Sheet.of(frame, "s"))):
        assert table.values["x"].tolist() == [list(range(72))]
        assert table.notices == ()


@pytest.mark.parametrize("left_as", ["no row", "an empty row"])
def test_a_skipped_hour_alone_is_interpolated(left_as):
    frame = counting(hours("2018-11-03", 48))
    frame.loc[24, "x"] = np.nan
    table = read(frame.dropna() if left_as == "no row" else frame)
    assert table.values["x"].tolist() == [list(range(48))]
    assert "2018-11-04 00:00 is missing" in table.notices[0].message


def test_a_repeated_hour_alone_is_averaged():
    frame = counting(hours("2019-10-27", 5))
    table = read(pd.concat([frame, frame.iloc[[2]].assign(x=4.0)]))
    assert table.values["x"].tolist() == [[0, 1, 3, 3, 4]]


@pytest.mark.parametrize(
    ("start", "dropped", "words"),
    [
        ("2030-06-12", [13], "row 15, column time: 2030-06-12 13:00 is missing"),
        ("2030-01-09", [2], "2030-01-09 02:00 is missing"),
        ("2019-03-31", [2, 3], "2019-03-31 02:00 to 2019-03-31 03:00 is missing"),
    ],
)
def test_any_other_gap_is_named(start, dropped, words):
    assert words in refusal(counting(hours(start, 24)).drop(dropped))


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"step": [1, 2, 4], "x": 1}, "row 4, column step: Step 3 is missing"),
        ({"step": [1, 2, 2], "x": 1}, "Step 2 is repeated"),
        ({"step": [0, 1], "x": 1}, "0 is no step"),
        ({"month": range(1, 12), "x": 1}, "Month 12 is missing"),
        ({"step": [1, 2], "x": [1, None]}, "row 3, column x: The cell is empty"),
        ({"setp": [1], "x": 1}, 'Did you mean "step"?'),
        ({"step": [1], "month": 1, "x": 1}, "both step and month"),
        ({"step": [1], "2018": 1}, "from a number"),
        ({"scenario": ["a", "a", "b"], "step": [1, 2, 1], "x": 1}, "b has 1 steps"),
        ({"time": ["2030-01-01 00:00", "2030-02-30 00:00"], "x": 1}, "row 3, column time"),
        ({"time": ["2030-01-01 05:00"] * 2, "x": 1}, "05:00 is repeated"),
        ({"time": hours("2030-01-01", 11, freq="MS"), "x": 1}, "Month 12 is missing"),
    ],
)
def test_a_bad_index_is_named(columns, words):
    assert words in refusal(pd.DataFrame(columns))


def test_scenarios_and_months_in_any_order():
    months = pd.date_range("2030-01-01", periods=12, freq="MS").strftime("%B")
    frame = pd.DataFrame(
        {"Scenario": ["s10"] * 12 + ["s2"] * 12, " MONTH": [*months] * 2, "x": range(24)}
    )
    table = read(frame.sample(frac=1, random_state=1))
    assert (table.index, table.scenarios) == ("month", ("s2", "s10"))
    assert table.values["x"].tolist() == [list(range(12, 24)), list(range(12))]

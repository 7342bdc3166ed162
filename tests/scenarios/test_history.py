import numpy as np
import pandas as pd
import pytest

from gts_core.errors import InputError
from gts_core.scenarios import History, ScenarioSet, fidelity, fit, observed_years, read_history
from gts_core.scenarios.history_files import read_targets
from tests.scenarios.histories import rivers, weather

HOURS, MONTHS = weather().round(4), rivers(5).round(1)
COMMON_HOURS = HOURS[HOURS.index.strftime("%m%d") != "0229"]


def by_step(frame, label):
    years = frame.index.year
    return frame.assign(**{label: years}, step=frame.groupby(years).cumcount() + 1)


LAYOUTS = {
    "time stamps": {
        "h.csv": HOURS.reset_index(names="time"),
        "m.csv": MONTHS.reset_index(names="time"),
    },
    "a file a year, and year and month": {
        "2020.csv": HOURS.loc["2020"].reset_index(names="Time"),
        "2021.csv": HOURS.loc["2021"].reset_index(names="Time"),
        "m.csv": MONTHS.assign(Year=MONTHS.index.year, Month=MONTHS.index.month)[::-1],
    },
    "a case's series": {
        "series/h.csv": by_step(COMMON_HOURS, "scenario"),
        "series/m.csv": MONTHS.assign(scenario=MONTHS.index.year, month=MONTHS.index.month),
        "series/shared.csv": pd.DataFrame({"month": range(1, 13), "must_run": 0.5}),
    },
}


def write(folder, files, **dialect):
    for name, frame in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        frame.to_csv(folder / name, index=False, **dialect)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_history(tmp_path, layout):
    write(tmp_path, LAYOUTS[layout], sep=";", decimal=",")
    history = read_history([tmp_path])
    assert (history.hourly.names, history.hourly.years) == (("load", "wind", "sun"), (2020, 2021))
    assert np.array_equal(history.hourly.values[:, 1].ravel(), COMMON_HOURS["wind"])
    assert history.monthly.years == (2017, 2018, 2019, 2020, 2021)
    assert np.array_equal(history.monthly.values[:, 0].ravel(), MONTHS["east"])


def test_half_hours_are_averaged(tmp_path):
    times = pd.date_range("2021", periods=2 * 8760, freq="30min")
    write(tmp_path, {"h.csv": pd.DataFrame({"time": times, "load": [10, 20] * 8760})})
    history = read_history([tmp_path])
    assert (history.hourly.values == 15).all() and "averaged" in history.notices[0]


def test_partial_years_are_left_out_with_a_notice(tmp_path):
    files = {"h.csv": HOURS[:-5], "m.csv": MONTHS[3:]}
    write(tmp_path, {name: frame.reset_index(names="time") for name, frame in files.items()})
    history = read_history([tmp_path])
    assert (history.hourly.years, history.monthly.years[0]) == ((2020,), 2018)
    assert "2021 (load lacks 5 hours)" in history.notices[1] and "2017" in history.notices[0]


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (pd.DataFrame({"step": [1, 2], "load": 1}), "which year"),
        (by_step(COMMON_HOURS.loc["2021"], "scenario").assign(scenario="dry"), "'dry' does not"),
        (by_step(HOURS[:100], "year"), "100 steps"),
        (HOURS[:100].reset_index(names="time"), "No year of the hourly history is whole"),
        (HOURS[::3].reset_index(names="time"), "3 h long"),
        (MONTHS.drop(MONTHS.index[30]).reset_index(names="time"), "Month 7 is missing"),
        (MONTHS.assign(east=["dry", *MONTHS["east"][1:]]).reset_index(names="time"), "row 2, col"),
    ],
)
def test_a_history_that_cannot_be_used_says_why(tmp_path, frame, words):
    write(tmp_path, {"mine.csv": frame})
    with pytest.raises(InputError, match=words):
        read_history([tmp_path / "mine.csv"])


def test_a_year_given_twice_is_refused(tmp_path):
    write(tmp_path, dict.fromkeys(["a.csv", "b.csv"], MONTHS.reset_index(names="time")))
    with pytest.raises(InputError, match=r"b\.csv, column east: 2017-01-01 00:00 is given twice"):
        read_history([tmp_path])


def test_two_years_of_inflow_are_too_few_to_fit():
    with pytest.raises(InputError, match="at least 3 whole years"):
        fit(History.from_frames(monthly=rivers(2)))


def test_per_unit_takes_out_growth_and_leave_out_drops_series():
    grown = HOURS.assign(load=HOURS["load"] * (HOURS.index.year - 2019))
    history = History.from_frames(grown, MONTHS, leave_out=["w*"]).per_unit("lo*")
    assert history.hourly.names + history.monthly.names == ("load", "sun", "east")
    assert history.hourly.values[:, 0].mean(axis=1) == pytest.approx([1, 1])
    with pytest.raises(InputError, match="They are: load, sun"):
        history.per_unit("demand")


def test_a_derived_series_needs_one_mean_or_twelve(tmp_path):
    (tmp_path / "derived.csv").write_text("name,like,mean,jan,jnu\na,wind,0.4,,\nb,wind,,0.3,\n")
    with pytest.raises(InputError) as raised:
        read_targets(tmp_path / "derived.csv")
    assert [(fault.row, fault.column) for fault in raised.value.faults] == [
        (None, "jnu"),
        (3, "mean"),
    ]


def test_observed_years_are_those_that_every_series_has():
    scenarios = observed_years(History.from_frames(HOURS, MONTHS))
    assert scenarios.probabilities == {"2020": 0.5, "2021": 0.5}
    assert np.array_equal(scenarios.hourly["load"][1], HOURS.loc["2021", "load"])
    assert np.array_equal(scenarios.monthly["west"][0], MONTHS.loc["2020", "west"])
    with pytest.raises(InputError, match=r"for 2019\. It has: 2020-2021"):
        observed_years(History.from_frames(HOURS, MONTHS), years=[2019, 2020])


def test_reduced_observed_years_keep_their_own_values_and_the_mean():
    months = rivers(60)
    scenarios = observed_years(History.from_frames(monthly=months), scenarios=6)
    for row, year in enumerate(scenarios.probabilities):
        assert np.array_equal(scenarios.monthly["east"][row], months.loc[year, "east"])
    mean = list(scenarios.probabilities.values()) @ scenarios.monthly["east"].mean(axis=1)
    assert mean == pytest.approx(months["east"].mean(), rel=0.02)


def test_fidelity_measures_what_it_names():
    hours = pd.date_range("2021", periods=8760, freq="h")
    wave = np.sin(2 * np.pi * np.arange(8760) / 48)
    calm = np.where(np.arange(8760) // 72 == 10, 0.1, 0.5)
    history = History.from_frames(pd.DataFrame({"a": 3 + wave, "b": calm, "c": 3 - wave}, hours))
    drawn = {"a": [3 + 2 * wave] * 2, "b": [calm, np.full(8760, 0.5)], "c": [6 + wave] * 2}
    scenarios = ScenarioSet({"x": 0.75, "y": 0.25}, {k: np.array(v) for k, v in drawn.items()}, {})
    table = fidelity(history, scenarios).set_index(["measure", "series"])
    expected = {
        ("Monthly mean", "c"): (3, 6, 1),
        ("Standard deviation", "a"): (0.5**0.5, 2**0.5, 1),
        ("Autocorrelation at 1 h", "a"): (np.cos(np.pi / 24), np.cos(np.pi / 24), 0),
        ("Autocorrelation at 24 h", "a"): (-1, -1, 0),
        ("Lowest three-day mean of a year", "b"): (0.1, 0.2, 1),
        ("Correlation", "a with c"): (-1, 1, 2),
    }
    for key, figures in expected.items():
        found = table.loc[key, ["observed", "generated", "difference"]]
        assert list(found) == pytest.approx(figures, abs=0.03), key

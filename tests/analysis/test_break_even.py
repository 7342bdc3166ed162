import json
import math

import pytest
from pytest import approx

from gts_core import InputError, runs, solve_case
from gts_core.analysis import break_even, candidate_values
from gts_core.analysis.candidates.report import values_report
from gts_core.analysis.candidates.values import is_chosen
from gts_core.solve.year import solve_year
from results_db import write_summaries
from tests.analysis.systems import night_and_day, store, trade
from tests.solve.studies import make_case


def entry_cost(run, name, year=None):
    return break_even(run, name, year).loc[0, "break_even_cost_per_kw"]


def test_every_candidate_is_valued_built_or_not(bare):
    values = candidate_values(bare).set_index("name")
    assert values["value_per_kw"].to_dict() == approx({"PSH": trade(0.8), "BESS": trade(0.9)})
    # 341.64 against 350, and 389.82 against 500.
    assert values["status"].to_dict() == {"PSH": "Nearly built", "BESS": "Not built"}
    assert "PSH (97.6%)" in values_report(bare, 2030).sentences[1]


def test_a_summary_without_hourly_prices_has_the_values_too(bare, tmp_path):
    (summary,) = write_summaries([bare], tmp_path)
    assert candidate_values(summary)["value_per_kw"].tolist() == approx([trade(0.8), trade(0.9)])


def test_one_solve_is_enough_where_the_bounds_meet(bare):
    (found,) = break_even(bare, ["BESS"]).to_dict("records")
    assert (found["break_even_cost_per_kw"], found["solves"]) == (approx(trade(0.9)), 1)


def test_a_candidate_that_is_built_breaks_even_above_its_cost(stocked):
    assert candidate_values(stocked).loc[0, "value_per_kw"] == approx(200)
    assert entry_cost(stocked, "PSH") == approx(trade())


@pytest.mark.parametrize("solver", ["highs", "staged"])
def test_prices_that_are_not_unique_do_not_mislead(solver):
    """Demand is just what coal gives, so any price from 10 to 110 is optimal. Wind saves coal."""
    wind = {"name": "wind", "capacity_factor": 0.5, "max_new_mw": 50, "annual_cost_per_kw": 900}
    case = night_and_day(zones=[{"name": "A", "demand_mw": 100}], renewables=[wind])
    run = solve_case(case, solver=solver)
    assert entry_cost(run, "wind") == approx(0.5 * 8760 * 10 / 1000, rel=1e-3)
    if solver == "staged":
        assert candidate_values(run).loc[0, "value_per_kw"] > 2 * entry_cost(run, "wind")


def test_a_small_zone_beside_a_large_one_is_not_flooded():
    """The first amount tried, 20 MW, is twice the islet's demand."""
    wind = {"name": "wind", "zone": "islet", "capacity_factor": 1.0, "max_new_mw": 1e3}
    case = night_and_day(
        zones=[{"name": "A", "demand_mw": 1e5}, {"name": "islet", "demand_mw": 10}],
        thermal=[
            {"name": "coal", "capacity_mw": 2e5, "variable_cost": 10},
            {"name": "diesel", "zone": "islet", "capacity_mw": 20, "variable_cost": 200},
        ],
        renewables=[wind | {"annual_cost_per_kw": 3000}],
    )
    assert entry_cost(solve_case(case), "wind") == approx(8760 * 200 / 1000)


def test_limits_set_statuses_and_take_their_rent():
    offers = [
        store("PSH", 200, limit="sites"),
        store("BESS", 300, 0.9, limit="sites"),
        store("small", 100, max_new_mw=5),
        store("forced", 900, min_new_mw=2),
        store("later", 1, first_year=2040),
    ]
    case = night_and_day(offers, years=(2030, 2035), limits=[{"name": "sites", "max_new_mw": 20}])
    run = solve_case(case)
    statuses = candidate_values(run).groupby("name")["status"].agg(list).to_dict()
    assert statuses == {
        "PSH": ["Built to its group's limit", "Group limit is full"],
        "BESS": ["Group limit is full", "Group limit is full"],
        "small": ["Built to its potential", "Potential used up"],
        "forced": ["Forced build only", "Not built"],
        "later": ["Not yet on offer", "Not yet on offer"],
    }
    # To enter, BESS must beat the margin of the PSH whose place it takes.
    first = break_even(run, ["BESS", "forced"], 2030)["break_even_cost_per_kw"]
    assert first.tolist() == approx([trade(0.9) - (trade(0.8) - 200), trade(0.8)])
    shut = break_even(run, ["BESS", "small", "later"])
    assert shut["break_even_cost_per_kw"].isna().all()
    for note, words in zip(shut["note"], ["limit, sites", "potential", "before 2040"], strict=True):
        assert words in note


def test_a_plant_that_must_run_may_need_a_subsidy_or_never_fit():
    plant = {"name": "new", "must_run": 1, "max_new_mw": 50, "annual_cost_per_kw": 10}

    def answer(old_must_run):
        old = {"name": "old", "capacity_mw": 100, "variable_cost": 10, "must_run": old_must_run}
        zones, thermal = [{"name": "A", "demand_mw": 50}], [old, plant | {"variable_cost": 30}]
        case = make_case(settings={"hours_per_year": 1000}, zones=zones, thermal=thermal)
        return break_even(solve_case(case), "new").loc[0]

    assert answer(0)["break_even_cost_per_kw"] == approx(10 - 30)
    never = answer(0.5)
    assert math.isnan(never["break_even_cost_per_kw"]) and "must-run" in never["note"]


@pytest.mark.parametrize("name", ["solar", "wind", "peaker", "short", "medium", "long", "tie"])
@pytest.mark.long
def test_three_per_cent_below_it_is_built_and_above_it_is_not(towns, name):
    cost = entry_cost(towns, name)
    case, earlier = runs.run_case(towns), runs.run_fleet(towns, before=2035)
    (table,) = candidate_values(towns, 2035).query("name == @name")["kind"]

    def added(change):
        cells = {"annual_cost_per_kw": cost + change * abs(cost)}
        inputs = case.edit(table, {"name": name}, set=cells).year(2035)
        return solve_year(inputs, earlier).added_mw.get(name, 0.0)

    assert earlier.vintages
    assert added(-0.03) > 0.01
    assert added(+0.03) == 0


def test_an_interior_points_trace_is_not_a_build():
    assert not is_chosen(2.0, 180, 176, 5e10)
    assert is_chosen(370.0, 180, 179.98, 5e10)
    assert is_chosen(0.5, 180, 180, 5e10)


def test_the_command_prints_the_contracts_keys(gts, bare, tmp_path):
    file = tmp_path / "values.csv"
    result = gts("break-even", bare.id, "--candidate", "PSH", "--json", "--export", file)
    (answer,) = json.loads(result.stdout)
    assert [answer[key] for key in ("name", "year", "annual_cost_per_kw")] == ["PSH", 2030, 350]
    assert answer["break_even_cost_per_kw"] == approx(trade())
    assert "2030,PSH,350" in file.read_text(encoding="utf-8-sig")
    found = values_report(bare, 2030).tables[0].frame.set_index("Candidate").loc["PSH"]
    assert found.iloc[1:4].tolist() == approx([350, trade(), 100 * (trade() / 350 - 1)])
    everyone = json.loads(gts("break-even", bare.id, "--json").stdout)
    assert everyone[0]["break_even_cost_per_kw"] == approx(trade())
    assert "Nearly built" in gts("break-even", bare.id).stdout


def test_a_previews_figures_come_with_a_warning(gts, bare):
    rough = solve_case(runs.run_case(bare), detail="preview")
    for run, warned in ((rough, True), (bare, False)):
        result = gts("break-even", run.id, "--candidate", "PSH", "--json")
        assert ("undervalue storage of a few hours" in result.stderr) is warned


def test_mistakes_are_named(gts, bare):
    assert "Did you mean" in gts("break-even", bare.id, "--candidate", "psh", status=2).stderr
    assert "Choose among 2030" in gts("break-even", bare.id, "--year", 2031, status=2).stderr
    assert ".xlsx" in gts("break-even", bare.id, "--export", "a.doc", status=2).stderr
    with pytest.raises(InputError, match="No candidate"):
        break_even(bare, [])

"""Sweeps, break-even costs and savings from a preview to the optimum, against plain solves."""

import json

import pytest
from pytest import approx

from gts_core import break_even, get_run, list_runs, savings, solve_case, sweep
from gts_core.analysis import Sweep, SweepResult, SweptInput, candidate_values
from gts_core.analysis.saving.report import savings_report
from gts_core.analysis.sweeps.report import sweep_report
from gts_core.analysis.sweeps.running import delete_sweep
from gts_core.analysis.what_ifs import running
from gts_core.solve.preview import preview
from gts_core.solve.year import solve_year
from tests.analysis.systems import DAYS, night_and_day, store, trade, two_towns

pytestmark = pytest.mark.usefixtures("workspace")

FUEL = SweptInput("thermal", "variable_cost", scale=[1.1, 1.5], label="Fuel")


@pytest.fixture(autouse=True)
def in_stages(monkeypatch):
    monkeypatch.setattr(running, "_cheap_in_full", lambda request: False)


def test_a_sweeps_points_share_the_unchanged_cases_steps():
    sun = SweptInput("renewables", "max_new_mw", {"name": "solar"}, values=[0, 3000])
    result = sweep(Sweep("Sun", two_towns(), [sun], years=[2030]))
    unchanged, dark, _ = (get_run(run).table("steps") for run in result.points["run"])
    alone = preview(sun.applied(two_towns(), 0).year(2030), 5, 4).scenarios
    assert dark.equals(unchanged)
    assert [hours for each in alone for hours in each.timeline.hours] != dark["hours"].tolist()
    assert result.stage == "preview" and "are a preview" in sweep_report(result).sentences[-1]


@pytest.mark.long
def test_a_sweep_starts_from_the_users_run_and_is_taken_to_the_optimum(gts):
    case = two_towns()
    own = solve_case(case, [2030], label="Mine")
    cost = own.totals[0]["total_cost"]
    truths = [cost, *(solve_year(FUEL.applied(case, k).year(2030)).objective for k in FUEL.scale)]

    rough = sweep(Sweep("Fuel", case, [FUEL], years=[2030]))
    points, report = rough.points, sweep_report(rough)
    assert (rough.stage, points.loc[0, "run"]) == ("preview", own.id)
    assert "as in the run Mine" in report.sentences[0]
    run, alike = (get_run(points.loc[2, name]) for name in ("run", "baseline"))
    change = run.totals[0]["total_cost"] - alike.totals[0]["total_cost"]
    assert run.table("steps").equals(alike.table("steps"))
    assert points.loc[2, ["total_cost", "cost_difference"]].tolist() == approx(
        [cost + change, change]
    )
    assert report.figures()[1].data[0].error_y.array[1] == approx(points["uncertainty"][2] / 1e6)

    rough.record["solves"][1]["totals"][0]["uncertainty"] = cost
    unsure = sweep_report(SweepResult(rough.record))
    assert "too close to call" in unsure.tables[0].rows[1]
    assert "at +10%: too close to call" in unsure.sentences[1]

    answer = json.loads(gts("sweep", rough.id, "--until", "full", "--json").stdout)
    assert answer["stage"] == "full"
    assert [point["total_cost"] for point in answer["points"]] == approx(truths)

    delete_sweep(rough.id)
    assert [get_run(point["run"]).detail for point in answer["points"]] == ["full"] * 3
    delete_sweep(answer["sweep"])
    left = [run for run in list_runs(parts=True) if not run.precomputed]
    assert {run.request["case_fingerprint"] for run in left} == {case.fingerprint}


def test_a_sweep_says_why_its_unchanged_point_is_not_the_users_run():
    dearer = {"table": "storage", "name": "PSH", "column": "annual_cost_per_kw", "value": 300}
    case = night_and_day([store("PSH", 200)], (2030, 2035), by_year=[dearer | {"year": 2035}])
    solve_case(case, label="Mine")
    voll = SweptInput("case", "voll", values=[1000, 2000])
    said = sweep_report(sweep(Sweep("x", case, [voll], [2035], "full"))).sentences[0]
    # Mine built at 200 US$/kW-yr in 2030, and the sweep builds at 300.
    assert "costs 28.58 million" in said and "The run Mine has 23.58" in said
    assert "it builds before 2035 in 2030, and the sweep in no year" in said


def test_a_sweep_goes_on_where_only_the_unchanged_case_has_no_solution():
    stuck = night_and_day().edit("thermal", set={"must_run": 1})
    swept = SweptInput("thermal", "must_run", values=[0, 1])
    result = sweep(Sweep("x", stuck, [swept], detail="full"))
    assert result.points["total_cost"].tolist() == approx([DAYS * 7000])
    assert sweep_report(result).tables


@pytest.mark.long
def test_a_saving_and_a_break_even_cost_are_taken_to_full_detail_in_one_step(gts):
    """A preview sees one flat step, in which storage is worth nothing."""
    cases = [night_and_day([store("PSH", cost)], name=str(cost)) for cost in (350, 200)]
    bare, stocked = (solve_case(case, detail="preview") for case in cases)
    assert "too close to call" in savings_report(savings(bare, stocked)).sentences[0]

    answer = json.loads(gts("savings", bare.id, stocked.id, "--until", "full", "--json").stdout)
    assert (answer["stage"], answer["too_close"]) == ("full", False)
    assert answer["saving"] == -answer["cost_difference"] == approx(50e3 * (trade() - 200))
    assert 0 < answer["uncertainty"] < 1e-4 * answer["cost"]
    assert "not comparable" in savings_report(savings(answer["baseline"], stocked)).sentences[0]

    (found,) = break_even(bare, "PSH", until="checked").to_dict("records")
    assert (found["break_even_cost_per_kw"], found["stage"]) == (approx(trade()), "full")
    assert "at full detail" in gts("break-even", stocked.id, "--until", "full").stdout


@pytest.mark.long
def test_a_break_even_cost_is_found_on_the_steps_of_a_what_ifs_preview():
    """The run's own prices bound it from above, which they need not on other steps."""
    case = two_towns()
    solve_case(case, [2030])
    run = running.what_if(case, FUEL.applied(case, 1.5), [2030], until="preview").run
    assert run.detail == "preview"
    (found,) = break_even(run, "long").to_dict("records")
    assert found["break_even_cost_per_kw"] <= 1.001 * found["value_per_kw"] < 260
    built = candidate_values(run).query("added_mw > 1")
    assert len(built) and set(built["status"]) == {"Built"}
    assert built["value_per_kw"].tolist() == approx(built["annual_cost_per_kw"].tolist(), 1e-3)

import json
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gts_core import runs, save_case, solve_case
from gts_core.analysis import StressResult, stress_test
from gts_core.analysis.stress.outcomes import MEASURES, tail_mean
from gts_core.analysis.stress.report import stress_report
from gts_core.analysis.stress.result import stored_stress_tests
from gts_core.analysis.stress.running import FRESH_SEEDS
from gts_core.case import build_case, load_case
from gts_core.runs.progress import Cancelled
from tests.analysis.systems import DAYS, two_towns
from tests.solve.studies import by_step


def under(run, *loads, **settings):
    """The run's case with a scenario for each pair of demands, by night and by day."""
    series = [by_step(f"s{k}", load=load) for k, load in enumerate(loads)]
    return runs.run_case(run).replace({"scenarios": None} | settings, series=[pd.concat(series)])


def test_two_plans_side_by_side_give_the_figures_worked_out_on_paper(bare, stocked):
    """Plants give 200 MW, and storage 40 more. Cheap storage is on offer, and must stay unbuilt."""
    odds = {"s0": 0.9, "s1": 0.07, "s2": 0.03}
    case = under(stocked, [50, 150], [50, 220], [50, 260], scenarios=odds)
    result = stress_test([bare, stocked], case=case)
    rows = result.scenarios.set_index(["plan", "scenario"])
    assert rows.loc["Bare", "unserved_mwh"].tolist() == approx([0, 20 * DAYS, 60 * DAYS])
    assert rows.loc["Stocked", "unserved_mwh"].tolist() == approx([0, 0, 20 * DAYS])
    assert rows.loc["Stocked", "shedding_hours"].tolist() == [0, 0, DAYS]
    worst = 50 * 200e3 + DAYS * (200 * 10 + 100 * 110 + 20 * 1000)
    assert rows.loc[("Stocked", "s2"), "total_cost"] == approx(worst)
    assert rows.loc[("Stocked", "s2"), "emissions_t"] == approx(DAYS * (200 + 100 * 0.5))

    unserved = result.summary.set_index(["plan", "measure"]).loc["Bare", "unserved_mwh"] / DAYS
    assert unserved.to_dict() == approx(
        {"planned": 0, "mean": 0.07 * 20 + 0.03 * 60, "p5": 0, "median": 0, "p95": 20}
        | {"worst_5_percent": (0.03 * 60 + 0.02 * 20) / 0.05, "worst": 60}
    )
    report = stress_report(result)
    assert "sheds load in 1 of 3 scenarios" in report.sentences[1]
    # The three scenarios cost Bare 7,000, 32,500 and 72,500 US$ a day.
    printed = report.tables[0].frame.iloc[0, 2:] * 1e6 / DAYS
    assert printed.to_dict() == approx(
        {"As planned": 7e3, "Mean": 10.75e3, "5th percentile": 7e3, "Median": 7e3}
        | {"95th percentile": 32.5e3, "Mean of the worst 5%": 56.5e3, "Worst": 72.5e3}
    )
    said = re.findall(r"\d+\.\d+", report.sentences[0])[:3]
    assert list(map(float, said)) == approx([47.085, 30.66, 247.47], abs=0.05)


def test_a_difference_between_drawn_means_carries_its_sampling_error():
    def difference(*dearer_by):
        costs = {"A": [9e6, 1e6, 5e6], "B": np.add([9e6, 1e6, 5e6], dearer_by)}
        rows = [
            {"plan": plan, "scenario": str(k), "probability": 1 / 3, "total_cost": cost}
            for plan, each in costs.items()
            for k, cost in enumerate(each)
        ]
        plans = [{"label": plan, "scenarios": 3} for plan in costs]
        record = {"year": 2030, "detail": "full", "conditions": "3 fresh draws (seed 1)"}
        return StressResult(record | {"plans": plans, "scenarios": rows}).differences["B"]

    # Student's t is 4.303 with two degrees of freedom, and the solver adds 2e-4 of 5 million.
    clear = difference(9e5, 1e6, 11e5)
    assert clear.cost_difference == approx(1e6) and not clear.too_close
    assert clear.uncertainty == approx(4.303 * 1e5 / 3**0.5 + 1e3, rel=1e-3)
    assert difference(-1e5, 1e5, 3e5).too_close


def test_the_worst_five_of_a_hundred_are_the_tail():
    assert tail_mean(np.arange(1.0, 101), np.full(100, 0.01)) == approx(98)


def test_under_its_own_scenarios_a_plan_gives_what_its_run_stored():
    run = solve_case(two_towns().with_settings(voll=125))
    result = stress_test(run, 2030)
    stored = run.table("scenario_results", year=2030)
    assert stored["unserved_mwh"].min() > 0
    for measure in ("total_cost", "unserved_mwh", "emissions_t"):
        assert result.scenarios[measure].tolist() == approx(stored[measure].tolist(), rel=1e-5)
    assert set(result.summary["measure"]) == set(MEASURES)


def test_a_test_with_nothing_new_in_it_says_so(bare, stocked):
    def warnings(plan, **conditions):
        return stress_report(stress_test(plan, **conditions)).warnings

    # The two cases differ only in the cost of what is not built.
    for conditions in ({}, {"case": runs.run_case(stocked)}):
        (warning,) = warnings(bare, **conditions)
        assert "Bare meets nothing new" in warning
    (warning,) = warnings(bare, case=under(bare, [50, 160], [50, 160]))
    assert "Every scenario is the same year" in warning
    assert warnings(bare, case=under(bare, [50, 150], [50, 160])) == []


def test_a_scenario_without_a_solution_is_reported_and_spoils_no_other(bare):
    case = under(bare, [50, 150], [20, 150], [60, 150]).edit(
        "thermal", {"name": "coal"}, set={"must_run": 0.4}
    )
    result = stress_test(bare, case=case)
    assert result.scenarios["error"].notna().tolist() == [False, True, False]
    (warning,) = stress_report(result).warnings
    assert "no solution in 1 of 3" in warning and "'coal'" in warning
    mean = result.summary.set_index("measure").loc["total_cost", "mean"]
    assert mean == approx(DAYS * (155 * 10 + 50 * 110))


def test_builds_that_the_case_switches_off_are_named_and_still_paid_for(stocked):
    case = runs.run_case(stocked).edit("storage", {"name": "PSH"}, set={"enabled": False})
    result = stress_test(stocked, case=case)
    assert "50 MW of the plan Stocked are out of service" in stress_report(result).warnings[0]
    assert result.scenarios.loc[0, "total_cost"] == approx(50 * 200e3 + DAYS * 7000)


def test_a_stopped_test_resumes_with_the_scenarios_that_are_left(bare, monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    case, notes = under(bare, *([50, 100 + day] for day in range(10))), []

    def stop_at_eight(progress):
        if progress.note.startswith("8 of 10"):
            raise Cancelled

    with pytest.raises(Cancelled):
        stress_test(bare, case=case, on_progress=stop_at_eight)
    assert "not finished" in stress_report(stored_stress_tests()[0][0]).warnings[0]
    result = stress_test(bare, case=case, on_progress=lambda now: notes.append(now.note))
    assert set(notes) == {"", "8 of 10 dispatches done"}
    expected = [DAYS * (150 * 10 + day * 110) for day in range(10)]
    assert result.finished and result.scenarios["total_cost"].tolist() == approx(expected)


def test_fresh_draws_are_other_years_even_with_the_cases_own_seed():
    """With one plant and no storage, what is shed can be read off the drawn series."""
    plant = {"name": "gas", "zone": "A", "technology": "Gas", "variable_cost": 50}
    case = build_case(
        {"years": [2030], "generate": {"scenarios": 1, "draws": 1, "seed": 7, "hours": 168}},
        {
            "zones": [{"name": "A", "demand_mw": "load_coast", "demand_scale": 100}],
            "thermal": [plant | {"capacity_mw": 105}],
        },
        statistics=load_case("island").statistics,
    )
    run = solve_case(case)
    result = stress_test(run, draws=3, seed=7).scenarios
    drawn = case.redrawn(3, FRESH_SEEDS + 7).series.values("load_coast")
    short, weeks = (100 * drawn - 105).clip(0), 8760 / 168
    assert result["unserved_mwh"].tolist() == approx(weeks * short.sum(axis=1))
    assert result["shedding_hours"].tolist() == approx(weeks * (short > 0.01).sum(axis=1))
    assert len({*result["unserved_mwh"].round(), round(run.totals[0]["unserved_mwh"])}) == 4


def test_the_command_prints_and_exports(gts, bare, stocked, tmp_path):
    folder = save_case(under(stocked, [50, 230], name="Hot"), tmp_path / "hot")
    words = ("stress", bare.id, stocked.id, "--case", folder)
    answer = json.loads(gts(*words, "--json", "--export", tmp_path / "hot.md").stdout)
    assert [row["unserved_mwh"] for row in answer["scenarios"]] == approx([30 * DAYS, 0])
    assert "Mean of the worst 5%" in (tmp_path / "hot.md").read_text(encoding="utf-8")
    assert "Hours with shedding" in gts(*words).stdout
    assert "no statistics" in gts("stress", bare.id, "--draws", 5, status=2).stderr
    assert "from 1 to 1,000" in gts("stress", bare.id, "--draws", 0, status=2).stderr

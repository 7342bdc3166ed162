"""Perfect foresight, worked out on paper."""

import json

import pytest
from pytest import approx

from gts_core import analysis, runs
from gts_core.analysis.saving.report import savings_report
from gts_core.errors import InputError, NoSolutionError
from gts_core.report.comparison import Comparison
from gts_core.report.export.brief import to_brief
from gts_core.report.headline import headline
from gts_core.report.tables import all_tables
from gts_core.runs import Request
from gts_core.solve.options import SolveOptions
from tests.runs.studies import reused
from tests.solve.studies import INF, by_year, make_case, offer, plant, policy, zone

SOLVERS = pytest.mark.parametrize(
    "solver", ["staged", pytest.param("highs", marks=pytest.mark.long)]
)
STUDY = {"years": [2030, 2031], "hours_per_year": 8760, "foresight": "perfect"}


def study(cost, later_cost, settings=None, changes=(), new=None, **tables):
    """100 MW of demand. The old plant costs 87.6 $ a kW-year to run, and the new one nothing."""
    dirty = plant("old", 200, 10, co2_t_per_mwh=1)
    cheaper = by_year("thermal", "new", "annual_cost_per_kw", y2030=cost, y2031=later_cost)
    return make_case(
        settings=STUDY | (settings or {}),
        zones=[zone(100)],
        thermal=[dirty, plant("new", 0, 0, technology="clean", **offer(INF, cost) | (new or {}))],
        by_year=[*cheaper, *changes],
        **tables,
    )


def solved(case, solver="auto", years=None, **options):
    run = runs.solve(Request(case, years, SolveOptions(solver=solver, **options)))
    assert solver == "auto" or set(run.table("years")["solver"]) == {solver}
    return run


def myopic(case):
    return case.with_settings(foresight="myopic")


def standing(run):
    return [year["new_mw"].get("new", 0) for year in run.totals]


def millions(run):
    return [year["total_cost"] / 1e6 for year in run.totals]


def near(*figures):
    return approx(list(figures), rel=1e-6, abs=1e-4)


@SOLVERS
def test_it_waits_for_a_cost_to_fall(solver):
    """80 + 80 is more than 87.6 + 20, though 80 is less than 87.6."""
    run = solved(study(80, 20), solver)
    assert (standing(run), millions(run)) == (near(0, 100), near(8.76, 2))
    assert run.present_value == approx(10.76e6)
    assert [year["lrmc"] for year in run.totals] == near(10, 20 / 8.76)
    assert millions(solved(myopic(study(80, 20)))) == near(8, 8)


@pytest.mark.parametrize(("rate", "first"), [(0.3, 0), (0.5, 100)])
@pytest.mark.long
def test_a_high_discount_rate_ends_the_wait(rate, first):
    """Building at once saves 7.6, and costs 10 more a year later: 7.69 at 30%, and 6.67 at 50%."""
    assert standing(solved(study(80, 70, {"study_discount_rate": rate}))) == near(first, 100)


@SOLVERS
def test_it_builds_ahead_of_a_cap_that_the_build_rate_could_not_meet(solver):
    """The last MW costs 2 × 100 and saves 2 × 87.6, so 8.76 t less a kW cost 24.8 $."""
    cap = {"policies": [policy("co2_cap", 8760 * 30, enabled=False)]}
    later = by_year("policies", "it", "enabled", y2031=True)
    case = study(100, 100, None, later, {"max_added_mw_per_year": 40}, **cap)
    run = solved(case, solver)
    assert standing(run) == near(30, 70)
    assert run.totals[1]["policies"]["it"]["price"] == approx(24.8 / 8.76)
    values = analysis.candidate_values(run)
    assert (values["value_per_kw"].tolist(), values["status"][0]) == (near(100, 112.4), "Built")
    clean = {"kind": "min_share", "value": 0.9, "technologies": "clean"}
    with pytest.raises(NoSolutionError, match=r"2031.*'it'.*(80|0\.8|79\.9|0\.799)"):
        solved(case.edit("policies", {"name": "it"}, clean), solver)


@SOLVERS
def test_a_build_that_retires_frees_its_potential_and_ends_its_annuity(solver):
    brief = {"max_new_mw": 60, "lifetime_years": 1}
    run = solved(study(80, 20, {"retire_at_lifetime": True}, new=brief), solver)
    assert millions(run) == near(4.8 + 3.504, 1.2 + 3.504)
    assert analysis.candidate_values(run)["value_per_kw"].tolist() == near(87.6, 87.6)


@SOLVERS
@pytest.mark.parametrize("room", [{"max_new_mw": 60}, {"limit": "site"}])
def test_room_is_kept_for_a_cheaper_year(solver, room):
    """A kW gains 2 × 37.6 if built at once, and 77.6 a year later. They meet at 48.8."""
    limits = [{"name": "site", "max_new_mw": 60}] * ("limit" in room)
    run = solved(study(50, 10, new=room, limits=limits), solver)
    assert standing(run) == near(0, 60)
    assert analysis.candidate_values(run, 2030)["status"].item() == "Room goes to later builds"
    found = analysis.break_even(run, "new", 2030)
    assert found["break_even_cost_per_kw"].item() == approx(48.8, rel=1e-4)


@SOLVERS
def test_a_forced_build_is_brought_forward_where_that_is_cheaper(solver):
    """It loses 2 × 12.4 a kW if built at once, and 62.4 if built when it is due."""
    due = by_year("thermal", "new", "min_new_mw", y2031=10)
    run = solved(study(100, 150, changes=due), solver)
    assert standing(run) == near(10, 10)
    assert analysis.candidate_values(run, 2030)["status"].item() == "Forced build only"
    with pytest.raises(NoSolutionError, match=r"asks for 10 MW.*allow 8 MW"):
        solved(study(100, 150, changes=due, new={"max_added_mw_per_year": 4}))


def test_a_price_that_two_years_share_is_not_shown():
    """One build meets the same mandate twice, so only the sum of the two prices is known."""
    mandate = [{"name": "site", "min_new_mw": 10}]
    run = solved(study(100, 100, new={"limit": "site"}, limits=mandate))
    assert standing(run) == near(10, 10)
    assert [year["mandates"]["site"]["price"] for year in run.totals] == [None, None]
    assert "no price of its own" in run.warnings[0]
    assert all_tables(Comparison([run]))


@pytest.mark.long
def test_a_preview_is_checked_and_stressed_with_its_plan_held():
    preview = solved(study(80, 20), detail="preview")
    assert millions(runs.solve(runs.check_request(preview))) == near(8.76, 2)
    stressed = analysis.stress_test([preview], 2030, case=study(80, 20))
    assert stressed.record["scenarios"][0]["total_cost"] == approx(8.76e6)


def test_years_are_reused_only_from_the_same_horizon():
    case = study(80, 20)
    assert millions(solved(case, years=[2030])) == near(8)
    assert reused(solved(case)) == []
    assert millions(solved(study(80, 75))) == near(8, 8)
    again = runs.solve(Request(case, label="Again"))
    assert (reused(again), millions(again)) == ([2030, 2031], near(8.76, 2))
    assert millions(solved(myopic(case))) == near(8, 8)


def test_an_edit_of_a_later_year_changes_an_earlier_one():
    found = analysis.what_if(study(80, 75), study(80, 20))
    assert [year.cost_difference for year in found.years] == approx([0.76e6, -6e6])
    assert '"too_close": false' in json.dumps(found.record())
    both = Comparison([found.baseline, found.run])
    assert "Present value of the change: -5.24" in headline(both).sentences[-1]
    assert "as if later demand and costs were certain" in to_brief(both)
    assert "Present value" in str(savings_report(analysis.savings(*both.runs)).sentences)
    # Alone, 2030 is another study, in which the later cost plays no part.
    alone = analysis.what_if(study(80, 20), study(81, 20), [2030])
    assert alone.years[0].cost_difference == approx(0.1e6)


@pytest.mark.long
def test_foresight_itself_is_an_edit():
    case = study(80, 20)
    for pair, sign in (((myopic(case), case), 1), ((case, myopic(case)), -1)):
        found = analysis.what_if(*pair)
        assert [sign * year.cost_difference for year in found.years] == approx([0.76e6, -6e6])


@pytest.mark.long
def test_a_large_what_if_goes_from_a_preview_to_the_optimum(monkeypatch):
    monkeypatch.setattr("gts_core.analysis.what_ifs.running._cheap_in_full", lambda _: False)
    solved(study(80, 75))
    stages = []
    analysis.what_if(study(80, 75), study(80, 20), on_stage=stages.append)
    assert [each.stage for each in stages] == ["preview", "full"]
    for each in stages:
        assert [year.cost_difference for year in each.years] == approx([0.76e6, -6e6])


def test_a_break_even_cost_counts_what_later_years_could_build():
    """It pays to build at once below (87.6 + 20) / 2, and a myopic plan does so below 87.6."""
    found = analysis.break_even(solved(study(80, 20)), "new", 2030)
    assert found["break_even_cost_per_kw"].item() == approx(53.8)
    found = analysis.break_even(solved(study(200, 100)), "new")
    assert found["break_even_cost_per_kw"].item() == approx(87.6)


def test_a_range_spends_its_slack_of_the_present_value_in_any_year():
    """1% is 107,600. A kW costs 52.4 more if built early, and 67.6 more if not at all, and 20 more
    if it is one too many."""
    run = solved(study(80, 20))
    for year, ends in ((2030, [0, 107.6 / 52.4]), (2031, [100 - 107.6 / 67.6, 100 + 107.6 / 20])):
        found = analysis.capacity_range(run, "clean", year, slack=0.01)
        assert found.loc[0, ["least_mw", "most_mw"]].tolist() == approx(ends, abs=0.02)


def test_years_that_do_not_fit_together_are_refused_with_a_remedy(monkeypatch):
    case = study(80, 20)
    in_turn, at_once = (runs.estimate_run(Request(c)).memory_bytes for c in (myopic(case), case))
    monkeypatch.setenv("GTS_MEMORY_GB", str((in_turn + at_once) / 2e9))
    with pytest.raises(InputError, match='plan for fewer years, set foresight = "myopic"'):
        solved(case)
    assert millions(solved(myopic(case))) == near(8, 8)

"""The least and the most at nearly the best cost: on paper, and against one LP with a cost row."""

import json

import cvxpy as cp
import pytest
from pytest import approx

from gts_core import capacity_range, check_at_full_detail, runs, solve_case
from gts_core.analysis.ranges.ends import Point, find_end
from gts_core.analysis.ranges.report import ranges_report
from gts_core.errors import InputError
from gts_core.model.formulation import investment_problem, operation_problem
from gts_core.model.investment import investment_for
from tests.analysis.systems import DAYS, INF, night_and_day, store, trade, two_towns
from tests.solve.studies import by_year, policy

BARE_COST = DAYS * (150 * 10 + 50 * 110)
# The first 50 MW of storage each save this much more than their 200 US$/kW-yr. More save nothing.
MARGIN = 1000 * (trade() - 200)
BEST_COST = BARE_COST - 50 * MARGIN


def ends(found):
    return found[["least_mw", "most_mw"]].to_numpy().ravel().tolist()


def test_each_end_spends_the_slack(stocked, gts):
    words = ("range", stocked.id, "--technology", "psh", "--duration", 4, "--slack", 0.1)
    (row,) = json.loads(gts(*words, "--json").stdout)
    slack = 0.1 * BEST_COST
    expected = [50 - slack / MARGIN, 50 + slack / 200e3]
    assert [row["least_mw"], row["most_mw"]] == approx(expected, rel=1e-4)
    assert [row["least_bound_mw"], row["most_bound_mw"]] == approx(expected, rel=2e-4)
    assert (row["plan_mw"], row["best_cost"]) == approx((50, BEST_COST))
    assert "new PSH 4 h can be 33.4 to 61.8 MW. The plan has 50.0 MW." in gts(*words).stdout


def test_what_the_plan_leaves_out_has_a_range_too(bare):
    loss = 1000 * (500 - trade(0.9))
    assert ends(capacity_range(bare, "BESS")) == approx([0, 0.005 * BARE_COST / loss], rel=1e-3)


def test_twins_can_stand_in_for_each_other_up_to_their_limit():
    twins = [store("PSH", 200, limit="sites"), store("CAES", 200, max_new_mw=30)]
    run = solve_case(night_and_day(twins, limits=[{"name": "sites", "max_new_mw": 45}]))
    least = 20 - 0.005 * BEST_COST / MARGIN
    assert ends(capacity_range(run, "PSH")) == approx([least, 45], rel=1e-3)


def test_earlier_and_forced_builds_are_held():
    forced = by_year("storage", "PSH", "min_new_mw", y2035=52)
    run = solve_case(night_and_day([store("PSH", 200)], (2030, 2035), by_year=forced))
    found = capacity_range(run)
    assert ends(found) == approx([52, 52 + 0.005 * (BEST_COST + 400e3) / 200e3], rel=1e-4)
    assert found["earlier_mw"].tolist() == approx([50])


def test_what_costs_nothing_has_no_most():
    run = solve_case(night_and_day([store("PSH", 0)]))
    found = capacity_range(run, "PSH")
    least = 50 - 0.005 * (BARE_COST / (1000 * trade()) - 50)
    assert ends(found) == approx([least, INF], rel=1e-3)
    report = ranges_report(run, found, 2030)
    assert "MW or any more" in report.sentences[0]
    assert report.figures()[0].data[0].base == approx([least], rel=1e-3)


def with_a_cost_row(run, year, names, slack):
    inputs, fleet = runs.run_case(run).year(year), runs.standing_fleet(run, year, additions=False)
    investment = investment_for(inputs, fleet.built_mw).within(inputs)
    first_stage = investment_problem(inputs, investment)
    (first,), cost, rows = (
        first_stage.variables(),
        first_stage.objective.expr,
        first_stage.constraints,
    )
    for scenario in inputs.scenarios:
        problem, model = operation_problem(inputs, scenario, investment)
        cost, rows = (
            cost + problem.objective.expr,
            [*rows, *problem.constraints, model.first == first],
        )
    cost = (cost + fleet.investment_cost) / 1e6
    how = {"solver": "HIGHS", "canon_backend": "SCIPY"}
    rows.append(cost <= (1 + slack) * cp.Problem(cp.Minimize(cost), rows).solve(**how))
    mw = sum(first[investment.choices.index.get_loc(n)] + fleet.built_mw.get(n, 0) for n in names)
    return [cp.Problem(aim(mw), rows).solve(**how) for aim in (cp.Minimize, cp.Maximize)]


@pytest.mark.long
@pytest.mark.parametrize("technology", ["renewables", "medium"])
def test_the_staged_solver_finds_the_ends_that_highs_does_with_a_cost_row(technology):
    case = two_towns().with_table("policies", [policy("co2_cap", 4e5)])
    run = solve_case(case.with_settings(risk_weight=0.5, risk_tail=0.5), solver="staged")
    names = ["solar", "wind"] if technology == "renewables" else ["medium"]
    expected = with_a_cost_row(run, 2035, names, 0.01)
    assert expected[1] > 1.02 * expected[0]
    assert ends(capacity_range(run, technology, slack=0.01)) == approx(expected, rel=3e-4)


@pytest.mark.long
def test_a_preview_and_its_check_say_what_they_are(stocked):
    preview = solve_case(runs.run_case(stocked), detail="preview")
    checked = check_at_full_detail(preview)
    found = capacity_range(checked, "PSH")
    assert ends(found) == approx(ends(capacity_range(stocked)), rel=1e-3)
    assert "may lie outside" in ranges_report(checked, found, 2030).warnings[0]
    for run, detail in ((preview, None), (stocked, "preview")):
        found = capacity_range(run, "PSH", detail=detail)
        assert "(preview)" in ranges_report(run, found, 2030).sentences[0]


def test_a_smooth_cost_takes_few_solves_and_the_true_end_lies_between_the_bounds():
    bonuses = []

    def solve(bonus):
        """The cost is mw³ / 3."""
        bonuses.append(bonus)
        return Point(bonus**0.5, bonus**1.5 / 3, bonus)

    reached, bound = find_end(solve, Point(0, 0, 0), 9, INF, 3, lambda mw: 0.03, 10)
    assert 2.97 <= reached <= 3 <= bound <= 3.03
    assert len(bonuses) <= 4


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"technologies": "PHS"}, "no candidate of the technology 'PHS'.*PSH"),
        ({"technologies": "PSH", "duration": 12}, "no candidate of 12 h.*It has 4 h"),
        ({"slack": 5}, "0.005 is 0.5%"),
        ({"year": 2031}, "Choose among 2030"),
    ],
)
def test_a_bad_question_is_explained(stocked, asked, words):
    with pytest.raises(InputError, match=words):
        capacity_range(stocked, **asked)

"""Policies and risk in stored runs, and in the analyses that read their prices."""

import json

import pytest
from pytest import approx

from gts_core import check_at_full_detail, compare_runs, query, runs, save_case, solve_case, what_if
from gts_core.analysis import (
    Sweep,
    SweptInput,
    break_even,
    candidate_values,
    savings,
    stress_test,
    sweep,
)
from gts_core.analysis.stress.report import stress_report
from gts_core.analysis.sweeps.policy_prices import price_curves, price_tables
from gts_core.report.comparison import Comparison
from gts_core.report.difference import cost_differences
from gts_core.report.export import export_bytes
from gts_core.report.figures.policies import policy_charts
from gts_core.report.headline import headline
from tests.solve.studies import INF, battery, by_year, offer, policy
from tests.solve.test_policies import WIND, risky, town, two_years


def test_the_command_gives_each_price_and_outcome(gts, tmp_path):
    """Coal moves to gas for 50 US$/t, so the last 10 t are missed at 60."""
    case = town(policy("co2_cap", 30, penalty=60), policy("firm_margin", 0.1, name="firm"))
    save_case(case, tmp_path / "case")
    answer = json.loads(gts("solve", tmp_path / "case", "--json").stdout)
    (year,) = answer["years"]
    found = {name: (each["price"], each["achieved"]) for name, each in year["policies"].items()}
    assert found == {"it": approx((60, 40)), "firm": approx((0, 3))}
    assert year["operating_cost"] == year["risk_adjusted_cost"] == approx(100 * 50 + 10 * 60)
    tables = compare_runs(answer["run"])
    assert tables["policies"].loc[0, "Target":"Price"].tolist() == approx([30, 40, 10, 60])
    assert "Policy penalties" in tables["cost_items"]["Item"].tolist()
    assert "CO2 cap (t)" in gts("solve", tmp_path / "case").stdout


def test_a_checked_plan_has_its_previews_prices_in_its_own_currency():
    """Held fixed, it would put no price on a margin. A firm MW costs 30 / 0.5 a kW."""
    case = stores(policy("firm_margin", 3.2, name="Adequacy")).with_settings(currency="EUR")
    shown = Comparison([check_at_full_detail(solve_case(case, detail="preview"))])
    assert headline(shown).sentences[-1].endswith("each: Adequacy (about 60.0 EUR/kW-yr).")
    _, prices = policy_charts(shown)
    assert (prices.data[0].y, prices.layout.yaxis.title.text) == (approx((60,)), "EUR/kW-yr")


def test_a_caps_last_tonne_and_its_mean_are_told_apart():
    """Of coal's 100 t, gas saves 60 at 50 US$/t. Another 10 t are emitted, at a penalty of 80."""
    plans = [solve_case(town(*caps)) for caps in ([], [policy("co2_cap", 30, penalty=80)])]
    text = " ".join(headline(Comparison(plans)).sentences)
    assert "tightening each: it (80.0 US$/t)" in text
    assert f"averages {(60 * 50 + 10 * 80) / 60:.1f} US$/t" in text


def test_a_brief_gives_the_policies_of_its_own_year():
    run = solve_case(town(policy("co2_cap", 70)).with_settings(years=[2030, 2040]))
    brief = export_bytes(Comparison([run]), "html").decode()
    table = brief.partition(f"<h3>Policies, {run.years[-1]}</h3>")[2].partition("</table>")[0]
    assert table.count("CO2 cap (t)") == 1


def test_total_cost_stays_the_expected_cost_under_risk():
    run = solve_case(risky(0.4, 0.5))
    (year,) = run.totals
    assert (year["total_cost"], year["risk_adjusted_cost"]) == approx((2250, 2750))
    assert query([run], "SELECT risk_premium FROM risk").iloc[0, 0] == approx(500)
    assert candidate_values(run).loc[0, "value_per_kw"] == approx(0.01)


def test_a_break_even_cost_counts_the_price_of_co2():
    """Half a MWh of wind is worth half of 20 + 50 US$, or 35 US$ a MW."""
    run = solve_case(town(policy("co2_cap", 70), renewables=[WIND]))
    assert candidate_values(run).loc[0, "value_per_kw"] == approx(0.035)
    assert break_even(run, "wind").loc[0, "break_even_cost_per_kw"] == approx(0.035)


def test_a_sweep_of_a_cap_is_an_abatement_cost_curve():
    """Below 40 t, wind at 200 US$/MWh takes the place of gas at 50, which emits 0.4 t."""
    case = town(policy("co2_cap", 70), renewables=[WIND])
    caps = SweptInput("policies", "value", {"name": "it"}, values=[0, 20, 120])
    result = sweep(Sweep("caps", case, [caps], detail="full"))
    (curve,) = price_curves(result, 2030)
    assert (curve.data[0].x, curve.data[0].y) == (approx((20, 70, 100)), approx((375, 50, 0)))
    (table,) = price_tables(result)
    assert table.frame["Price (US$/t)"].isna().tolist() == [False, True, False, False]


@pytest.mark.long
def test_a_cap_is_swept_on_a_case_that_has_none():
    caps = SweptInput("policies", "value", {"kind": "co2_cap"}, values=[20, 70])
    result = sweep(Sweep("caps", town(renewables=[WIND]), [caps], detail="full"))
    (curve,) = price_curves(result, 2030)
    assert (curve.data[0].x, curve.data[0].y) == (approx((20, 70)), approx((375, 50)))
    assert result.points["total_cost"].tolist() == approx([2000, 50 * 200 + 50 * 50, 3500])
    assert (caps.name, caps.words(3e7)) == ("CO2 cap", "30 Mt")


def stores(*policies, **tables):
    """Neither has anything to trade."""
    rows = [
        battery(0, 4, 0.8, name=name, firm_share=firm, limit="push") | offer(INF, cost)
        for name, firm, cost in (("cheap", 0.5, 30), ("dear", 0.8, 100))
    ]
    return town(*policies, storage=rows, **{"limits": [{"name": "push"}]} | tables)


@pytest.mark.parametrize(
    ("case", "worth"),
    [
        (stores(policy("firm_margin", 3.2)), 0.8 * 30 / 0.5),
        (stores(limits=[{"name": "push", "min_new_mw": 40}]), 30),
    ],
    ids=["margin", "mandate"],
)
def test_capacity_is_credited_in_values_break_evens_and_savings(case, worth):
    run = solve_case(case)
    assert candidate_values(run)["value_per_kw"].tolist() == approx([30, worth])
    assert break_even(run, "dear").loc[0, "break_even_cost_per_kw"] == approx(worth)
    found = savings(solve_case(stores()), run)
    assert found.saving == approx(-40 * 30_000)
    assert found.storage[["policy_revenue", "cover"]].iloc[0].tolist() == approx([1.2e6, 1])


def test_a_stress_test_keeps_a_cap_on_the_mean_and_reports_a_miss():
    run = solve_case(two_years(policy("co2_cap", 66)))
    same = stress_test(run)
    assert same.summary.set_index("measure").loc["total_cost", "mean"] == approx(1950)
    assert same.policies.loc[0, ["achieved", "missed"]].tolist() == [approx(66), False]
    # Twice the demand is 150 MW on average. Gas gives 0.25 × 200 + 0.75 × 100, and coal the rest.
    doubled = stress_test(run, case=runs.run_case(run).edit("zones", set={"demand_scale": 2}))
    assert doubled.policies.loc[0, ["achieved", "missed"]].tolist() == [
        approx(0.4 * 125 + 25),
        True,
    ]
    assert any("misses 'it'" in warning for warning in stress_report(doubled).warnings)


def test_a_checked_plan_that_misses_a_policy_is_not_taken_for_sure():
    """One step for a load of 50 and 150 MW hides the peak from a plan that may shed nothing."""
    peaker = {"name": "peaker", "variable_cost": 100} | offer(INF, 5)
    case = town(
        policy("max_unserved", 0),
        series={"load": [50, 150]},
        zones=[{"name": "A", "demand_mw": "load"}],
        thermal=[peaker],
    )
    checked = check_at_full_detail(solve_case(case, detail="preview", steps_per_day=1))
    assert checked.totals[0]["policies"]["it"]["missed"] == approx(50)
    assert any("misses the policy 'it' by 50 MWh" in warning for warning in checked.warnings)
    assert "It misses it, with 25% against 0%." in headline(Comparison([checked])).sentences
    (difference,) = cost_differences(solve_case(case), checked)
    assert difference.cost_difference < 0
    assert difference.too_close


@pytest.mark.parametrize(("cost", "unchanged"), [(0.04, (2030,)), (0.03, ())])
def test_the_proof_of_no_change_counts_a_policys_price(cost, unchanged):
    """Wind earns 0.7 × 20 US$ a MW at the price of power, and 0.7 × 30 more for the share."""
    base = town(policy("min_share", 0.25, technologies="Gas|Wind"), renewables=[WIND])
    base = base.edit("renewables", set={"capacity_factor": 0.7})
    edited = base.edit("renewables", set={"annual_cost_per_kw": cost})
    assert tuple(runs.unchanged_years(solve_case(base), base, edited, (2030,))) == unchanged


def test_a_what_if_of_a_later_cap_leaves_the_earlier_year_alone():
    years = {"years": [2030, 2040]}
    later = by_year("policies", "it", "enabled", y2040=True)
    capped = town(policy("co2_cap", 70, enabled=False), by_year=later, settings=years)
    first, second = what_if(town(settings=years), capped).years
    assert (first.unchanged, second.cost_difference) == (True, approx(1500))

"""Closing years, lifetimes, build rates, present value and currency, worked out on paper."""

import pytest
from pytest import approx

from gts_core import analysis, runs
from gts_core.analysis.candidates.values import AT_RATE, HALTED
from gts_core.analysis.saving.report import savings_report
from gts_core.case.naming import name_of_edits
from gts_core.cli.outcome import run_json
from gts_core.errors import InputError, NoSolutionError
from gts_core.report.comparison import Comparison
from gts_core.report.export.brief import to_brief
from gts_core.report.figures import costs as cost_figures
from gts_core.report.headline import headline
from gts_core.report.tables import TABLES, all_tables
from gts_core.runs import Request
from gts_core.solve.options import SolveOptions
from tests.analysis.systems import night_and_day, store
from tests.solve.studies import INF, by_year, make_case, offer, plant, solve_all, zone

YEAR = {"hours_per_year": 8760}


def costs(run):
    return [year["total_cost"] for year in run.totals]


def ageing(**settings):
    """100 MW cost 10 million a year if built in 2030, and 4 million from 2040 on."""
    life = {"max_new_mw": 100, "capex_per_kw": 1000, "lifetime_years": 10, "discount_rate": 0}
    return make_case(
        settings={"years": [2030, 2039, 2040], "retire_at_lifetime": True} | YEAR | settings,
        zones=[zone(100)],
        thermal=[plant("unit", 0, 0, **life)],
        by_year=by_year("thermal", "unit", "capex_per_kw", y2030=1000, y2040=400),
    )


def test_a_build_retires_and_frees_its_potential_in_every_kind_of_run():
    preview = runs.solve(Request(ageing(), options=SolveOptions(detail="preview")))
    checked = runs.solve(runs.check_request(preview))
    for run in (preview, checked):
        assert costs(run) == approx([10e6, 10e6, 4e6])
        assert [year["new_mw"]["unit"] for year in run.totals] == approx([100] * 3)
        assert run.warnings == ()
    (row,) = TABLES["retirements"](Comparison([checked])).rows
    assert row == (2040, "unit", "thermal", "2030", approx(100))
    stressed = analysis.stress_test([checked], 2040, case=ageing())
    assert stressed.record["scenarios"][0]["total_cost"] == approx(4e6)


def test_a_what_if_sees_an_edit_that_only_changes_what_retires():
    base, edited = ageing(retire_at_lifetime=False), ageing()
    found = analysis.what_if(base, edited)
    assert [year.unchanged for year in found.years] == [True, True, False]
    assert found.years[-1].cost_difference == approx(-6e6)
    assert name_of_edits(base, edited) == "Retire at lifetime true"
    # 2040 stands for one year, as 2039 does.
    table = TABLES["present_value"](Comparison([found.baseline, found.run]))
    assert table.rows[1][-1].startswith("-6.00 ±")
    # Years taken over from a baseline must not bring back what has retired.
    same = analysis.what_if(edited, edited.with_settings(study_discount_rate=0.1))
    assert all(year.unchanged for year in same.years)
    assert costs(same.run) == approx([10e6, 10e6, 4e6])


def test_existing_capacity_stands_from_its_online_year_through_its_last():
    water = {"capacity_mw": 1, "inflow_mw": 1, "storage_max_mwh": 1, "last_year": 2030}
    ends = {"from_zone": "B", "to_zone": "A", "forward_mw": 2, "online_year": 2032}
    case = make_case(
        settings={"years": [2030, 2031, 2032]},
        zones=[zone(10), zone(0, "B")],
        thermal=[
            plant("cheap", 4, 10, online_year=2031, last_year=2031),
            plant("dear", 10, 100),
            plant("far", 2, 0, zone="B"),
        ],
        hydro=[water | {"name": "dam"}],
        lines=[ends | {"name": "tie"}],
    )
    assert [year.total_cost for year in solve_all(case, "highs")] == approx([900, 640, 800])
    with pytest.raises(InputError, match=r"last_year.*closes before it comes online"):
        case.edit("thermal", {"name": "cheap"}, {"last_year": 2030})


def rationed(years, **cells):
    new = plant("new", 0, 0, max_added_mw_per_year=3, **offer(INF, 1), **cells)
    thermal = [plant("old", 100, 100), new]
    return make_case(settings={"years": years} | YEAR, zones=[zone(100)], thermal=thermal)


@pytest.mark.parametrize(("years", "added"), [([2030], [3]), ([2030, 2035, 2045], [15, 15, 30])])
def test_a_build_rate_counts_the_years_since_the_last_planning_year(years, added):
    solved = solve_all(rationed(years, min_new_mw=2), "highs")
    assert [year.result.added_mw["new"] for year in solved] == approx(added)


def test_a_forced_build_above_the_rate_is_explained():
    with pytest.raises(NoSolutionError, match="needs 4 MW more, and its build rate allows 3 MW"):
        solve_all(rationed([2030], min_new_mw=4), "highs")


def test_a_higher_rate_is_not_taken_for_no_change():
    base = rationed([2030])
    found = analysis.what_if(
        base, base.edit("thermal", {"name": "new"}, {"max_added_mw_per_year": 4})
    )
    assert found.years[0].cost_difference == approx(1000 - 876_000)


def test_present_value_and_currency():
    case = ageing(years=[2030, 2032], study_discount_rate=0.1, currency="R$", price_year=2024)
    run = runs.solve(Request(case))
    expected = 10e6 * (1 + 1 / 1.1 + 1 / 1.1**2 + 1 / 1.1**3)
    assert run_json(run)["present_value"] == approx(expected)
    other = runs.solve(Request(case.with_settings(voll=5, name="Dark")))
    both = Comparison([run, other])
    report = savings_report(analysis.savings(run, other))
    shown = [*map(str, all_tables(both)), str(headline(both)), str(report), to_brief(both)]
    shown += [each.to_json() for each in (cost_figures.system_cost(both), *report.figures())]
    assert [text[:80] for text in shown if "US$" in text or "US&#36;" in text] == []
    assert "million R$" in str(TABLES["costs"](both))
    assert "R$ of 2024" in TABLES["costs"](both).footnote
    dollars = case.with_settings(currency=None)
    with pytest.raises(InputError, match=r"Costs in R\$ and in US\$"):
        Comparison([run, runs.solve(Request(dollars))])
    with pytest.raises(InputError, match="same currency"):
        analysis.what_if(case, dollars)


def test_the_defaults_keep_a_fingerprint():
    plain = rationed([2030])
    said = {"retire_at_lifetime": False, "foresight": "myopic", "currency": "US$"}
    assert plain.with_settings(**said, study_discount_rate=0).fingerprint == plain.fingerprint
    assert "study" not in Request(plain).record()


def test_a_build_rate_is_named_as_what_holds_a_candidate_back():
    """Both stores earn far more than they cost, so neither is at the margin."""
    stores = [
        store("PSH", 200, max_added_mw_per_year=2),
        store("CAES", 200, max_added_mw_per_year=0),
    ]
    base, case = night_and_day(years=(2030, 2035)), night_and_day(stores, (2030, 2035))
    run = runs.solve(Request(case, (2030,)))
    offers = analysis.candidate_values(run)
    assert offers["added_mw"].tolist() == approx([10, 0])
    assert offers["status"].tolist() == [AT_RATE, HALTED]
    assert analysis.savings(runs.solve(Request(base, (2030,))), run).marginal_storage.empty

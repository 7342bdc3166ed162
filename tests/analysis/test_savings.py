import json
import math

import openpyxl
import pytest
from pytest import approx

from gts_core import InputError, solve_case
from gts_core.analysis import savings
from gts_core.analysis.saving.figures import drawn_steps, waterfall
from gts_core.analysis.saving.report import savings_report
from tests.analysis.systems import DAYS, night_and_day, store, trade, two_towns

FUEL = "Fuel and thermal variable cost"


@pytest.fixture(scope="module")
def towns_without_storage():
    return solve_case(two_towns().edit("storage", set={"max_new_mw": 0}), label="No storage")


def test_the_steps_are_those_worked_out_on_paper(bare, stocked):
    found = savings(bare, stocked)
    change = found.steps.set_index("item")["change"].to_dict()
    assert change == approx({"PSH annuities": 50 * 200e3, FUEL: DAYS * (50 * 10 - 40 * 110)})
    assert found.total_costs[0] == approx(DAYS * (150 * 10 + 50 * 110))
    assert found.saving == approx(50e3 * (trade() - 200))
    sentences = savings_report(found).sentences
    assert "7.08 ± 0.01 million US$ a year (23.1%) less" in sentences[0]
    assert "at full detail" in sentences[-1]


@pytest.mark.parametrize("year", [2030, 2035])
def test_the_waterfall_sums_exactly(towns, towns_without_storage, year):
    found = savings(towns_without_storage, towns, year)
    before, after = (
        next(each["total_cost"] for each in run.totals if each["year"] == year)
        for run in (towns_without_storage, towns)
    )
    assert after < 0.99 * before and len(found.steps) > 5
    assert math.fsum([before, *found.steps["change"]]) == approx(after, rel=1e-13)
    assert math.fsum([before, *drawn_steps(found)]) == approx(after, rel=1e-13)
    assert sum(waterfall(found).data[0].y[:-1]) == approx(after / 1e6, rel=1e-13)


@pytest.mark.parametrize("solver", ["highs", "staged"])
def test_storage_built_inside_its_limits_earns_its_annuity(towns_without_storage, solver):
    run = solve_case(two_towns(), solver=solver)
    for year in run.years:
        free = savings(towns_without_storage, run, year).marginal_storage
        assert len(free)
        assert free["net_revenue_per_kw"].tolist() == approx(free["annual_cost_per_kw"], rel=1e-4)
    first = savings(towns_without_storage, run, 2030).storage
    # The 20 MW that exist already have no annuity, and their revenue is left out.
    assert first["cover"].tolist() == approx([1.0] * len(first), rel=1e-4)


def test_storage_at_its_potential_earns_more(bare):
    run = solve_case(night_and_day([store("PSH", 200, max_new_mw=10, throughput_cost=5)]))
    found = savings(bare, run)
    (earned,) = found.storage.to_dict("records")
    assert earned["revenue"] == approx(10e3 * trade())
    assert earned["net_revenue"] == approx(10e3 * trade() - DAYS * (10 + 8) * 5)
    assert earned["annuity"] == approx(10 * 200e3)
    assert found.marginal_storage.empty
    printed = savings_report(found).tables[1].frame.iloc[0, 4:].tolist()
    sales, wear = trade() / 100, DAYS * 18 * 5 / 1e6
    assert printed == approx([sales, wear, sales - wear, 2, 100 * (sales - wear) / 2])


def test_a_saving_that_comes_from_less_demand_is_flagged(bare, stocked):
    half = solve_case(night_and_day(name="Half").edit("zones", scale={"demand_mw": 0.5}))
    (warning,) = savings_report(savings(bare, half)).warnings
    assert "serve different demand" in warning and "438" in warning and "876" in warning
    assert not savings_report(savings(bare, stocked)).warnings


def test_runs_without_a_common_year_are_refused(bare):
    with pytest.raises(InputError, match="no year in common"):
        savings(bare, solve_case(night_and_day(years=[2031])))


def test_the_command_prints_and_exports(gts, bare, stocked, tmp_path):
    book, page = tmp_path / "why.xlsx", tmp_path / "why.html"
    answer = json.loads(gts("savings", bare.id, stocked.id, "--json", "--export", book).stdout)
    assert answer["saving"] == approx(50e3 * (trade() - 200))
    rows = [row for sheet in openpyxl.load_workbook(book) for row in sheet.values]
    assert ("PSH annuities", 0, approx(10), approx(10)) in rows
    assert "PSH annuities" in gts("savings", bare.id, stocked.id, "--export", page).stdout
    assert '"type":"waterfall"' in page.read_text(encoding="utf-8")

"""Figures that the optimum leaves open are NULL wherever they are read."""

import json

import pytest
from pytest import approx

import results_db
from gts_core import runs
from gts_core.analysis import stress_test
from gts_core.analysis.stress.report import stress_report
from gts_core.report.comparison import Comparison
from gts_core.report.figures.catalogue import report_figures
from gts_core.report.headline import headline
from gts_core.report.tables import TABLES, all_tables
from gts_core.solve.options import SolveOptions
from results_db.undetermined import FIGURES, blank_years
from tests.results_db.handmade import record
from tests.solve.studies import INF, make_case, offer, plant, zone
from tests.solve.test_ties import short_of_energy, surplus_by_day


def as_released(run):
    path = run.folder / "manifest.json"
    manifest = json.loads(path.read_bytes())
    del manifest["checksums"], manifest["undetermined"]
    path.write_text(json.dumps(manifest))
    return runs.get_run(run.id)


def test_every_figure_names_columns_that_exist(tmp_path):
    run = record(results_db.Store(tmp_path))
    for view in {view for figure in FIGURES.values() for views in figure for view in views.split()}:
        assert set(blank_years({2030: frozenset(FIGURES)}, view)) <= set(run.table(view).columns)


@pytest.mark.long
def test_a_held_plan_and_a_repeated_year_have_no_lrmc(workspace):
    case = make_case(
        {"load": [50.0, 100.0]},
        {"years": [2030, 2035], "hours_per_year": 8760, "step_hours": 12},
        zones=[zone("load")],
        thermal=[plant("gas", 0, 50, **offer(INF, 100))],
    )
    preview = runs.solve(runs.Request(case, options=SolveOptions(detail="preview")))
    held = runs.solve(runs.check_request(preview))
    lrmc = 50 + 100 * 100_000 / (75 * 8760)
    for run, expected in ((preview, [approx(lrmc), None]), (held, [None, None])):
        for each in (run, as_released(run)):
            assert [year["lrmc"] for year in each.totals] == expected
            counted = results_db.query(each, "SELECT count(lrmc) AS n FROM zone_results")
            assert (
                counted["n"][0] == each.table("monthly")["lrmc"].count() == 2 - expected.count(None)
            )
    assert held.table("zone_steps")["price"].notna().all()

    assert "LRMC" not in {figure.name for figure in headline(Comparison([held])).figures}
    assert "left out" in TABLES["operations"](Comparison([held])).note
    assert all_tables(Comparison([preview, held])) and report_figures(Comparison([preview, held]))


def test_a_thin_shortfall_is_counted_and_a_stress_test_says_so(workspace):
    run = runs.solve(runs.Request(short_of_energy(100_000, 0.6)))
    assert run.table("operations")["shedding_hours"][0] == approx(4)
    assert "It sheds load in 1 of 1" in stress_report(stress_test(run)).sentences[0]
    old = as_released(run).table("operations")
    assert old[["shedding_hours", "peak_unserved_mw"]].isna().all(axis=None)


@pytest.mark.long
def test_the_first_releases_idle_cycling_is_not_shown(workspace):
    run = runs.solve(runs.Request(surplus_by_day()))
    assert run.table("storage_units")["cycles"][0] == approx(0.9, rel=1e-5)
    old = as_released(run)
    assert old.table("storage_units")["cycles"].isna().all()
    assert old.totals[0]["curtailment_mwh"] is None
    assert all_tables(Comparison([old])) and report_figures(Comparison([old]))

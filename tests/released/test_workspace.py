"""A sweep, a stress test, a break-even cost and a queue as release 0.1 stored them.

Demand is 50 MW by night and 150 MW by day, for 4,380 hours each. There are 100 MW of coal at
10 US$/MWh and 100 MW of gas at 110. A kW of storage, 80% efficient, earns (0.8 × 110 − 10) × 4.38
US$ a year, up to the 50 MW of coal that are spare at night.
"""

import subprocess
import sys

import psutil
import pytest
from pytest import approx
from streamlit.testing.v1 import AppTest

import gts_core
from gts_core import runs
from gts_core.analysis.candidates.search import found_break_evens
from gts_core.analysis.stress.result import stored_stress_tests
from gts_core.analysis.sweeps.result import stored_sweeps
from gts_core.paths import app_script
from gts_core.runs.queue import processes, worker
from tests.released.surface import gts_json, served_pages

BARE = 4380 * (150 * 10 + 50 * 110)
EARNED_PER_KW = (0.8 * 110 - 10) * 4.38


def cost_with_storage_at(per_kw):
    return BARE - 50_000 * max(EARNED_PER_KW - per_kw, 0)


def result_of(job_id):
    """Retries the job, and works through its lane as a worker would."""
    lane = runs.retry(job_id).lane
    while execution := worker._claim(lane):
        execution.run()
    return runs.outcome(runs.job(job_id))


def test_the_sweep_is_printed_again_without_a_solve(stored, monkeypatch, tmp_path):
    monkeypatch.setattr("gts_core.runs.solving.roll", None)
    answer = gts_json("sweep", stored["sweep"], "--export", tmp_path / "sweep.html")
    costs = [cost_with_storage_at(per_kw) for per_kw in (200, 200, 400)]
    assert answer["sweep"] == stored["sweep"]
    assert [point["total_cost"] for point in answer["points"]] == approx(costs)
    assert [point["value"] for point in answer["points"]] == approx(
        [BARE - c for c in costs], abs=1
    )


def test_the_stress_test_and_the_break_even_cost_open(stored, tmp_path):
    tests, problems = stored_stress_tests()
    (test,) = [each for each in tests if each.id == stored["stress"]]
    assert (problems, test.finished) == ([], True)
    costs = test.summary.query("measure == 'total_cost'")["mean"]
    assert list(costs) == approx([BARE, cost_with_storage_at(200)])
    assert "stocked" in test.export(tmp_path / "test.html").read_text(encoding="utf-8")
    found = found_break_evens(gts_core.get_run(stored["bare"]))
    assert list(found["break_even_cost_per_kw"]) == approx([EARNED_PER_KW])


def test_the_jobs_are_listed(stored):
    states = {job["job"]: job["status"] for job in gts_json("jobs")}
    expected = {stored[state]: state for state in ("done", "queued", "failed", "cancelled")}
    assert states == expected | {stored["search"]: "cancelled"}


def test_a_queued_solve_runs_and_is_not_passed_off_as_the_releases(stored):
    run = gts_core.get_run(result_of(stored["queued"]))
    assert run.totals[0]["total_cost"] == approx(cost_with_storage_at(100))
    assert run.key == runs.run_request(run).key
    assert run.id != stored["queued"]


def test_a_failed_sweep_is_retried(stored):
    runs.cancel(stored["queued"])
    sweep_id = result_of(stored["failed"])
    assert sweep_id == runs.job(stored["failed"]).tags["sweep"]
    (sweep,) = [each for each in stored_sweeps()[0] if each.id == sweep_id]
    costs = [cost_with_storage_at(per_kw) for per_kw in (200, 100, 200)]
    assert list(sweep.points["total_cost"]) == approx(costs)


def test_a_cancelled_stress_test_and_search_are_retried(stored):
    runs.cancel(stored["queued"])
    test_id = result_of(stored["cancelled"])
    (test,) = [each for each in stored_stress_tests()[0] if each.id == test_id]
    # The plan keeps the annuity that it was built at.
    assert list(test.scenarios["total_cost"]) == approx([cost_with_storage_at(200)])
    (found,) = result_of(stored["search"])
    assert found["break_even_cost_per_kw"] == approx(EARNED_PER_KW)


@pytest.mark.parametrize(("name", "ends"), [("gts_core.runs.worker", True), ("other", False)])
def test_the_releases_worker_can_be_stopped_and_no_other_process(name, ends):
    with subprocess.Popen([sys.executable, "-Sc", "input()", name], stdin=subprocess.PIPE) as child:
        while name not in psutil.Process(child.pid).cmdline():
            pass
        processes.kill_worker(child.pid)
        child.communicate(b"\n")
    assert (child.returncode != 0) == ends


@pytest.mark.long
@pytest.mark.parametrize(
    ("address", "query", "shown"),
    [
        ("/run", {"run": "{bare}"}, "30.7"),
        ("/compare", {"runs": "{bare},{stocked}"}, "7.08"),
        ("/savings", {"runs": "{bare},{stocked}", "year": "2030"}, "7.08"),
        ("/break_even", {"run": "{bare}"}, "chooses 0 of its 1"),
        ("/sweeps", {"sweep": "{sweep}"}, "23.58"),
        ("/stress", {"runs": "{bare},{stocked}", "test": "{stress}"}, "23.58"),
    ],
)
def test_a_link_leads_to_what_it_did(stored, address, query, shown):
    script = served_pages()[address]._page.relative_to(app_script().parent)
    app = AppTest.from_file(app_script(), default_timeout=120).switch_page(script.as_posix())
    app.query_params.update({key: value.format(**stored) for key, value in query.items()})
    app.run()
    assert [error.value for error in (*app.exception, *app.error)] == []
    said = " ".join(each.value for each in (*app.markdown, *app.subheader, *app.metric))
    assert shown in said.replace("\\", "")

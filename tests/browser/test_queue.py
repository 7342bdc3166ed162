"""The Solve page's queue."""

from playwright.sync_api import expect

from gts_core import runs
from gts_core.case import library, load_case
from gts_core.runs.turns import turn
from gts_core.solve.options import SolveOptions


def own_case(name):
    return library.add(load_case("island").with_settings(years=[2040]), name).key


def jobs_of(name):
    return [job for job in runs.jobs() if job.title.startswith(name)]


def card(tab, job):
    return tab.page.locator(f".st-key-job-{job.id}")


def held(key):
    """Keeps the case's preview running for as long as the test likes."""
    request = runs.Request(library.load(key)[0], options=SolveOptions(detail="preview"))
    return turn(request.key, lambda: None)


def test_a_reload_during_a_solve_gives_exactly_one_run(tab):
    key = own_case("Reloaded")
    with held(key):
        tab.open("solve", case=key).click("Solve").see("Running")
        tab.page.reload()
        tab.see("Running").click("Solve")
        (job,) = jobs_of("Reloaded")
        assert job.state == "running"
    card(tab, job).get_by_text("Done").wait_for()
    assert [run.id for run in runs.list_runs() if run.name == "Reloaded"] == [runs.job(job.id).run]


def test_cancel_retry_the_log_and_the_check_at_full_detail(tab):
    key = own_case("Stopped")
    with held(key):
        tab.open("solve", case=key).click("Solve").see("Running").click("Cancel").see("Cancelled")
    (job,) = jobs_of("Stopped")
    assert job.state == "cancelled"
    tab.click("Retry")
    card(tab, job).get_by_text("Done").wait_for()
    card(tab, job).get_by_text("Log").click()
    expect(card(tab, job).get_by_test_id("stCode")).to_contain_text("2040")

    card(tab, job).get_by_role("button", name="Check at full detail").first.click()
    tab.see("preview's plan")
    runs.wait(jobs_of("Stopped")[0].id, timeout=300)
    assert runs.check_of(runs.get_run(runs.job(job.id).run)).detail == "full"

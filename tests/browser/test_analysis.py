"""The analyses as an analyst drives them, on a system whose answers are known on paper."""

import openpyxl
import pytest

from gts_core import runs, solve_case
from gts_core.analysis.sweeps.result import stored_sweeps
from gts_core.case import library
from tests.analysis.systems import night_and_day, store, until_cancelled
from tests.solve.studies import by_step

ODD = "<b>a</b> 50%_& $x$"


@pytest.fixture(scope="module")
def plans(server):
    dear = night_and_day([store("PSH", 350), store(ODD, 500, 0.9)], name="Bare")
    cheap = dear.edit("storage", {"name": "PSH"}, set={"annual_cost_per_kw": 200})
    cheap = cheap.with_settings(name=ODD)
    library.add(cheap, "Cheap")
    library.add(cheap.replace(series=[by_step(load=[50, 230])]), "Hot")
    return solve_case(dear), solve_case(cheap)


def test_a_break_even_cost_is_found_in_the_background(tab, plans):
    tab.open("break_even", run=plans[0].id).see("PSH (97.6%)")
    tab.choose("Candidates", ODD)
    tab.page.keyboard.press("Escape")
    tab.click("Find break-even").see("Break-even costs, 2030")
    assert f"{ODD}\t500.0\t389.8" in tab.idle().text


def test_a_range_is_found_in_the_background(tab, plans):
    """10% of the cost is 2.36 million US$. A MW less loses 141,640, and a MW more 200,000."""
    tab.open("ranges", run=plans[1].id).fill("Extra cost (%)", 10).click("Find the range")
    tab.see("new PSH can be 33.4 to 61.8 MW").see("New capacity at nearly the best cost")


def test_the_saving_is_explained_and_exported(tab, plans, tmp_path):
    tab.open("savings", runs=",".join(run.id for run in plans))
    tab.see(f"In 2030 {ODD} costs 7.08 ± 0.01 million US$ a year (23.1%) less than Bare.")
    tab.click("Export")
    with tab.page.expect_download() as download:
        tab.click("Excel workbook")
    download.value.save_as(tmp_path / "why.xlsx")
    rows = [row for sheet in openpyxl.load_workbook(tmp_path / "why.xlsx") for row in sheet.values]
    assert ("PSH annuities", 0, pytest.approx(10), pytest.approx(10)) in rows


def test_two_previews_are_taken_to_full_detail_with_one_click(tab, plans):
    rough = [solve_case(runs.run_case(run), detail="preview").id for run in plans]
    tab.open("savings", runs=",".join(rough)).see("too close to call").see("are a preview")
    tab.click("Solve at full detail").see("costs 7.08 ± 0.01 million").see("are at full detail")


def test_two_plans_are_stressed_under_an_edited_case(tab, plans):
    tab.open("stress", runs=",".join(run.id for run in plans)).see("There is no stress test")
    tab.choose("Case", "Hot").click("Run the test")
    # 30 MW are short for 4,380 hours, unless storage gives them.
    tab.see("131.4 GWh a year on average").see("It sheds no load.")
    tab.click("Delete").click("Delete this test").see("There is no stress test")


def test_a_sweep_is_defined_cancelled_resumed_and_deleted(tab, plans):
    tab.open("sweeps").see("Start the sweep")
    # Behind another job, the sweep cannot end before it is cancelled.
    ahead = runs.submit_task(until_cancelled, None, title="Ahead", key="ahead")
    tab.choose("Case", "Cheap").choose("Detail", "Full detail")
    tab.fill("Points", 2).fill("Name", ODD).click("Start the sweep")
    tab.click("Cancel").see("Cancelled")
    runs.cancel(ahead.id)
    assert stored_sweeps()[0][0].solves_left
    tab.click("Retry")
    # 50 MW earn 341.64 US$/kW-yr, and cost from 120 to 280.
    tab.see("The change at −40%: -4.00 ±").see("The value of PSH at −40%: +11.1 ±")
    tab.see("What moves the value of PSH").idle()
    tab.click("Delete").click("Delete this sweep").see("Start the sweep")
    assert stored_sweeps() == ([], [])

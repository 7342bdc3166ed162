"""Plans held fixed, under scenarios that they were not made for."""

import streamlit as st

from gts_core import runs
from gts_core.analysis.stress import running
from gts_core.analysis.stress.report import stress_report
from gts_core.analysis.stress.result import SHELF, StressResult, stored_stress_tests
from gts_core.case import Case
from gts_core.report.comparison import Comparison
from gts_core.solve.options import Detail
from gts_core.tabular import LIMITS
from pages.analysis.cases import pick_case
from pages.analysis.reports import show_figures, show_findings, show_open_jobs
from pages.results.display import show_table
from pages.results.pickers import pick_runs
from pages.widgets.address import pick
from pages.widgets.jobs import duration_words
from pages.widgets.shell import escape, fault_list, page_path, plain_errors, start_page

OWN_CASES, OTHER_CASE = "Each plan's own case", "Another case"
DETAILS: dict[Detail, str] = {"full": "Full detail", "preview": "Preview steps"}


@st.cache_resource(max_entries=4, show_spinner="Reading the run's case")
def case_of(run_id: str) -> Case:
    return runs.run_case(runs.get_run(run_id))


def new_test() -> None:
    own = [case_of(run.id) for run in plans]
    with st.container(horizontal=True):
        years = Comparison(plans).years
        year = st.selectbox("Year", years[::-1], width=110)
        drawable = all(each.can_redraw for each in own)
        under = st.selectbox(
            "Dispatch under", [OWN_CASES, OTHER_CASE], int(not drawable), width=220
        )
        case = None
        if under == OTHER_CASE:
            advice = "A clone with, say, less inflow. Keep on all that either plan builds."
            case = pick_case("Case", "stress-case", advice)[0]
            drawable = case.can_redraw
        draws, seed = None, 1
        kinds = ["Fresh draws"] * drawable + ["The case's own"]
        if st.selectbox("Scenarios", kinds, width=170) == "Fresh draws":
            draws = st.number_input("Draws", 1, LIMITS.scenarios, 100, width=130)
            seed = st.number_input("Seed", 0, value=1, width=130)
        detail = st.selectbox("Detail", list(DETAILS), 0, DETAILS.__getitem__, width=160)
    if not drawable:
        st.caption(
            "Fresh draws need a case with fitted statistics, as the bundled ones have. Without "
            "them, clone the case, edit the clone and choose that here."
        )
        st.page_link(page_path("cases"), label="Edit a case", icon=":material/edit:")
    scheduler = runs.default_scheduler()
    test = running.define_stress_test(plans, year, case, draws, seed, detail, scheduler)
    with st.container(horizontal=True, vertical_alignment="center"):
        clicked = st.button("Run the test", type="primary")
        seconds = running.estimate_seconds(test, case or own[-1])
        st.caption(f"About {duration_words(seconds)}. A test that was stopped resumes.")
    if clicked:
        running.submit_stress_test(test)
        st.query_params["test"] = test.id
        st.rerun()


def words(result: StressResult) -> str:
    record = result.record
    return f"{result.year} · {record['conditions']} · {DETAILS[record['detail']].lower()}"


def show_test(test_id: str) -> None:
    jobs = show_open_jobs(running.TAG, test_id)
    result = StressResult(SHELF.get(test_id))
    if result.scenarios.empty and jobs:
        return
    report = stress_report(result)
    summary, scenarios = report.tables
    show_findings(report)
    show_table(summary)
    show_figures(report)
    show_table(scenarios)


start_page("Stress test", "Does a plan hold in years that it was not made for?")
plans = pick_runs(at_most=2)
stored, problems = stored_stress_tests()
if problems:
    st.warning(fault_list(problems), icon=":material/warning:")
chosen = {run.id for run in plans}
tests = {t.id: t for t in stored if {plan["run"] for plan in t.record["plans"]} == chosen}
with st.expander("New stress test", expanded=not tests), plain_errors():
    new_test()
if not tests:
    names = " and ".join(run.name for run in plans)
    st.info(escape(f"There is no stress test of {names} yet. Choose the conditions, and run one."))
    st.stop()

with st.container(horizontal=True, vertical_alignment="bottom"):
    shown = tests[pick("Test", list(tests), "test", words=lambda key: words(tests[key]), width=620)]
    with st.popover("Delete", type="tertiary", icon=":material/delete:", key=f"delete-{shown.id}"):
        if st.button("Delete this test", type="primary"):
            running.delete_stress_test(shown.id)
            st.rerun()
show_test(shown.id)

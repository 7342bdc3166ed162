"""A case solved over the values of one or two inputs."""

import streamlit as st

from gts_core import runs
from gts_core.analysis.sweeps import running
from gts_core.analysis.sweeps.report import sweep_report
from gts_core.analysis.sweeps.result import SHELF, SweepResult, stored_sweeps
from gts_core.case import library
from pages.analysis.new_sweep import examples, sweep_form
from pages.analysis.reports import later_stage, show_figures, show_findings, show_open_jobs
from pages.results.display import show_table
from pages.results.pickers import STAGES
from pages.widgets import study
from pages.widgets.address import pick, pick_year
from pages.widgets.shell import fault_list, page_path, plain_errors, start_page


def words(result: SweepResult) -> str:
    # A small case is solved in full, whatever was asked.
    detail = STAGES[result.sweep.detail].lower() + " or better" * (result.sweep.detail != "full")
    return f"{result.sweep.name} · {result.record['case_name']} · {detail} · {result.id[:6]}"


def show_sweep(sweep_id: str, year: int) -> None:
    jobs = show_open_jobs(running.TAG, sweep_id)
    # Read after the jobs, so that one that has just ended is not shown half done.
    result = SweepResult(SHELF.get(sweep_id))
    if any(job.active for job in jobs):
        st.button("Show the points solved so far", icon=":material/refresh:")
    stopped = not jobs and (result.solves_left or len(result.failures))
    if stopped and st.button("Resume" if result.solves_left else "Try the failed points again"):
        running.submit_sweep(running.prepare_again(result, runs.default_scheduler()))
        st.rerun()
    if not result.record["solves"]:
        return
    report = sweep_report(result, year)
    show_findings(report)
    if not result.solves_left and (until := later_stage(result.stage)):
        with plain_errors():
            task = running.prepare_again(result, runs.default_scheduler(), until)
            running.submit_sweep(task)
            st.query_params["sweep"] = task.id
            st.rerun()
    show_figures(report)
    for table in report.tables:
        show_table(table, year)
    point_links(result, year)


def point_links(result: SweepResult, year: int) -> None:
    solved, points = result.points[result.points["year"] == year], result.sweep.points
    rows = {result.sweep.words(points[row.point]): row for row in solved.itertuples()}
    if not rows:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        row = rows[st.selectbox("Look closer at a point", list(rows), width=420)]
        st.page_link(page_path("run"), label="Open its run", query_params={"run": row.run})
        if isinstance(row.run_without, str) and row.run_without != row.run:
            # The unchanged case is set against a preview on that preview's own steps.
            alike = row.baseline_without if row.run == row.baseline else row.run
            query = {"runs": f"{row.run_without},{alike}"}
            st.page_link(page_path("savings"), label="See why it saves", query_params=query)


start_page("Sweeps", "How does the plan change as a cost, a limit or a price does?")
stored, problems = stored_sweeps()
if problems:
    st.warning(fault_list(problems), icon=":material/warning:")
names = {entry.name for entry in library.entries() if entry.key == study.case_key()}
of_study = [result.id for result in stored if result.record["case_name"] in names]
by_id = {result.id: result for result in sorted(stored, key=lambda each: each.id not in of_study)}
views, view = {"results": "Results", "new": "New sweep"}, "new"
if stored:
    usual = "results" if of_study or "sweep" in st.query_params else "new"
    view = pick("Show", list(views), "view", usual, views.__getitem__, buttons=True, labelled=False)
if view == "new":
    examples()
    with plain_errors():
        sweep_form()
    st.stop()

with st.container(horizontal=True, vertical_alignment="bottom"):
    shown = by_id[pick("Sweep", list(by_id), "sweep", words=lambda i: words(by_id[i]), width=560)]
    chosen_year = pick_year(shown.years)
    with st.popover("Delete", type="tertiary", icon=":material/delete:", key=f"delete-{shown.id}"):
        st.markdown("Delete this sweep, and the runs of its points, for good?")
        if st.button("Delete this sweep", type="primary"):
            running.delete_sweep(shown.id)
            st.rerun()
show_sweep(shown.id, chosen_year)

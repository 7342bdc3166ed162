"""An analysis on a page: its words, its export and its jobs."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from gts_core import runs
from gts_core.analysis import get_what_if, submit_what_if
from gts_core.analysis.report import Report
from gts_core.analysis.stages import as_what_if, least_stage
from gts_core.report.difference import STAGES, Stage
from gts_core.report.export import FORMATS, safe_file_name
from gts_core.runs import Job
from pages.results.display import show_charts
from pages.widgets.jobs import follow_jobs
from pages.widgets.shell import escape, plain_errors
from results_db import Run

_EXPORTS = ("excel", "html", "csv", "markdown", "latex")
_GO_ON = {"checked": "Check at full detail", "full": "Solve at full detail"}
_ASKED = "analysis.asked"


def show_findings(report: Report) -> None:
    """The warnings, then the sentences beside the export."""
    for warning in report.warnings:
        st.warning(escape(warning), icon=":material/warning:")
    if report.sentences:
        words, menu = st.container(border=True).columns([7, 1])
        words.markdown("  \n".join(map(escape, report.sentences)))
        with menu.container(horizontal_alignment="right"):
            _export_menu(report)


def later_stage(stage: Stage) -> Stage | None:
    """Buttons for the stages after `stage`, and the one that was clicked."""
    later = STAGES[STAGES.index(stage) + 1 :]
    with st.container(horizontal=True):
        clicked = [each for each in later if st.button(_GO_ON[each], icon=":material/verified:")]
    return next(iter(clicked), None)


def offer_later_stages(chosen: Sequence[Run], param: str) -> None:
    """Takes the runs in the address as `param` further, and puts the better ones in their place."""
    if until := later_stage(least_stage(chosen)):
        with plain_errors():
            job = submit_what_if(*as_what_if(chosen), until=until, label=chosen[-1].name)
            st.session_state[_ASKED] = chosen[-1].id, job.id
    run_id, job_id = st.session_state.get(_ASKED, (None, None))
    if run_id != chosen[-1].id:
        return
    for job in follow_jobs(lambda: [each for each in runs.jobs() if each.id == job_id]):
        if job.state == "done":
            del st.session_state[_ASKED]
            found = get_what_if(job.tags[runs.ANSWERS])
            better = [run.id for run in (found.baseline, found.run) if run][-len(chosen) :]
            st.query_params[param] = ",".join(better)
            st.rerun()


def show_figures(report: Report, across: int = 2) -> None:
    if figures := report.figures():
        show_charts(*figures, across=across)


def show_open_jobs(tag: str, value: str) -> list[Job]:
    """Live cards for the jobs so tagged that are under way, or did not get to their end."""
    return follow_jobs(
        lambda: [job for job in runs.jobs() if job.tags.get(tag) == value and job.state != "done"]
    )


def _export_menu(report: Report) -> None:
    with st.popover("Export", icon=":material/download:"):
        for kind in map(FORMATS.__getitem__, _EXPORTS):
            st.download_button(
                kind.title,
                partial(report.as_bytes, kind.suffix),
                safe_file_name(report.title) + kind.suffix,
                kind.mime,
                on_click="ignore",
                type="tertiary",
            )

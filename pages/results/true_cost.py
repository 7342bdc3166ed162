"""“Check at full detail”: what the plan of a preview really costs."""

from contextlib import suppress

import streamlit as st

from gts_core import runs
from gts_core.analysis import get_what_if
from gts_core.errors import InputError
from gts_core.report.comparison import Comparison
from gts_core.report.provenance import PREVIEW_CAUTION
from gts_core.report.true_cost import true_cost
from pages.results.display import show_table
from pages.results.managing import reopen
from pages.results.pickers import link_to
from pages.widgets.jobs import follow_jobs
from pages.widgets.shell import page_path, plain_errors
from results_db import Run


def best_runs(what_if_id: str) -> list[Run]:
    """The baseline and run of a what-if's latest stage. There are none before its first."""
    with suppress(InputError):
        answer = get_what_if(what_if_id)
        return list(dict.fromkeys(filter(None, (answer.baseline, answer.run))))
    return []


def show_true_cost(comparison: Comparison) -> None:
    *others, run = comparison.runs
    if runs.ANSWERS in run.tags and all(each.id == run.tags["baseline"] for each in others):
        _next_stage(run)
    else:
        _checks(comparison)


def _next_stage(run: Run) -> None:
    """A what-if has stages of its own."""
    best = best_runs(run.tags[runs.ANSWERS])
    if best and run != best[-1]:
        label, icon = "A later stage of this what-if is ready", ":material/arrow_forward:"
        st.page_link(page_path("compare"), label=label, icon=icon, query_params=link_to(best))
    elif run.detail == "preview":
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown("**A preview's costs are estimates.**", width="stretch")
            if st.button("Check it", type="primary"):
                reopen(run, go=True)


def _checks(comparison: Comparison) -> None:
    labelled = zip(comparison.labels, comparison.runs, strict=True)
    previews = {label: run for label, run in labelled if run.detail == "preview"}
    if not previews:
        return
    checks = {label: runs.check_of(run) for label, run in previews.items()}
    checked = {label: (previews[label], check) for label, check in checks.items() if check}
    with st.container(border=True), plain_errors():
        if checked:
            show_table(true_cost(checked))
        if unchecked := [run for label, run in previews.items() if label not in checked]:
            _offer(unchecked)
            return
        true = [
            checks.get(label) or run
            for label, run in zip(comparison.labels, comparison.runs, strict=True)
        ]
        # A preview may be compared with its own check.
        true = list(dict.fromkeys(true))
        label, icon = "Open the results at full detail", ":material/arrow_forward:"
        st.page_link(page_path("compare"), label=label, icon=icon, query_params=link_to(true))


def _offer(previews: list[Run]) -> None:
    ids = {run.id for run in previews}

    def their_jobs() -> list[runs.Job]:
        listed = runs.jobs()
        return [job for job in listed if job.tags.get(runs.CHECKS) in ids and job.state != "done"]

    under_way = {job.tags[runs.CHECKS] for job in their_jobs() if job.active}
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "**A preview's costs are estimates**, from fewer steps and scenarios. A check "
            f"dispatches its plan over all of them, and stores the true cost. {PREVIEW_CAUTION}",
            width="stretch",
        )
        if st.button("Check at full detail", type="primary", disabled=under_way == ids):
            with st.spinner("Adding the check to the queue"):
                for run in previews:
                    runs.submit(runs.check_request(run))
            st.rerun()
    shown = follow_jobs(their_jobs)
    # A check that ended between the two looks has no card to refresh the page.
    if not any(job.active for job in shown) and any(map(runs.check_of, previews)):
        st.rerun()

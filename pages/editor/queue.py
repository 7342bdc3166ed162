"""The workspace's queue, with the way from each finished solve to its results."""

from functools import cache

import streamlit as st

from gts_core import runs
from gts_core.runs import Job, studies
from pages.results.pickers import link_to
from pages.results.true_cost import best_runs
from pages.widgets.jobs import follow_jobs
from pages.widgets.shell import page_path, plain_errors
from results_db import Run

_RECENT = 6


def queue_panel() -> None:
    st.subheader("Queue", anchor=False)
    everything = st.session_state.get("whole-queue", False)

    def listed() -> list[Job]:
        newest = enumerate(runs.jobs())
        return [job for position, job in newest if everything or job.active or position < _RECENT]

    # Read after the jobs, so that every job seen as done has its run here.
    stored = cache(lambda: {run.id: run for run in runs.list_runs()})
    jobs = follow_jobs(listed, lambda job: _result_links(job, stored()))
    if not jobs:
        st.info("The queue is empty. Choose a case and press Solve.")
        return
    st.caption("Solves go on if you reload or close this page.")
    if len(jobs) >= _RECENT:
        st.toggle("Show older jobs", key="whole-queue")


def _result_links(job: Job, stored: dict[str, Run]) -> None:
    shown = _runs_of(job, stored)
    if not shown:
        return
    run = shown[-1]
    checked = any(other.tags.get(runs.CHECKS) == run.id for other in stored.values())
    if run.detail == "preview" and not checked and runs.ANSWERS not in job.tags:
        hint = "Runs this plan through every step and scenario, for its true cost."
        if st.button("Check at full detail", f"check-{job.id}", hint, type="tertiary"):
            with plain_errors():
                runs.submit(runs.check_request(run))
                st.rerun()
    if st.button("Results", f"results-{job.id}"):
        st.switch_page(page_path("compare"), query_params=link_to(shown))


def _runs_of(job: Job, stored: dict[str, Run]) -> list[Run]:
    if runs.ANSWERS in job.tags:
        return best_runs(job.tags[runs.ANSWERS])
    return studies.with_baseline(stored[job.run]) if job.run in stored else []

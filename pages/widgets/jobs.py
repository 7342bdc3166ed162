"""Jobs of the queue on a page: live progress, cancel, retry and the log."""

import time
from collections.abc import Callable

import streamlit as st

from gts_core import runs
from gts_core.editing.words import screen_words
from gts_core.runs import Job
from pages.widgets.shell import escape, plain_errors

REFRESH_SECONDS = 1.0
_LOG_CHARACTERS = 20_000
_BADGES = {
    "queued": ":gray-badge[Waiting]",
    "running": ":blue-badge[Running]",
    "done": ":green-badge[Done]",
    "failed": ":red-badge[Failed]",
    "cancelled": ":orange-badge[Cancelled]",
}


def follow_job(job_id: str) -> Job:
    """Shows one job, live, and returns it as it stands. The page runs again when it ends."""
    return follow_jobs(lambda: [runs.job(job_id)])[0]


def follow_jobs(
    read: Callable[[], list[Job]], actions: Callable[[Job], None] | None = None
) -> list[Job]:
    """As `follow_job`, for the jobs that `read` lists. `actions` adds buttons to a job's row."""
    at_first = read()
    active = {job.id for job in at_first if job.active}

    @st.fragment(run_every=REFRESH_SECONDS if active else None)
    def live() -> None:
        with plain_errors():
            jobs = read()
            for job in jobs:
                _card(job, actions)
            # After the cards, or a click on one of their buttons could be lost.
            if {job.id for job in jobs if job.active} != active:
                st.rerun()

    live()
    return at_first


def duration_words(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def _card(job: Job, actions: Callable[[Job], None] | None) -> None:
    with st.container(border=True, key=f"job-{job.id}"):
        with st.container(horizontal=True, vertical_alignment="center"):
            heading = f"{_BADGES[job.state]} **{escape(job.title)}** :gray[{_timing(job)}]"
            st.markdown(heading, width="stretch")
            if actions:
                actions(job)
            _stop_or_restart(job)
            show_log = st.toggle("Log", key=f"log-{job.id}")
        if job.state == "running":
            doing = "stopping" if job.cancelling else str(job.progress) or "starting"
            st.progress(min(max(job.progress.fraction, 0.0), 1.0), escape(doing))
        elif job.state == "failed":
            st.error(escape(screen_words(job.error or "")), icon=":material/error:")
        if show_log:
            log = runs.job_log(job.id)[-_LOG_CHARACTERS:]
            st.code(log or "Nothing is logged.", language=None, height=220, wrap_lines=True)


def _stop_or_restart(job: Job) -> None:
    if job.active and st.button("Cancel", key=f"cancel-{job.id}", disabled=job.cancelling):
        runs.cancel(job.id)
        st.rerun()
    resumes = "Starts again after the last finished year."
    if job.state in ("failed", "cancelled") and st.button("Retry", f"retry-{job.id}", resumes):
        runs.retry(job.id)
        st.rerun()


def _timing(job: Job) -> str:
    if job.started is None:
        return time.strftime("added %d %b, %H:%M", time.localtime(job.submitted))
    if job.finished is None:
        return duration_words(time.time() - job.started)
    ended = time.strftime("%d %b, %H:%M", time.localtime(job.finished))
    if job.finished == job.started:
        return f"solved before · {ended}"
    return f"{duration_words(job.finished - job.started)} · {ended}"

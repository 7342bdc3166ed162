"""What can be done with the runs in view: rename, edit again, delete."""

from functools import partial

import streamlit as st

from gts_core import runs
from gts_core.report.comparison import Comparison
from gts_core.runs import studies
from pages.editor import session
from pages.results.pickers import run_facts
from pages.widgets.shell import escape, page_path, plain_errors
from results_db import Run


def runs_menu(comparison: Comparison) -> None:
    menu = st.popover("Rename, reopen", type="tertiary", key="runs", on_change="rerun")
    if menu.open:
        with menu, st.container(width=420):
            # The edits come first: they are what one mostly came for.
            for run in reversed(comparison.runs):
                with st.container(key=f"run-{run.id}", gap="xsmall"), plain_errors():
                    _card(run)


def reopen(run: Run, go: bool = False) -> None:
    """Goes to the levers, set as they were for the run. Undo brings back the edits before."""
    entry, case = studies.reopened(run)
    session.keep(session.draft_of(entry).discarded().with_case(case))
    st.switch_page(
        page_path("start"), query_params={"case": entry.key} | ({"go": "1"} if go else {})
    )


def _card(run: Run) -> None:
    key = f"name-{run.id}"
    st.text_input(
        escape(f"Name ({run_facts(run)})"),
        run.name,
        max_chars=runs.LONGEST_NAME,
        key=key,
        on_change=partial(_rename, run, key),
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Reopen for editing", f"reopen-{run.id}", type="tertiary"):
            reopen(run)
        if run.precomputed:
            return
        if st.button("Delete", f"delete-{run.id}", type="tertiary"):
            st.button("Delete for good", type="primary", on_click=_delete, args=(run,))


def _rename(run: Run, key: str) -> None:
    with plain_errors():
        st.session_state[key] = runs.rename_run(run, st.session_state[key]).name


def _delete(run: Run) -> None:
    with plain_errors():
        # Or an earlier stage of its what-if would take its place.
        own = run.tags.get(runs.ANSWERS)
        stages = [r for r in runs.list_runs(parts=True) if own and r.tags.get(runs.ANSWERS) == own]
        runs.delete_run(*(stages or [run]))
        st.session_state["runs"] = False
        for param in ("run", "runs"):
            st.query_params.pop(param, None)

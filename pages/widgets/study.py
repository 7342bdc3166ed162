"""The current study, which follows the user from page to page: a case, and the runs in view."""

from collections.abc import Sequence

import streamlit as st

from gts_core import runs
from gts_core.case import library
from gts_core.runs import studies
from results_db import Run

_CASE, _RUNS = "study.case", "study.runs"


def case_key() -> str:
    """In a new session, the case of the user's latest run, or else the first bundled one."""
    if _CASE not in st.session_state:
        entries = library.entries()
        own = (run for run in runs.list_runs() if not run.precomputed)
        found = (studies.entry_of(run, entries) for run in own)
        first = next(filter(None, found), entries[0] if entries else None)
        st.session_state[_CASE] = first.key if first else ""
    return st.session_state[_CASE]


def follow_case(key: str | None) -> None:
    if key != st.session_state.get(_CASE):
        st.session_state.pop(_RUNS, None)
    if key is None:
        st.session_state.pop(_CASE, None)
    else:
        st.session_state[_CASE] = key


def run_ids() -> list[str]:
    """The runs last in view, the baseline first. There are none after a change of case."""
    return st.session_state.get(_RUNS, [])


def follow_runs(shown: Sequence[Run]) -> None:
    """Runs of another system make that the current study."""
    entries = library.entries()
    found = [entry for run in shown if (entry := studies.entry_of(run, entries))]
    if found and case_key() not in (entry.key for entry in found):
        bases = {entry.base for entry in found}
        follow_case(next((entry for entry in found if entry.key in bases), found[0]).key)
    st.session_state[_RUNS] = [run.id for run in shown]

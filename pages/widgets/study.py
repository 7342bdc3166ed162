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


def current_runs() -> list[Run]:
    """The runs last in view, the baseline first, until a newer run is there to be looked at."""
    listed = runs.list_runs()
    newest_then, shown = st.session_state.get(_RUNS, (None, []))
    stored = {run.id: run for run in runs.list_runs(parts=True)}
    if shown and newest_then == _newest(listed) and all(run_id in stored for run_id in shown):
        return [stored[run_id] for run_id in shown]
    if _CASE not in st.session_state and (own := [r for r in listed if not r.precomputed]):
        # It may be of a case that is not in the library, solved in a terminal.
        return studies.with_baseline(own[0])
    entry = next((entry for entry in library.entries() if entry.key == case_key()), None)
    return studies.latest_runs(entry) if entry else []


def follow_runs(shown: Sequence[Run]) -> None:
    """Runs of another system make that the current study."""
    entries = library.entries()
    found = [entry for run in shown if (entry := studies.entry_of(run, entries))]
    if found and st.session_state.get(_CASE) not in [entry.key for entry in found]:
        bases = {entry.base for entry in found}
        follow_case(next((entry for entry in found if entry.key in bases), found[0]).key)
    st.session_state[_RUNS] = _newest(runs.list_runs()), [run.id for run in shown]


def _newest(listed: Sequence[Run]) -> str | None:
    return listed[0].id if listed else None

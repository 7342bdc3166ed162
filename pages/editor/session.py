"""One browser tab's drafts, and the case that it has open."""

from collections.abc import Callable

import streamlit as st

from gts_core.case import library
from gts_core.case.library import Entry
from gts_core.editing.draft import Draft
from gts_core.errors import GtsError
from gts_core.runs.queue.failures import EXPECTED, explain
from pages.widgets.shell import escape

_DRAFTS, _OPEN, _NOTICES = "editor.drafts", "editor.open", "editor.notices"
_LEAVE_GUARD = "<script>window.onbeforeunload = {}</script>"


def pick_case() -> Entry:
    """The case picker. The URL holds its choice, and Cases and Solve share it."""
    # A case that was deleted elsewhere stays here for as long as it has unsaved edits.
    entries = {entry.key: entry for entry in library.entries()}
    for key, draft in _drafts().items():
        if key not in entries and draft.changed:
            entries[key] = draft.entry
    if not entries:
        raise GtsError("There are no cases, not even the bundled ones. Install GTS Explorer again.")
    asked = st.query_params.get("case") or st.session_state.get(_OPEN)
    by_name = {entry.name: key for key, entry in entries.items()}
    key = asked if asked in entries else by_name.get(asked or "", next(iter(entries)))
    if asked and asked not in (key, entries[key].name):
        notify(f"There is no case “{asked}” now, so “{entries[key].name}” is open.")
    open_case(key)
    # The key changes with the list, or the box would go on showing a name from before a rename.
    widget = f"case-{hash(tuple(by_name.items()))}"
    st.session_state[widget] = key
    st.selectbox(
        "Case",
        entries,
        format_func=lambda each: entries[each].name,
        key=widget,
        on_change=lambda: open_case(st.session_state[widget]),
        width=380,
    )
    return entries[key]


def open_case(key: str | None) -> None:
    st.session_state[_OPEN] = key
    if key is None:
        st.query_params.pop("case", None)
    elif st.query_params.get("case") != key:
        st.query_params["case"] = key


def draft_of(entry: Entry) -> Draft:
    """A draft without edits follows what others save."""
    draft = _drafts().get(entry.key)
    if draft is None or (draft.entry.revision != entry.revision and not draft.changed):
        draft = keep(Draft.open(entry.key))
    return draft


def keep(draft: Draft) -> Draft:
    _drafts()[draft.entry.key] = draft
    return draft


def drop(key: str) -> None:
    _drafts().pop(key, None)


def edit(key: str, change: Callable[[Draft], Draft]) -> None:
    """For callbacks: changes the draft as it is by now, or says why not."""
    try:
        keep(change(_drafts()[key]))
    except EXPECTED as error:
        notify(str(explain(error)), ":material/error:")


def notify(text: str, icon: str = ":material/info:") -> None:
    """A toast that outlives a rerun."""
    st.session_state.setdefault(_NOTICES, []).append((text, icon))


def finish_page() -> None:
    """Shows the notices, and has the browser ask before a reload would lose unsaved edits."""
    unsaved = any(draft.changed for draft in _drafts().values())
    handler = "event => event.preventDefault()" if unsaved else "null"
    st.html(_LEAVE_GUARD.format(handler), unsafe_allow_javascript=True)
    for text, icon in st.session_state.pop(_NOTICES, []):
        st.toast(escape(text), icon=icon, duration="long")


def _drafts() -> dict[str, Draft]:
    return st.session_state.setdefault(_DRAFTS, {})

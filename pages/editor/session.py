"""One browser tab's drafts, and the case that it has open."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import streamlit as st

from gts_core.case import library
from gts_core.case.library import Entry
from gts_core.editing.desk import Desk
from gts_core.editing.draft import Draft
from gts_core.errors import GtsError
from gts_core.runs.queue.failures import EXPECTED, explain
from pages.widgets import study
from pages.widgets.shell import escape

_DESK, _NOTICES = "editor.desk", "editor.notices"


def pick_case() -> Entry:
    """The case picker. The address holds its choice, which is the current study."""
    # A case that was deleted elsewhere stays here for as long as it has unsaved edits.
    entries = {entry.key: entry for entry in library.entries()}
    asked = st.query_params.get("case") or study.case_key()
    if asked and asked not in entries and "draft" in st.query_params:
        _resume_once(asked)
    for key, draft in desk().drafts.items():
        if key not in entries and draft.changed:
            entries[key] = draft.entry
    if not entries:
        raise GtsError("There are no cases, not even the bundled ones. Install GTS Explorer again.")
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
    study.follow_case(key)
    if key is None:
        st.query_params.pop("case", None)
    elif st.query_params.get("case") != key:
        st.query_params["case"] = key


def draft_of(entry: Entry) -> Draft:
    """The address names the draft, so that a reload finds this tab's and not another's."""
    _resume_once(entry.key)
    draft_id = desk().draft_id(entry.key)
    if draft_id is None:
        st.query_params.pop("draft", None)
    elif st.query_params.get("draft") != draft_id:
        st.query_params["draft"] = draft_id
    return desk().current(entry)


def keep(draft: Draft) -> Draft:
    try:
        desk().keep(draft)
    except OSError as error:
        notify(f"This edit will not outlive a reload. {explain(error)}", ":material/warning:")
    return draft


def drop(key: str) -> None:
    desk().drop(key)


def edit(key: str, change: Callable[[Draft], Draft]) -> None:
    """For callbacks: changes the draft as it is by now, or says why not."""
    with _errors_as_notices():
        keep(change(desk().drafts[key]))


def resume(key: str, draft_id: str | None) -> None:
    with _errors_as_notices():
        kept = desk().resume(key, draft_id)
        if kept and kept.id != draft_id:
            notify("Your unsaved edits are as you left them.", ":material/history:")


def notify(text: str, icon: str = ":material/info:") -> None:
    """A toast that outlives a rerun."""
    st.session_state.setdefault(_NOTICES, []).append((text, icon))


def finish_page() -> None:
    for text, icon in st.session_state.pop(_NOTICES, []):
        st.toast(escape(text), icon=icon, duration="long")


def desk() -> Desk:
    return st.session_state.setdefault(_DESK, Desk())


def _resume_once(key: str) -> None:
    """The address speaks only of a session's first draft: later it may be another case's."""
    if key not in desk().drafts:
        resume(key, None if desk().drafts else st.query_params.get("draft"))


@contextmanager
def _errors_as_notices() -> Iterator[None]:
    try:
        yield
    except EXPECTED as error:
        notify(str(explain(error)), ":material/error:")

"""Cases as wholes: save, undo, clone, rename, delete, download and run."""

from functools import partial
from typing import Literal

import streamlit as st

from gts_core.case import case_bytes, library
from gts_core.case.library import Entry
from gts_core.editing.draft import Draft
from gts_core.editing.words import describe
from gts_core.runs import studies
from pages.editor import session
from pages.widgets.shell import escape, fault_list, page_path, plain_errors

DOWNLOADS: dict[Literal["xlsx", "zip"], tuple[str, str]] = {
    "xlsx": ("Excel workbook", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "zip": ("Zip of CSV files", "application/zip"),
}


def case_buttons(entry: Entry, draft: Draft | None) -> None:
    """Without a draft the case cannot be opened, and can only be deleted."""
    valid = draft is not None and not draft.faults
    own = "Bundled cases never change." if entry.bundled else None
    if st.button("Clone", icon=":material/content_copy:", disabled=not valid) and draft:
        _clone(draft)
    fixed = entry.bundled or draft is None
    if st.button("Rename", icon=":material/edit:", disabled=fixed, help=own) and draft:
        _rename(draft)
    if st.button("Delete", icon=":material/delete:", disabled=entry.bundled, help=own):
        _delete(entry)
    if draft:
        with st.popover("Download", icon=":material/download:", disabled=not valid):
            for suffix, (label, mime) in DOWNLOADS.items():
                name = f"{library.file_stem(entry.name)}.{suffix}"
                data = partial(case_bytes, draft.case, suffix)
                st.download_button(label, data, name, mime, on_click="ignore", width="stretch")
            st.caption("As on screen, with any unsaved edits.")


def status_bar(entry: Entry, draft: Draft) -> None:
    key = entry.key
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            faults = fault_list(describe(draft, fault) for fault in draft.faults)
            about = faults or escape(draft.case.description) or None
            st.markdown(_status(draft), help=about, width="stretch")
            st.button(
                "Undo",
                icon=":material/undo:",
                disabled=draft.previous is None,
                on_click=session.edit,
                args=(key, lambda latest: latest.previous or latest),
            )
            st.button(
                "Discard edits",
                disabled=not draft.changed,
                on_click=session.edit,
                args=(key, Draft.discarded),
            )
            # Always live: a click that ends the typing of a first edit must not be lost.
            if st.button("Save as a clone" if entry.bundled else "Save", icon=":material/save:"):
                _save(draft)
            _run_button(entry, draft)
        if draft.entry.revision != entry.revision:
            st.warning(
                "Someone has saved this case since you opened it, so yours cannot replace theirs. "
                "Clone it to keep your edits, or discard them to see theirs.",
                icon=":material/warning:",
            )


def _run_button(entry: Entry, draft: Draft) -> None:
    """Until one's own case has been solved, its edits are set-up and no what-if."""
    solved = studies.run_of(draft.saved) is not None
    saving = not entry.bundled and not solved
    unedited = "See the results" if solved else "Solve"
    label = "Save and solve" if saving else "Run the what-if" if draft.changed else unedited
    if not st.button(label, "run-draft", type="primary", icon=":material/arrow_forward:"):
        return
    if draft.faults:
        session.notify("Correct the faults first.", ":material/error:")
        return
    with plain_errors():
        if saving and draft.changed:
            session.keep(draft.save())
        go = {"go": "1"} if draft.changed or not solved else {}
        st.switch_page(page_path("start"), query_params={"case": entry.key} | go)


def _status(draft: Draft) -> str:
    case = draft.case
    if count := len(draft.faults):
        badge = f":red-badge[{count} fault{'s' * (count > 1)} to correct]"
    elif draft.changed:
        badge = ":orange-badge[Unsaved edits]"
    else:
        badge = ":gray-badge[Bundled]" if draft.entry.bundled else ":green-badge[Saved]"
    years = "–".join(map(str, dict.fromkeys((case.years[0], case.years[-1]))))
    counts = {"zone": len(case.table("zones")), "scenario": len(case.scenarios), "step": case.steps}
    sizes = [f"{count:,} {noun}{'s' * (count > 1)}" for noun, count in counts.items()]
    return f"{badge} :gray[{' · '.join([years, *sizes])} of {case.step_hours:g} h]"


def _save(draft: Draft) -> None:
    if draft.entry.bundled and not draft.faults:
        _clone(draft)
    elif draft.changed:
        session.edit(draft.entry.key, Draft.save)
        st.rerun()


@st.dialog("Clone this case")
def _clone(draft: Draft) -> None:
    edits = "The clone takes your unsaved edits. " if draft.changed else ""
    st.caption(f"{edits}“{escape(draft.entry.name)}” stays as it is stored.")
    name = _ask_name(library.free_name(draft.entry.name), "Create clone")
    if name is not None:
        with plain_errors():
            clone = session.keep(draft.save_as(name))
            session.drop(draft.entry.key)
            session.open_case(clone.entry.key)
            st.rerun()


@st.dialog("Rename this case")
def _rename(draft: Draft) -> None:
    name = _ask_name(draft.entry.name, "Change name")
    if name is not None:
        with plain_errors():
            session.keep(draft.renamed(name))
            st.rerun()


def _ask_name(suggestion: str, action: str) -> str | None:
    with st.form("case-name", border=False):
        name = st.text_input("Name", suggestion)
        return name if st.form_submit_button(action, type="primary") else None


@st.dialog("Delete this case")
def _delete(entry: Entry) -> None:
    st.markdown(f"“{escape(entry.name)}” will be gone for everyone. Its runs and clones stay.")
    if st.button("Delete for good", type="primary"):
        with plain_errors():
            if entry.key in {each.key for each in library.entries()}:
                library.delete(entry.key)
            session.drop(entry.key)
            session.open_case(None)
            st.rerun()

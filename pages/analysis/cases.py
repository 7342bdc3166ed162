"""Choosing a case for an analysis."""

import streamlit as st

from gts_core.case import Case, library
from pages.editor import session
from pages.widgets import study


def pick_case(label: str, key: str, help: str = "") -> tuple[Case, str]:
    """A bundled or saved case, and its key. It starts at the current study's."""
    names = {entry.key: entry.name for entry in library.entries() if not entry.problem}
    index = next((i for i, each in enumerate(names) if each == study.case_key()), 0)
    chosen = st.selectbox(
        label, list(names), index, names.__getitem__, key=key, help=help or None, width=320
    )
    if (draft := session.desk().drafts.get(chosen)) and draft.changed:
        st.caption("As saved, without your edits. To use them, save them on Cases.", width=220)
    return library.load(chosen)[0], chosen

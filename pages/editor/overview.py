"""The tabs that show a case: its network, and what differs from its base."""

import pandas as pd
import streamlit as st

from gts_core.case import Case, differences, library
from gts_core.editing import figures
from gts_core.editing.draft import Draft
from pages.editor.tables import table_editor


def network_tab(draft: Draft) -> None:
    years = draft.case.years
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Zones and existing limits", anchor=False)
        year = st.selectbox("Year", years, label_visibility="collapsed", width=100)
    st.plotly_chart(figures.network(draft.case, year), config={"displayModeBar": False})
    table_editor(draft, "lines")


def differences_tab(draft: Draft) -> None:
    if draft.faults:
        st.info("What has been typed since the first fault is not listed until it is corrected.")
    if draft.changed:
        st.subheader("Unsaved edits", anchor=False)
        _differences(draft.saved, draft.case, "Saved", "Now")
    others = {entry.key: entry.name for entry in library.entries() if entry.key != draft.entry.key}
    base = draft.entry.base if draft.entry.base in others else None
    st.subheader("Against its base case" if base else "Against another case", anchor=False)
    chosen = st.selectbox(
        "Compare with",
        others,
        list(others).index(base) if base else None,
        format_func=lambda key: f"{others[key]} (its base)" if key == base else others[key],
        placeholder="Choose a case",
        width=380,
    )
    if chosen:
        _differences(library.load(chosen)[0], draft.case, others[chosen], "This case")
    else:
        st.caption("This case was not made from another. Choose any case to list what differs.")


def _differences(before: Case, after: Case, before_name: str, after_name: str) -> None:
    found: pd.DataFrame = differences(before, after)
    if found.empty:
        st.info("No input of the model differs.")
        return
    headings = ("Table", "Name", "Input", "Year", before_name, after_name)
    st.dataframe(found, hide_index=True, column_config=dict(zip(found, headings, strict=True)))
    st.caption(f"{len(found):,} difference{'s' * (len(found) > 1)}")

"""Cases: open, edit and keep the inputs of a study."""

import streamlit as st

from pages.editor import overview, session, toolbar
from pages.editor.controls import sections
from pages.editor.policies import policies_tab
from pages.editor.series import series_tab
from pages.editor.settings import settings_tab
from pages.editor.storage import storage_tab
from pages.editor.summary import summary_tab
from pages.editor.tables import tables_tab
from pages.widgets.shell import plain_errors, start_page

TABS = {
    "Summary": summary_tab,
    "Storage": storage_tab,
    "Policies": policies_tab,
    "Tables": tables_tab,
    "Settings": settings_tab,
    "Series": series_tab,
    "Network": overview.network_tab,
    "Differences": overview.differences_tab,
}

start_page("Cases")
top = st.container(horizontal=True, vertical_alignment="bottom")
with top:
    entry = session.pick_case()
draft = None
with plain_errors():
    draft = session.draft_of(entry)
with top:
    toolbar.case_buttons(entry, draft)
if draft:
    toolbar.status_bar(entry, draft)
    sections(draft, "tab", TABS)
session.finish_page()

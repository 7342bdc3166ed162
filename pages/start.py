"""The current study's answer."""

import streamlit as st

from gts_core.report.comparison import Comparison
from pages.results.view import show_results
from pages.widgets import study
from pages.widgets.shell import page_path, start_page

start_page("What should this grid build, and what is storage worth?")
st.page_link(page_path("cases"), label="Try your own costs", icon=":material/edit:")
if shown := study.current_runs():
    show_results(Comparison(shown))
else:
    st.info("There are no runs yet.")

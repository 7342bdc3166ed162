"""Solve: queue runs, and follow them."""

import streamlit as st

from pages.editor import session
from pages.editor.launch import launcher
from pages.editor.queue import queue_panel
from pages.widgets.shell import plain_errors, start_page

start_page("Solve", "One run, with your own choice of years and detail, and the queue of all jobs.")
left, right = st.columns([1, 2], gap="large")
with left, plain_errors():
    launcher(session.draft_of(session.pick_case()))
with right, plain_errors():
    queue_panel()
session.finish_page()

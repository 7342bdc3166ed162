"""What if: the levers, and beside them what they do to the plan."""

import streamlit as st

from pages.editor import session
from pages.what_if.levers import show_earlier, show_levers, show_undo
from pages.what_if.outcome import show_outcome
from pages.what_if.question import Question
from pages.widgets.shell import plain_errors, start_page

start_page("What if", heading=False)
with st.container(horizontal=True, wrap=False, gap="medium", key="what-if"):
    panel = st.container(width=290, key="levers", gap="xsmall")
    outcome = st.container(key="outcome")
with panel:
    st.title("What if…", anchor=False)
    draft = session.draft_of(session.pick_case())
    show_levers(draft)
    show_earlier(draft)
    question = Question(draft)
    with st.container(key="go", gap="xsmall"):
        clicked = st.button(
            question.action,
            type="primary",
            icon=":material/play_arrow:",
            width="stretch",
            disabled=bool(draft.faults),
        )
        show_undo(draft)
with outcome:
    # Other pages start the what-if through the address.
    if st.query_params.pop("go", None) or clicked:
        with plain_errors():
            question.start()
    with plain_errors():
        show_outcome(question)
session.finish_page()

"""The manual, from the files that come with the program."""

import streamlit as st

from pages.widgets.manual_text import topic_text, topics
from pages.widgets.shell import escape, page_path, start_page

start_page("Manual", heading=False)
listed = topics()
shown = st.query_params.get("page", "")
shown = shown if shown in listed else next(iter(listed))
with st.container(horizontal=True, wrap=False, gap="large"):
    with st.container(width=200, gap=None, key="contents"):
        for topic, title in listed.items():
            place = st.container(key="this-topic" if topic == shown else None)
            place.page_link(page_path("manual"), label=escape(title), query_params={"page": topic})
    st.container(key="manual").markdown(topic_text(shown))

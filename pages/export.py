"""Runs as files."""

from functools import partial

import streamlit as st

from gts_core.report.comparison import MOST_RUNS, Comparison
from gts_core.report.export import FORMATS, export_bytes, export_file_name
from gts_core.report.tables import all_tables
from pages.results.answer import show_badges
from pages.results.display import show_table
from pages.results.pickers import pick_runs
from pages.widgets.address import pick
from pages.widgets.shell import escape, plain_errors, start_page

GROUPS = {
    "To read and present": ("html", "appendix", "png", "svg"),
    "Tables": ("excel", "csv", "markdown", "latex"),
    "For your own analysis": ("parquet", "duckdb"),
}
# These take seconds or can fail, so they are made in plain sight before they are offered.
SLOW = ("png", "svg", "parquet", "duckdb")


def offer(key: str) -> None:
    kind, make = FORMATS[key], partial(export_bytes, comparison, key)
    download = partial(
        st.download_button,
        "Download",
        file_name=export_file_name(comparison, key),
        mime=kind.mime,
        key=f"download-{key}",
        on_click="ignore",
        icon=":material/download:",
    )
    with st.container(border=True, key=f"format-{key}"), plain_errors():
        row = st.container(horizontal=True, vertical_alignment="center", wrap=False)
        row.markdown(f"**{kind.title}**  \n:small[{escape(kind.help)}]", width="stretch")
        place = row.empty()
        if key not in SLOW:
            with place:
                download(make)
        elif place.button("Prepare", key=f"prepare-{key}", icon=":material/settings:"):
            with st.spinner("Making the file", show_time=True):
                data = make()
            with place:
                download(data, type="primary")


start_page("Export")
comparison = Comparison(pick_runs(at_most=MOST_RUNS))
for warning in comparison.warnings:
    st.warning(escape(warning), icon=":material/warning:")
show_badges(comparison)

for column, (title, keys) in zip(st.columns(len(GROUPS)), GROUPS.items(), strict=True):
    with column:
        st.subheader(title, anchor=False)
        for key in keys:
            offer(key)
        if "png" in keys:
            st.caption("For one chart of any year or week, use the camera in its corner.")
        if "parquet" in keys and any(run.hourly_weeks is not None for run in comparison.runs):
            st.caption(
                "Precomputed years have hourly results for a few weeks only. Solve the case to "
                "export them all."
            )

st.subheader("One table", anchor=False)
tables = {table.key: table for table in all_tables(comparison)}
titles = {key: table.title for key, table in tables.items()}
show_table(
    tables[
        pick(
            "Table",
            list(tables),
            "table",
            "capacity",
            titles.__getitem__,
            width=420,
            labelled=False,
        )
    ]
)

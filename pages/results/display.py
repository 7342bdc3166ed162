"""Charts and tables on a page."""

from html import escape

import plotly.graph_objects as go
import streamlit as st

from gts_core.report.comparison import Comparison
from gts_core.report.export import safe_file_name, to_csv
from gts_core.report.export.web import table_html
from gts_core.report.table import Table

# A longer table scrolls.
_MOST_ROWS = 30
# A narrower chart takes a row of its own.
_NARROWEST = 430
# Dragging zooms without them, and a longer bar covers the title.
_IDLE_BUTTONS = ["select2d", "lasso2d", "autoScale2d", "zoom2d", "pan2d", "zoomIn2d", "zoomOut2d"]


def show_charts(*figures: go.Figure, across: int = 2) -> None:
    """Rows of `across` charts, or of fewer where the window is narrow."""
    grid = st.grid(min(across, len(figures)), min_column_width=_NARROWEST, gap="medium")
    for figure in figures:
        title = figure.layout.title.text or "chart"
        grid.plotly_chart(
            figure,
            config={
                "displaylogo": False,
                "modeBarButtonsToRemove": _IDLE_BUTTONS,
                "toImageButtonOptions": {"filename": safe_file_name(title), "scale": 2},
            },
            alt=title,
        )


def across(comparison: Comparison) -> int:
    """How many charts with a panel for each run fit in a row."""
    return 2 if len(comparison.runs) <= 2 else 1


def show_table(table: Table, year: int | None = None, empty: str = "") -> None:
    """A table as a report prints it. Where it has a row for each year, `year` picks one."""
    if year is not None and table.columns[0].name == "Year":
        table = table.of_year(year)
    if not table.rows and not empty:
        return
    with st.container(gap=None):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.html(f'<div class="gts-title">{escape(table.title)}</div>', width="content")
            if table.rows:
                st.download_button(
                    "CSV",
                    lambda: to_csv(table).encode("utf-8-sig"),
                    f"{safe_file_name(table.key)}.csv",
                    "text/csv",
                    key=f"csv-{table.key}",
                    on_click="ignore",
                    type="tertiary",
                    icon=":material/download:",
                )
        body, looks, note = table_html(table), "gts-rows", table.footnote
        if not table.rows:
            body = escape(empty)
        elif len(table.rows) > _MOST_ROWS:
            looks, note = f"{looks} gts-long", f"Scroll for all {len(table.rows)} rows. {note}"
        st.html(f'<div class="{looks}">{body}</div><p class="gts-note">{escape(note)}</p>')

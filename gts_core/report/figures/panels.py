"""The frame of a result chart: its title, the detail it came from, and panels on one scale."""

import math
import textwrap
from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from gts_core.report.comparison import Comparison
from gts_core.report.figures.theme import NEUTRAL, label, new_figure, style
from gts_core.report.glossary import spelt_out, terms_in
from gts_core.report.provenance import listed
from gts_core.report.units import Unit

Cell = dict[str, int]

# What fits across the narrowest chart of a page.
_LINE_CHARACTERS = 82
_LINE_PIXELS = 17
_NOISE = 0.005


def panels(titles: Sequence[str], columns: int | None = None) -> tuple[go.Figure, list[Cell]]:
    """A panel for each title, all on the same scales, and the `row` and `col` of each."""
    columns = min(columns or len(titles), len(titles))
    rows = math.ceil(len(titles) / columns)
    # Up to two panels across may have only half the page.
    width = (160 if columns > 2 or rows > 1 else 76) // columns
    figure = make_subplots(
        rows,
        columns,
        shared_xaxes="all",
        shared_yaxes="all",
        subplot_titles=[wrapped(title, width) for title in titles] if len(titles) > 1 else None,
        horizontal_spacing=0.04,
        vertical_spacing=0.2 / rows,
        figure=new_figure(),
    )
    figure.update_annotations(font={"size": 13, "weight": 600})
    return figure, [{"row": i // columns + 1, "col": i % columns + 1} for i in range(len(titles))]


def run_panels(
    comparison: Comparison, columns: int | None = None
) -> tuple[go.Figure, dict[str, Cell]]:
    figure, cells = panels(comparison.labels, columns)
    return figure, dict(zip(comparison.labels, cells, strict=True))


def finish(
    figure: go.Figure,
    title: str,
    source: str,
    *,
    x: str = "",
    y: str = "",
    height: int = 360,
    key: str = "",
) -> go.Figure:
    """Adds the heading above `height` pixels. `source` says which detail the data came from.

    `key` explains the chart's own codes. Terms in the title are explained unasked.
    """
    explained = " ".join(filter(None, [spelt_out(terms_in([title])), key]))
    subtitle = "<br>".join(wrapped(text, _LINE_CHARACTERS) for text in (source, explained) if text)
    over_panels = [
        note.text.count("<br>") + 1 for note in figure.layout.annotations if note.yref == "paper"
    ]
    top = 42 + _LINE_PIXELS * (subtitle.count("<br>") + 1 + max(over_panels, default=0))
    # The legend is drawn inside the height, about three entries to a line.
    entries = sum(trace.showlegend is not False for trace in figure.data)
    height += _LINE_PIXELS * max(math.ceil(entries / 3) - 2, 0)
    style(figure, height=top + height)
    figure.update_layout(
        margin_t=top,
        title={
            "text": label(title),
            "font": {"size": 16, "weight": 600},
            "subtitle": {"text": subtitle, "font": {"size": 12, "color": NEUTRAL}},
            "x": 0,
            "xanchor": "left",
            "y": 1 - 22 / (top + height),
            "yanchor": "bottom",
            "pad": {"l": 4},
        },
    )
    for axes, name in ((figure.select_xaxes(), x), (figure.select_yaxes(), y)):
        for axis in axes:
            if name and axis.showticklabels is not False:
                axis.title.text = name
            # Unless it is told to fit them, plotly.js 4 leaves shared axes at -1 to 4.
            if axis.range is None and axis.autorange is None:
                axis.autorange = True
    return figure


def against(comparison: Comparison) -> str:
    """The subtitle of a chart of differences. Several runs are named over their panels."""
    return f"Baseline: {comparison.baseline_label}. {comparison.source}"


def left_open(rows: pd.DataFrame, column: str) -> str:
    """Says which runs have no figure in `column`, as the store blanks those of no one value."""
    counts = rows.groupby("run", sort=False)[column].count()
    blank = [str(run) for run in counts.index[counts == 0]]
    if not blank:
        return ""
    whose = "" if len(blank) == len(counts) else f" for {listed(blank)}"
    return f"None is shown{whose}: the solution leaves this figure open."


def from_zero(figure: go.Figure, values: pd.Series) -> None:
    """Starts the y axis at zero. The solver's noise around zero is not blown up to fill it."""
    figure.update_yaxes(rangemode="tozero", range=None if values.abs().max() > _NOISE else [0, 1])


def say(figure: go.Figure, text: str, cell: Cell | None = None) -> None:
    """Says why a panel is empty."""
    # Plotly leaves out a panel without a trace.
    figure.add_scatter(x=[None], y=[None], showlegend=False, hoverinfo="skip", **(cell or {}))
    figure.add_annotation(
        text=wrapped(text, 40),
        x=0.5,
        y=0.5,
        xref="x domain",
        yref="y domain",
        showarrow=False,
        font_color=NEUTRAL,
        **(cell or {}),
    )


def wrapped(text: str, width: int) -> str:
    return "<br>".join(map(label, textwrap.wrap(text, width)))


def first_in_legend(figure: go.Figure, name: str) -> dict[str, str | bool]:
    """What gives the traces of one name, across panels, one entry in the legend."""
    text = label(name)
    listed = any(trace.legendgroup == text for trace in figure.data)
    return {"name": text, "legendgroup": text, "showlegend": not listed}


def hover(unit: Unit, field: str = "y") -> str:
    """A hover template that gives one more digit than a report would."""
    return f"%{{{field}:,.{unit.decimals + 1}f}} {label(unit.label)}"

"""Bars of several runs, side by side on one scale."""

from collections.abc import Callable, Mapping, Sequence

import pandas as pd
import plotly.graph_objects as go

from gts_core.report.comparison import Comparison
from gts_core.report.figures.panels import Cell, first_in_legend, from_zero, hover, panels, say
from gts_core.report.figures.series import Fill, technology_fills
from gts_core.report.figures.theme import label, new_figure, run_color
from gts_core.report.units import Unit

# A part that is everywhere below this share of the largest cannot be seen, so it is not listed.
INVISIBLE = 1e-5
MOST_LABELLED_BARS = 12


def stacked_bars(
    frame: pd.DataFrame,
    *,
    runs: Sequence[str],
    x: str,
    y: str,
    categories: Sequence[object],
    fills: Mapping[str, Fill],
    unit: Unit,
    empty: str,
    totals: bool = True,
) -> go.Figure:
    """A panel for each `run` of `frame`, with `y` stacked by `series` and each stack's total.

    Parts that may be negative stack both ways.
    """
    figure, cells = panels(runs)
    sums = frame.groupby(["run", "series", x], as_index=False)[y].sum()
    sizes = sums[y].abs()
    visible = sums[(sizes > INVISIBLE * sizes.max()) & (sizes > 0)]
    for rank, (name, fill) in enumerate(fills.items()):
        of_series = visible[visible["series"] == name]
        for run, cell in zip(runs, cells, strict=True):
            if not (rows := of_series[of_series["run"] == run]).empty:
                figure.add_bar(
                    x=[label(category) for category in rows[x]],
                    y=unit.of(rows[y]).tolist(),
                    marker={"color": fill.color, "pattern": fill.pattern, "line_width": 0},
                    hovertemplate=hover(unit),
                    legendrank=rank,
                    **first_in_legend(figure, name),
                    **cell,
                )
    for run, cell in zip(runs, cells, strict=True):
        if not (visible["run"] == run).any():
            say(figure, empty, cell)
        elif totals:
            _add_totals(figure, sums[sums["run"] == run], x, y, unit, cell)
    figure.update_layout(barmode="relative", bargap=_gap(categories), legend_tracegroupgap=0)
    figure.update_layout(showlegend=True, legend_traceorder="normal")
    names = [label(category) for category in categories]
    figure.update_xaxes(type="category", categoryarray=names, range=[-0.5, len(names) - 0.5])
    figure.update_yaxes(rangemode="tozero")
    return figure


def technologies_by_year(
    comparison: Comparison,
    rows: pd.DataFrame,
    y: str,
    unit_of: Callable[[pd.Series], Unit],
    empty: str,
) -> tuple[go.Figure, Unit]:
    rows = rows.rename(columns={"technology": "series"})
    unit = unit_of(rows.groupby(["run", "year"])[y].sum())
    figure = stacked_bars(
        rows,
        runs=comparison.labels,
        x="year",
        y=y,
        categories=comparison.all_years,
        fills=technology_fills(rows["series"]),
        unit=unit,
        empty=empty,
    )
    return figure, unit


def bars_by_run(
    comparison: Comparison, rows: pd.DataFrame, y: str, categories: Sequence[str], unit: Unit
) -> go.Figure:
    """For each category in the column `x`, a bar for each run. A `note` goes in the hover."""
    figure = new_figure()
    has_room = len(categories) * len(comparison.labels) <= MOST_LABELLED_BARS
    for position, run in enumerate(comparison.labels):
        own = rows[rows["run"] == run].dropna(subset=y)
        figure.add_bar(
            x=[label(category) for category in own["x"]],
            y=unit.of(own[y]).tolist(),
            name=label(run),
            marker_color=run_color(position),
            offsetgroup=position,
            hovertext=own["note"].tolist() if "note" in own else None,
            hovertemplate=hover(unit) + (", %{hovertext}" if "note" in own else ""),
            texttemplate=f"%{{y:,.{unit.decimals}f}}" if has_room else None,
            textposition="outside",
            cliponaxis=False,
        )
    figure.update_xaxes(type="category", categoryarray=[label(name) for name in categories])
    from_zero(figure, unit.of(rows[y]))
    return figure.update_layout(barmode="group", bargap=_gap(categories), hovermode="x unified")


def _gap(categories: Sequence[object]) -> float:
    return 0.3 if len(categories) > 1 else 0.65


def _add_totals(
    figure: go.Figure, rows: pd.DataFrame, x: str, y: str, unit: Unit, cell: Cell
) -> None:
    totals = rows.groupby(x)[y].sum()
    tops = unit.of(rows[y].clip(lower=0).groupby(rows[x]).sum())
    places = [label(category) for category in totals.index]
    figure.add_scatter(
        x=places,
        y=tops.tolist(),
        mode="markers+text",
        # An unseen marker lifts the text clear of the bar.
        marker={"size": 4, "opacity": 0},
        text=[unit.number(total) for total in totals],
        textposition="top center",
        cliponaxis=False,
        showlegend=False,
        hoverinfo="skip",
        **cell,
    )

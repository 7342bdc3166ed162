"""How the system runs: over the years, the months and the scenarios."""

import calendar
from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from gts_core.report import units
from gts_core.report.comparison import Comparison
from gts_core.report.currency import in_its_currency
from gts_core.report.figures.bars import bars_by_run, technologies_by_year
from gts_core.report.figures.measures import MEASURES
from gts_core.report.figures.panels import finish, from_zero, hover, left_open
from gts_core.report.figures.series import run_line
from gts_core.report.figures.theme import label, new_figure, run_color
from gts_core.report.glossary import scenario_meaning, spelt_out
from gts_core.report.units import Unit

MONTHS = tuple(calendar.month_abbr[1:])
_MARKERS = ("square", "circle", "diamond", "triangle-up", "x", "star")


def generation(comparison: Comparison) -> go.Figure:
    figure, unit = technologies_by_year(
        comparison,
        comparison.table("generation"),
        "generation_mwh",
        units.energy,
        "Nothing is generated.",
    )
    y = f"{unit.label} a year"
    return finish(figure, "Generation by technology", comparison.source, y=y)


@in_its_currency
def by_year(comparison: Comparison, column: str) -> go.Figure:
    """A column of the `operations` view, from `MEASURES`."""
    rows, measure = comparison.table("operations"), MEASURES[column]
    unit = measure.unit(rows[column])
    years = [str(year) for year in comparison.all_years]
    draw = _lines_by_run if len(years) > 2 else bars_by_run
    figure = draw(comparison, rows.assign(x=rows["year"].astype(str)), column, years, unit)
    key = left_open(rows, column)
    return finish(figure, measure.title, comparison.source, y=unit.label, height=270, key=key)


@in_its_currency
def by_month(comparison: Comparison, year: int, column: str) -> go.Figure:
    rows, measure = comparison.table("monthly", year=year), MEASURES[column]
    unit = measure.unit(rows[column])
    rows = rows.assign(x=[MONTHS[month - 1] for month in rows["month"]])
    months = [month for month in MONTHS if month in set(rows["x"])]
    figure = _lines_by_run(comparison, rows, column, months, unit)
    title, key = f"{measure.title} by month, {year}", left_open(rows, column)
    return finish(figure, title, comparison.source, y=unit.label, height=270, key=key)


@in_its_currency
def by_scenario(comparison: Comparison, year: int, column: str) -> go.Figure:
    """Each scenario's value, and the expected value as a line across them."""
    rows, measure = comparison.table("scenario_results", year=year), MEASURES[column]
    unit = measure.unit(rows[column])
    rows = rows.assign(
        x=rows["scenario"], note=[f"probability {share:.1%}" for share in rows["probability"]]
    )
    figure = bars_by_run(comparison, rows, column, list(rows["scenario"].unique()), unit)
    # The lines would run through the bars' labels.
    figure.update_traces(texttemplate=None)
    expected = comparison.table("costs" if column.endswith("_cost") else "operations", year=year)
    expected = expected.dropna(subset=column)
    for run, value in zip(expected["run"], unit.of(expected[column]), strict=True):
        color = run_color(comparison.labels.index(run))
        figure.add_shape(
            type="line",
            x0=0,
            x1=1,
            xref="x domain",
            y0=value,
            y1=value,
            line={"color": color, "dash": "dot", "width": 2},
        )
    title = f"{measure.title} by scenario, {year}"
    x = "Scenario (dotted: expected value)"
    key = f"{spelt_out(scenario_meaning(comparison))} {left_open(rows, column)}".strip()
    return finish(figure, title, comparison.source, x=x, y=unit.label, height=290, key=key)


def _lines_by_run(
    comparison: Comparison, rows: pd.DataFrame, column: str, categories: Sequence[str], unit: Unit
) -> go.Figure:
    figure = new_figure()
    for position, run in enumerate(comparison.labels):
        own = rows[rows["run"] == run]
        figure.add_scatter(
            x=own["x"].tolist(),
            y=unit.of(own[column]).tolist(),
            name=label(run),
            mode="lines+markers",
            line=run_line(position),
            cliponaxis=False,
            marker={"symbol": _MARKERS[position], "size": 7},
            hovertemplate=hover(unit),
        )
    figure.update_xaxes(type="category", categoryarray=list(categories))
    from_zero(figure, unit.of(rows[column]))
    return figure.update_layout(hovermode="x unified")

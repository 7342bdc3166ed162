"""Prices: by zone, as duration curves, and by hour and month."""

import plotly.graph_objects as go

from gts_core.report import units
from gts_core.report.comparison import Comparison
from gts_core.report.currency import in_its_currency
from gts_core.report.figures.bars import bars_by_run
from gts_core.report.figures.operations import MONTHS
from gts_core.report.figures.panels import finish, hover, left_open, run_panels, say
from gts_core.report.figures.series import run_line
from gts_core.report.figures.theme import SEQUENTIAL, label, new_figure
from gts_core.report.glossary import zone_key

# Shedding costs many times the usual price, and would flatten the rest of a duration curve.
_SPIKE_SHARE = 0.02


@in_its_currency
def lrmc_by_zone(comparison: Comparison, year: int) -> go.Figure:
    rows = comparison.table("zone_results", year=year)
    key = f"{zone_key(comparison)} {left_open(rows, 'lrmc')}".strip()
    rows = rows.dropna(subset="lrmc")
    zones = list(rows["zone"].unique())
    figure = bars_by_run(comparison, rows.assign(x=rows["zone"]), "lrmc", zones, units.PRICE)
    title = f"LRMC by zone, {year}"
    return finish(figure, title, comparison.source, y=units.PRICE.label, key=key)


@in_its_currency
def price_duration(comparison: Comparison, year: int, zone: str | None = None) -> go.Figure:
    """`zone` None is the system, whose price is the zones' demand-weighted mean."""
    rows = comparison.table("price_duration", year=year, zone=zone)
    figure = new_figure()
    for position, run in enumerate(comparison.labels):
        own = rows[rows["run"] == run]
        figure.add_scatter(
            x=units.PERCENT.of(own["share"]).tolist(),
            y=own["price"].tolist(),
            mode="lines",
            name=label(run),
            line=run_line(position),
            hovertemplate=hover(units.PRICE),
        )
    usual, peak = rows["price"][rows["share"] >= _SPIKE_SHARE].max(), rows["price"].max()
    if 0 < 3 * usual < peak:
        figure.update_yaxes(range=[min(rows["price"].min(), 0) - 0.05 * usual, 1.5 * usual])
        figure.add_annotation(
            text=label(f"↑ Off the scale: up to {units.PRICE.text(peak)}"),
            x=0.03,
            y=1,
            xref="x domain",
            yref="y domain",
            xanchor="left",
            showarrow=False,
        )
    figure.update_xaxes(range=[0, 100], unifiedhovertitle_text="%{x:.2~f}% of hours")
    figure.update_yaxes(rangemode="tozero")
    figure.update_layout(hovermode="x unified")
    title = f"Price duration curve, {_place(zone)}, {year}"
    x = "Hours with at least this price (%)"
    return finish(
        figure, title, comparison.source, x=x, y=units.PRICE.label, key=left_open(rows, "price")
    )


@in_its_currency
def price_map(comparison: Comparison, year: int, zone: str | None = None) -> go.Figure:
    rows = comparison.table("price_by_hour_and_month", year=year, zone=zone)
    figure, cells = run_panels(comparison, columns=3)
    for run, cell in cells.items():
        grid = rows[rows["run"] == run].pivot(index="month", columns="hour", values="price")
        if grid.isna().all(axis=None):
            why = (
                "This run has no such zone or year." if grid.empty else "Its prices are left open."
            )
            say(figure, why, cell)
            continue
        figure.add_heatmap(
            x=grid.columns.tolist(),
            y=[MONTHS[month - 1] for month in grid.index],
            z=grid.to_numpy().tolist(),
            coloraxis="coloraxis",
            hovertemplate=f"%{{y}}, %{{x}}:00: {hover(units.PRICE, 'z')}<extra></extra>",
            **cell,
        )
    bar = {"title": {"text": label(units.PRICE.label), "side": "right"}, "thickness": 12}
    figure.update_layout(coloraxis={"colorscale": SEQUENTIAL, "colorbar": bar})
    figure.update_xaxes(tick0=0, dtick=3)
    figure.update_yaxes(type="category", autorange="reversed", showgrid=False, dtick=1)
    title = f"Mean price by hour and month, {_place(zone)}, {year}"
    height = 340 if len(cells) <= 3 else 600
    return finish(figure, title, comparison.source, x="Hour of the day", height=height)


def _place(zone: str | None) -> str:
    return "whole system" if zone is None else zone

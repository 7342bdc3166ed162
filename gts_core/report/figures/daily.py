"""The average day."""

import pandas as pd
import plotly.graph_objects as go

from gts_core.report import units
from gts_core.report.comparison import Comparison
from gts_core.report.figures.panels import finish, first_in_legend, hover, panels
from gts_core.report.figures.series import run_line
from gts_core.report.figures.theme import label, new_figure
from gts_core.report.glossary import spelt_out, terms_in


def daily_net_load(comparison: Comparison, year: int) -> go.Figure:
    """Demand less renewables, before and after storage. The legend gives each run's swing."""
    day = comparison.table("daily_net_load", year=year)
    unit = units.power(day["demand_mw"])
    figure, cells = panels(["Before storage", "After storage"])
    for swing in comparison.table("daily_swing", year=year).to_dict("records"):
        run = swing["run"]
        own = day[day["run"] == run]
        swings = (swing["swing_before_mw"], swing["swing_after_mw"])
        change = " → ".join(unit.text(mw) for mw in swings if pd.notna(mw))
        for column, cell in zip(("net_load_mw", "net_load_after_mw"), cells, strict=True):
            figure.add_scatter(
                x=own["hour"].tolist(),
                y=unit.of(own[column]).tolist(),
                mode="lines",
                line=run_line(comparison.labels.index(run)),
                hovertemplate=f"{label(run)}: {hover(unit)}<extra></extra>",
                **first_in_legend(figure, f"{run}: swing {change}"),
                **cell,
            )
    figure.update_layout(showlegend=True, legend_tracegroupgap=0)
    title = f"Net load on the average day, {year}"
    y = f"Demand less renewables ({unit.label})"
    return _over_the_day(figure, title, comparison, y, spelt_out(terms_in(["Swing"])))


def daily_injection(comparison: Comparison, year: int) -> go.Figure:
    day = comparison.table("daily_net_load", year=year)
    unit = units.power(day["demand_mw"])
    figure = new_figure()
    for position, run in enumerate(comparison.labels):
        own = day[day["run"] == run]
        figure.add_scatter(
            x=own["hour"].tolist(),
            y=unit.of(own["injection_mw"]).tolist(),
            mode="lines",
            name=label(run),
            line=run_line(position),
            hovertemplate=hover(unit),
        )
    title = f"Storage on the average day, {year}"
    return _over_the_day(figure, title, comparison, f"Discharge less charge ({unit.label})")


def _over_the_day(
    figure: go.Figure, title: str, comparison: Comparison, y: str, key: str = ""
) -> go.Figure:
    figure.update_xaxes(tick0=0, dtick=3, unifiedhovertitle_text="%{x}:00")
    figure.update_layout(hovermode="x unified")
    if any(run.detail == "preview" for run in comparison.runs):
        key = f"{key} A preview's long steps flatten the day.".strip()
    return finish(figure, title, comparison.source, x="Hour of the day", y=y, key=key)

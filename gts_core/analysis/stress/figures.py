"""The distributions of a stress test."""

import plotly.graph_objects as go

from gts_core.analysis.stress.outcomes import NAMES, TAIL, Outcomes, source, unit_of
from gts_core.report.figures.panels import finish, hover
from gts_core.report.figures.series import run_line
from gts_core.report.figures.theme import NEUTRAL, label, new_figure, translucent


def distributions(result: Outcomes) -> list[go.Figure]:
    return [_exceedance(result, measure) for measure in NAMES] if len(result.summary) else []


def _exceedance(result: Outcomes, measure: str) -> go.Figure:
    """Each plan's scenarios from the worst to the best, each as wide as it is likely."""
    unit, figure = unit_of(result, measure), new_figure()
    for position, plan in enumerate(result.plans):
        rows = result.solved(plan).sort_values(measure, ascending=False)
        if rows.empty:
            continue
        shares = 100 * rows["probability"].cumsum() / rows["probability"].sum()
        values, names = unit.of(rows[measure]).tolist(), list(map(label, rows["scenario"]))
        figure.add_scatter(
            x=[0, *shares],
            y=[values[0], *values],
            hovertext=[names[0], *names],
            name=label(plan),
            mode="lines",
            line=run_line(position) | {"shape": "vh"},
            hovertemplate=f"%{{hovertext}}: {hover(unit)}",
            showlegend=True,
        )
    figure.add_vrect(0, 100 * TAIL, fillcolor=translucent(NEUTRAL, 0.2), line_width=0)
    figure.update_xaxes(range=[0, 100], ticksuffix="%")
    if measure != "total_cost":
        highest = unit.of(result.scenarios[measure].max())
        figure.update_yaxes(range=[0, max(1.05 * highest, 1.0)])
    return finish(
        figure,
        f"{NAMES[measure]}, {result.year}",
        source(result),
        x="Share of years with at least this much (shaded: the worst 5%)",
        y=label(unit.label),
        height=320,
    )

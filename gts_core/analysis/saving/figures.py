"""The waterfall between two plans' costs, and storage revenue against annuity."""

import pandas as pd
import plotly.graph_objects as go

from gts_core.analysis.saving.plans import TwoPlans
from gts_core.report import units
from gts_core.report.figures.panels import finish, first_in_legend, hover, run_panels, say, wrapped
from gts_core.report.figures.series import with_duration_classes
from gts_core.report.figures.theme import EXTRA_COST, NEUTRAL, SAVING, label, new_figure

# Steps below this share of the largest are drawn as one.
_SMALL = 0.01
_TICK_CHARACTERS = 14


def drawn_steps(found: TwoPlans) -> pd.Series:
    """The change of each item, with the small ones summed, so that the whole still adds up."""
    change = found.steps.set_index("item")["change"]
    large = change.abs() > _SMALL * change.abs().max()
    if change[~large].any():
        return pd.concat([change[large], pd.Series({"All else": change[~large].sum()})])
    return change[large]


def waterfall(found: TwoPlans) -> go.Figure:
    (baseline, other), (before, after) = found.comparison.labels, found.total_costs
    change, unit = drawn_steps(found), units.money(found.total_costs)
    fine = units.Unit(unit.label, unit.size, unit.decimals + 1)
    names = [baseline, *change.index, other]
    figure = new_figure()
    figure.add_waterfall(
        x=list(range(len(names))),
        y=[unit.of(before), *unit.of(change), None],
        measure=["absolute", *["relative"] * len(change), "total"],
        text=[
            text.replace("-", "−")
            for text in (
                fine.number(before),
                *(fine.number(c, True) for c in change),
                fine.number(after),
            )
        ],
        hovertext=list(map(label, names)),
        hovertemplate=f"%{{hovertext}}: %{{text}} {label(unit.label)}<extra></extra>",
        textposition="outside",
        cliponaxis=False,
        increasing_marker_color=EXTRA_COST,
        decreasing_marker_color=SAVING,
        totals_marker_color=NEUTRAL,
        connector_line={"color": NEUTRAL, "width": 1},
    )
    ticks = [wrapped(name, _TICK_CHARACTERS) for name in names]
    figure.update_xaxes(tickvals=list(range(len(names))), ticktext=ticks, tickangle=0)
    source = found.comparison.source
    # From zero, the steps between two large totals would be too small to read.
    levels = unit.of(pd.Series([before, *(before + change.cumsum())]))
    span = levels.max() - levels.min()
    if 0 < span < levels.min() / 2:
        figure.update_yaxes(range=[levels.min() - span / 3, levels.max() + span / 8])
        source = f"The axis does not start at zero. {source}"
    title = f"From one plan's cost to the other's, {found.year}"
    return finish(figure, title, source, y=label(f"{unit.label} a year"), height=420)


def earnings(found: TwoPlans) -> go.Figure:
    classes, _ = with_duration_classes(found.storage.sort_values(["technology", "duration_h"]))
    unit = units.money(classes[["net_revenue", "annuity"]])
    bars = {"Net revenue": ("net_revenue", SAVING), "Annuity": ("annuity", NEUTRAL)}
    figure, cells = run_panels(found.comparison)
    for run, cell in cells.items():
        own = classes[classes["run"] == run]
        if own.empty:
            say(figure, "This plan builds no storage.", cell)
            continue
        for name, (column, color) in bars.items():
            figure.add_bar(
                x=list(map(label, own["series"])),
                y=unit.of(own[column]).tolist(),
                marker_color=color,
                offsetgroup=name,
                texttemplate=f"%{{y:,.{unit.decimals}f}}",
                textposition="outside",
                cliponaxis=False,
                hovertemplate=hover(unit),
                **first_in_legend(figure, name),
                **cell,
            )
    figure.update_xaxes(type="category", categoryarray=list(map(label, classes["series"].unique())))
    figure.update_layout(barmode="group", bargap=0.3)
    title = f"Storage revenue against annuity, {found.year}"
    return finish(figure, title, found.comparison.source, y=label(f"{unit.label} a year"))

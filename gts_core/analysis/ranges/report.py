"""Ranges of capacity, in words, a table and a chart."""

import math
from typing import TYPE_CHECKING, Any

import pandas as pd

from gts_core.analysis.ranges.search import is_best
from gts_core.analysis.report import Report, table_of
from gts_core.report import units
from gts_core.report.provenance import PREVIEW_CAUTION
from gts_core.report.table import Column, Table
from results_db import Run

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_DETAIL = {"preview": "preview", "full": "full detail"}
# An end is called open where its bound is further off than this share of the range's size.
_OPEN = 0.03


def ranges_report(run: Run, found: pd.DataFrame, year: int) -> Report:
    found = found[found["year"] == year]
    warnings = [PREVIEW_CAUTION] if (found["detail"] == "preview").any() else []
    if len(found) and run.foresight and not is_best(run):
        warnings.append("The ranges are about the best plan, so this one may lie outside them.")
    elif len(found) and not is_best(run):
        warnings.append(
            f"This plan was not chosen for the least cost in {year} alone. The ranges are about "
            "the plan that is, on the same earlier builds, so this one may lie outside them."
        )
    sentences = [_sentence(row, run.foresight) for row in found.itertuples()]
    if len(found) > 1:
        sentences.append("Each range holds alone: the rest of the plan makes way for it.")
    return Report(
        f"How firm is the plan: {run.name}",
        sentences,
        warnings,
        [_table(run, found)],
        lambda: [_figure(found, year, _source(run, found))] if len(found) else [],
    )


def _called(row: Any) -> str:
    return row.technology + ("" if pd.isna(row.duration_h) else f" {row.duration_h:g} h")


def _doubt(row: Any) -> float:
    above = 0.0 if row.most_mw == math.inf else row.most_bound_mw - row.most_mw
    return max(row.least_mw - row.least_bound_mw, above)


def _sentence(row: Any, foresight: bool) -> str:
    unit = units.power([row.most_mw, row.plan_mw])
    least, most = unit.number(row.least_mw), unit.number(row.most_mw)
    span = f"{least} to {unit.text(row.most_mw)}" if least != most else unit.text(row.most_mw)
    span = f"{unit.text(row.least_mw)} or any more" if row.most_mw == math.inf else span
    best = f"present value, in {row.year}" if foresight else f"cost of {row.year},"
    text = (
        f"Within {100 * row.slack:g}% of the best {best} new {_called(row)} can be "
        f"{span}{' (preview)' * (row.detail == 'preview')}. The plan has {unit.text(row.plan_mw)}"
    )
    text += f", of which earlier years built {unit.text(row.earlier_mw)}" * (row.earlier_mw > 0)
    is_open = _doubt(row) > _OPEN * max(row.most_mw, row.plan_mw, 1e-3)
    return f"{text}.{' The search left an end open, so the range may be wider.' * is_open}"


def _source(run: Run, found: pd.DataFrame) -> str:
    return f"{run.name}: {' and '.join(_DETAIL[each] for each in sorted(set(found['detail'])))}"


def _table(run: Run, found: pd.DataFrame) -> Table:
    power = units.power(found[["most_mw", "plan_mw"]].to_numpy(float))
    rows = list(found.itertuples())
    shown = {
        Column("Year"): found["year"],
        Column("Technology"): map(_called, rows),
        Column("Extra cost allowed"): [f"{100 * row.slack:g}%" for row in rows],
        power.column("Least"): power.of(found["least_mw"]),
        power.column("Plan"): power.of(found["plan_mw"]),
        power.column("Most"): power.of(found["most_mw"]),
        power.column("Built earlier"): power.of(found["earlier_mw"]),
        Column("Precision", power.label, power.decimals + 1): [
            power.of(_doubt(row)) for row in rows
        ],
        Column("Solved at"): found["detail"].map(_DETAIL),
    }
    held = "all years planned again" if run.foresight else "earlier years' builds held"
    note = (
        f"New capacity that stands in the year, with {held}. A plan within the "
        "extra cost exists at each end. At the detail solved, the true ends lie further out by the "
        "precision at most."
    )
    return table_of("ranges", "Ranges of new capacity", shown, note, _source(run, found))


def _figure(found: pd.DataFrame, year: int, source: str) -> "Figure":
    from gts_core.report.figures.panels import finish
    from gts_core.report.figures.theme import label, new_figure, technology_color

    sizes = found[["most_mw", "plan_mw"]].to_numpy(float)
    unit, rows = units.power(sizes), list(found.itertuples())
    edge = 1.15 * sizes[sizes < math.inf].max() or 1.0
    mixed = found["detail"].nunique() > 1
    names = [
        label(f"{_called(row)}, within {100 * row.slack:g}%" + f", {_DETAIL[row.detail]}" * mixed)
        for row in rows
    ]
    figure = new_figure()
    figure.add_bar(
        y=names,
        base=unit.of(found["least_mw"]).tolist(),
        x=unit.of(found["most_mw"].clip(upper=edge) - found["least_mw"]).tolist(),
        # The space clears the plan's mark, where that lies at the end.
        text=[f"\N{EM SPACE}{unit.number(r.least_mw)} to {unit.number(r.most_mw)}" for r in rows],
        marker_color=[technology_color(row.technology) for row in rows],
        orientation="h",
        width=0.5,
        textposition="outside",
        cliponaxis=False,
        hovertemplate=f"%{{text}} {unit.label}<extra></extra>",
        showlegend=False,
    )
    figure.add_scatter(
        y=names,
        x=unit.of(found["plan_mw"]).tolist(),
        name="The plan",
        mode="markers",
        marker={"symbol": "diamond", "size": 13, "color": "white", "line": {"width": 2}},
        marker_line_color="#30343B",
        cliponaxis=False,
        hovertemplate=f"%{{x:,.{unit.decimals}f}} {unit.label}",
        showlegend=True,
    )
    figure.update_xaxes(range=[0, unit.of(edge) * 1.05], showgrid=True)
    figure.update_yaxes(type="category", autorange="reversed", showgrid=False)
    title = f"New capacity at nearly the best cost, {year}"
    return finish(figure, title, source, x=unit.label, height=100 + 44 * len(rows))

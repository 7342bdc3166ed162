"""A sweep's storage mix and costs against its inputs."""

from dataclasses import dataclass

import pandas as pd
import plotly.graph_objects as go

from gts_core.analysis.sweeps.inputs import SweptInput
from gts_core.analysis.sweeps.overview import leader_map, tornado
from gts_core.analysis.sweeps.points import SolvedPoints, source
from gts_core.report import units
from gts_core.report.figures.bars import stacked_bars
from gts_core.report.figures.panels import finish, hover
from gts_core.report.figures.series import run_line, with_duration_classes
from gts_core.report.figures.theme import label, new_figure

# Classes that stay below this share of the largest are traces, and only crowd the legend.
_TRACE = 2e-3
_MOST_PANELS = 4
_UNCERTAINTIES = {"total_cost": "uncertainty", "value": "value_uncertainty"}


def sweep_figures(result: SolvedPoints, year: int) -> list[go.Figure]:
    """In an order that reads well two abreast."""
    sweep, figures = result.sweep, []
    for place in range(1 if sweep.is_grid else len(sweep.inputs)):
        against = _Against(result, year, place)
        if against.rows.empty:
            continue
        figures += [against.storage_mix(), against.line("System cost", "total_cost")]
        figures += [against.line("CO2 emissions", "emissions_t")]
        if sweep.value_of:
            figures.append(against.line(f"Value of {sweep.value_of}", "value"))
    if sweep.is_grid and figures:
        figures.insert(0, leader_map(result, year))
    if sweep.value_of and len(result.tornado(year)):
        figures.append(tornado(result, year))
    return figures


@dataclass(frozen=True)
class _Against:
    """Charts along one input. In a grid, each value of the other input has a line or a panel."""

    result: SolvedPoints
    year: int
    place: int

    @property
    def swept(self) -> SweptInput:
        return self.result.sweep.inputs[self.place]

    @property
    def rows(self) -> pd.DataFrame:
        sweep, rows = self.result.sweep, self.result.points
        needed = ["input_1", "input_2"] if sweep.is_grid else [f"input_{self.place + 1}"]
        rows = rows[rows["year"] == self.year].dropna(subset=needed)
        rows = rows.assign(x=rows[needed[0]], tick=[self.swept.words(v) for v in rows[needed[0]]])
        if sweep.is_grid:
            return rows.assign(group=[sweep.inputs[1].words(v) for v in rows["input_2"]])
        return rows.assign(group="")

    def storage_mix(self) -> go.Figure:
        rows, plans = self.rows, self.result.plans
        groups = rows["group"].unique().tolist()
        if len(groups) > _MOST_PANELS:
            groups = [groups[i] for i in (0, len(groups) // 2, -1)]
        rows = rows[rows["group"].isin(groups)]
        built = plans[plans["kind"] == "storage"].merge(rows[["point", "year", "tick", "group"]])
        built, fills = with_duration_classes(
            built[built["new_mw"] > _TRACE * built["new_mw"].max()]
        )
        unit = units.power(built.groupby("point")["new_mw"].sum())
        figure = stacked_bars(
            built.assign(run=built["group"]),
            runs=groups,
            x="tick",
            y="new_mw",
            categories=[self.swept.words(value) for value in self.swept.points],
            fills=fills,
            unit=unit,
            empty="No storage is built.",
        )
        return self._finish(figure, "New storage", unit.label)

    def line(self, title: str, column: str) -> go.Figure:
        rows, figure, points = self.rows, new_figure(), self.swept.points
        unit = (units.mass if column == "emissions_t" else units.money)(rows[column])
        # "No limit" has no place on a scale of numbers.
        spaced = float("inf") not in points
        places = dict(zip(points, points if spaced else range(len(points)), strict=True))
        for position, (group, own) in enumerate(rows.groupby("group", sort=False)):
            # A point without a result breaks the line.
            solved = own.set_index("x").reindex(points)
            doubts = unit.of(solved[_UNCERTAINTIES[column]]) if column in _UNCERTAINTIES else []
            figure.add_scatter(
                x=list(places.values()),
                y=unit.of(solved[column]).tolist(),
                error_y={"array": list(doubts), "thickness": 1.2},
                name=label(group),
                mode="lines+markers",
                line=run_line(position if group else 1),
                hovertemplate=hover(unit) + "<extra></extra>" * (not group),
            )
        ticks = [label(self.swept.words(value)) for value in points]
        figure.update_xaxes(tickvals=list(places.values()), ticktext=ticks)
        figure.update_yaxes(rangemode="normal" if column == "total_cost" else "tozero")
        return self._finish(figure, title, f"{unit.label} a year")

    def _finish(self, figure: go.Figure, title: str, y: str) -> go.Figure:
        sweep = self.result.sweep
        each = f", by {sweep.inputs[1].name}" if sweep.is_grid else ""
        title = f"{title}, {self.year}{each}"
        return finish(figure, title, source(self.result), x=label(self.swept.name), y=label(y))

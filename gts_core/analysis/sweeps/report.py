"""A sweep in words and tables."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from gts_core.analysis.report import Report, chosen_year
from gts_core.analysis.sweeps.points import NO_STORAGE, SolvedPoints, leader_words, source
from gts_core.analysis.sweeps.policy_prices import price_curves, price_tables
from gts_core.report import units
from gts_core.report.provenance import PREVIEW_CAUTION
from gts_core.report.table import Column, Table

_MOST_FAILURES = 5


def sweep_report(result: SolvedPoints, year: int | None = None) -> Report:
    """The sentences, figures and tornado are of `year`, and the other tables of every year."""
    shown = chosen_year(result.years, year)

    def figures() -> list:
        from gts_core.analysis.sweeps.figures import sweep_figures

        return [*price_curves(result, shown), *sweep_figures(result, shown)]

    tables = [_points_table(result), *price_tables(result), _plan_table(result)]
    if result.sweep.value_of:
        tables.append(_tornado_table(result, shown))
    title = f"{result.sweep.name}: {result.record['case_name']}"
    return Report(title, list(_sentences(result, shown)), list(_warnings(result)), tables, figures)


def _sentences(result: SolvedPoints, year: int) -> Iterator[str]:
    sweep, points = result.sweep, result.sweep.points
    rows = result.points[result.points["year"] == year]
    rows = rows.assign(leads=leader_words(rows)).set_index("point")
    cost, value = _cost_unit(rows), units.money(rows["value"])
    place_of = {points[index]: index for index in rows.index}
    if sweep.is_grid:
        grid = rows[[None not in points[index] for index in rows.index]]
        if len(grid):
            counts = grid["leader"].fillna(NO_STORAGE).value_counts()
            yield (
                f"In {year} the system costs from {cost.number(grid['total_cost'].min())} to "
                f"{cost.text(grid['total_cost'].max())} a year. Leading storage, of {len(grid)} "
                f"points: {'; '.join(f'{name} at {count}' for name, count in counts.items())}."
            )
        return
    for place, each in enumerate(sweep.inputs):
        solved = [v for v in each.points if sweep.alone(place, v) in place_of]
        if len(solved) < 2:
            continue
        low, high = (rows.loc[place_of[sweep.alone(place, solved[end])]] for end in (0, -1))
        text = (
            f"{each.name} from {each.words(solved[0])} to {each.words(solved[-1])} takes the "
            f"{year} cost from {cost.number(low.total_cost)} to {cost.text(high.total_cost)} a year"
        )
        if pd.notna(low["value"]) and pd.notna(high["value"]):
            text += (
                f", and the value of {sweep.value_of} from {value.number(low['value'])} to "
                f"{value.text(high['value'])}"
            )
        leaders = [low.leads] if low.leads == high.leads else [low.leads, high.leads]
        yield f"{text}. Leading storage at the ends: {', then '.join(leaders)}."


def _warnings(result: SolvedPoints) -> Iterator[str]:
    sweep, points = result.sweep, result.sweep.points
    if left := result.solves_left:
        yield f"This sweep is not finished: {left:,} of its solves are still to be done."
    for failure in result.failures.head(_MOST_FAILURES).itertuples():
        without = f" and no new {sweep.value_of}" * failure.without
        yield f"No result with {sweep.words(points[failure.point])}{without}. {failure.error}"
    if (more := len(result.failures) - _MOST_FAILURES) > 0:
        yield f"{more:,} more solves have no result."
    yield from result.record.get("cautions", ())
    if sweep.detail == "preview":
        yield PREVIEW_CAUTION


def _cost_unit(points: pd.DataFrame) -> units.Unit:
    unit = units.money(points["total_cost"])
    return replace(unit, decimals=unit.decimals + 1)


def _keys(result: SolvedPoints, rows: pd.DataFrame) -> dict[Column, object]:
    points = result.sweep.points
    return {Column("Year"): rows["year"]} | {
        Column(each.name): [each.words(points[index][place]) for index in rows["point"]]
        for place, each in enumerate(result.sweep.inputs)
    }


def _points_table(result: SolvedPoints) -> Table:
    rows, technology = result.points, result.sweep.value_of
    cost = _cost_unit(rows)
    measures = [
        ("Total cost", "total_cost", cost),
        *[(f"Value of {technology}", "value", units.money(rows["value"]))] * bool(technology),
        ("Thermal generation", "thermal_mwh", units.energy(rows["thermal_mwh"])),
        ("CO2 emissions", "emissions_t", units.mass(rows["emissions_t"])),
        ("Curtailment", "curtailment_mwh", units.energy(rows["curtailment_mwh"])),
        ("Energy not served", "unserved_mwh", units.energy(rows["unserved_mwh"])),
        ("LRMC", "lrmc", units.PRICE),
    ]
    shown = _keys(result, rows) | {Column("Leading storage"): leader_words(rows)}
    shown |= {unit.column(name): unit.of(rows[key]) for name, key, unit in measures}
    shown[Column("Run")] = rows["run"]
    note = "The leader has the most new power, and is named by its largest duration class."
    if technology:
        note += f" The value of {technology} is the year's cost without any new, less that with it."
    body = zip(*shown.values(), strict=True)
    return Table("sweep_points", "Results at each point", shown, body, note, source(result))


def _plan_table(result: SolvedPoints) -> Table:
    plans, rows = result.plans, result.points
    plans = plans.sort_values(["duration_h", "technology"], na_position="last")
    names = [
        technology if pd.isna(hours) else f"{technology} {hours:g} h"
        for technology, hours in zip(plans["technology"], plans["duration_h"], strict=True)
    ]
    unit = units.power(plans["new_mw"])
    built = plans.assign(name=names).groupby(["name", "point", "year"])["new_mw"].sum()
    shown = _keys(result, rows)
    for name in dict.fromkeys(names):
        column = [built.get((name, *key), 0.0) for key in rows[["point", "year"]].to_numpy()]
        if round(unit.of(max(column)), unit.decimals):
            shown[unit.column(name)] = list(map(unit.of, column))
    body, note = zip(*shown.values(), strict=True), "All that is built up to the year."
    return Table("sweep_plans", "New capacity at each point", shown, body, note, source(result))


def _tornado_table(result: SolvedPoints, year: int) -> Table:
    bars = result.tornado(year)
    unit = units.money(bars[["value_at_low", "value_at_high"]])
    shown = {
        Column("Input"): bars["input"],
        Column("Low"): bars["low"],
        Column("High"): bars["high"],
        unit.column("Value at low"): unit.of(bars["value_at_low"]),
        unit.column("Value at high"): unit.of(bars["value_at_high"]),
        Column("Sweep"): bars["sweep"],
    }
    return Table(
        "sweep_tornado",
        f"What moves the value of {result.sweep.value_of}, {year}",
        shown,
        zip(*shown.values(), strict=True),
        "Each input is varied alone. Other sweeps of the same case, years and detail are included.",
        source(result),
    )

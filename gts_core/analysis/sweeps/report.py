"""A sweep in words and tables."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from gts_core import runs
from gts_core.analysis.report import STAGE_SENTENCES, Report, chosen_year, table_of
from gts_core.analysis.sweeps.points import NO_STORAGE, SolvedPoints, leader_words, source, verdicts
from gts_core.analysis.sweeps.policy_prices import price_curves, price_tables
from gts_core.report import units
from gts_core.report.currency import in_its_currency
from gts_core.report.provenance import PREVIEW_CAUTION, detail_name, year_words
from gts_core.report.table import Column, Table

TOO_CLOSE = "too close to call"
_MOST_FAILURES = 5


@in_its_currency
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
    sentences = [*_unchanged(result, shown), *_sentences(result, shown)]
    sentences.append(STAGE_SENTENCES[result.stage])
    return Report(title, sentences, list(_warnings(result)), tables, figures)


def _unchanged(result: SolvedPoints, year: int) -> Iterator[str]:
    """The unchanged point's cost, and how it stands to the user's own run of the case."""
    rows = result.points.query("point == 0 and year == @year")
    if rows.empty:
        return
    cost, unit = rows["total_cost"].item(), _cost_unit(rows)
    text = f"In {year} the unchanged case costs {unit.text(cost)} a year"
    own = [
        run
        for run in runs.list_runs()
        if run.request.get("case_fingerprint") == result.record.get("case_fingerprint", "")
        and year in run.years
        and not (run.request.get("start_fleet") or run.request.get("held_plan") is not None)
    ]
    run = max(own, key=lambda each: (len(each.years), each.detail == "full"), default=None)
    if run is None:
        yield f"{text}."
        return
    theirs = run.totals[run.years.index(year)]["total_cost"]
    if unit.number(theirs) == unit.number(cost):
        yield f"{text}, as in the run {run.name}."
        return
    before, ours = ([y for y in each.years if y < year] for each in (run, result))
    reasons = []
    if before != ours:
        reasons.append(
            f"it builds before {year} in {year_words(before) or 'no year'}, and the sweep in "
            f"{year_words(ours) or 'no year'}"
        )
    elif run.years != tuple(result.years) and "foresight" in run.study:
        reasons.append(
            f"it plans {year_words(run.years)} at once, and the sweep {year_words(result.years)}"
        )
    if (used := result.unchanged_run) and used.detail != run.detail:
        reasons.append(f"it is at {detail_name(run)}, and this point at {detail_name(used)}")
    why = ", and because ".join(reasons) or "it was solved with other options or another release"
    yield f"{text}. The run {run.name} has {unit.number(theirs)}, because {why}."


def _sentences(result: SolvedPoints, year: int) -> Iterator[str]:
    sweep, points = result.sweep, result.sweep.points
    rows = result.points[result.points["year"] == year]
    rows = rows.assign(leads=leader_words(rows), **_verdicts(result, rows)).set_index("point")
    cost = _cost_unit(rows)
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
        ends = f"at {each.words(solved[0])}", f"at {each.words(solved[-1])}"
        text = f"{each.name} takes it from {cost.number(low.total_cost)} {ends[0]} to "
        text += f"{cost.number(high.total_cost)} {ends[1]}"
        for what, column in (("The change", "change"), (f"The value of {sweep.value_of}", "worth")):
            if low[column] and high[column]:
                text += f". {what} {ends[0]}: {low[column]}; {ends[1]}: {high[column]}"
        leaders = [low.leads] if low.leads == high.leads else [low.leads, high.leads]
        yield f"{text}. Leading storage at the ends: {', then '.join(leaders)}."


def _verdicts(result: SolvedPoints, rows: pd.DataFrame) -> dict[str, list[str]]:
    return {
        "change": verdicts(rows["cost_difference"], rows["uncertainty"], result.stage),
        "worth": verdicts(rows["value"], rows["value_uncertainty"], result.stage, same="none"),
    }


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
    if result.stage == "preview":
        yield PREVIEW_CAUTION


def _cost_unit(points: pd.DataFrame) -> units.Unit:
    unit = units.money(points["total_cost"])
    return replace(unit, decimals=unit.decimals + 1)


def _keys(result: SolvedPoints, rows: pd.DataFrame) -> dict[Column, Iterable[Any]]:
    points = result.sweep.points
    return {Column("Year"): rows["year"]} | {
        Column(each.name): [each.words(points[index][place]) for index in rows["point"]]
        for place, each in enumerate(result.sweep.inputs)
    }


def _points_table(result: SolvedPoints) -> Table:
    rows, technology = result.points, result.sweep.value_of
    cost = _cost_unit(rows)
    shown = _keys(result, rows) | {Column("Leading storage"): leader_words(rows)}
    shown[cost.column("Total cost")] = cost.of(rows["total_cost"])
    shown |= _with_uncertainty("Change", rows["cost_difference"], rows["uncertainty"])
    if technology:
        shown |= _with_uncertainty(
            f"Value of {technology}", rows["value"], rows["value_uncertainty"]
        )
    measures = [
        ("Thermal generation", "thermal_mwh", units.energy(rows["thermal_mwh"])),
        ("CO2 emissions", "emissions_t", units.mass(rows["emissions_t"])),
        ("Curtailment", "curtailment_mwh", units.energy(rows["curtailment_mwh"])),
        ("Energy not served", "unserved_mwh", units.energy(rows["unserved_mwh"])),
        ("LRMC", "lrmc", units.PRICE),
    ]
    shown |= {unit.column(name): unit.of(rows[key]) for name, key, unit in measures}
    shown |= {Column("Stage"): rows["stage"], Column("Run"): rows["run"]}
    note = (
        "The leader has the most new power, and is named by its largest duration class. The change "
        "is from the unchanged case."
    )
    if len(set(rows["baseline"].dropna())) > 1:
        note += " A preview's totals are the unchanged case's, plus its change on the same steps."
    if technology:
        note += f" The value of {technology} is the year's cost without any new, less that with it."
    return table_of("sweep_points", "Results at each point", shown, note, source(result))


def _with_uncertainty(name: str, amounts: pd.Series, doubts: pd.Series) -> dict[Column, Any]:
    """The amounts as numbers, but for those that their uncertainty exceeds."""
    unit = units.money([*amounts, *doubts])
    close = (amounts.abs() <= doubts) & (doubts > 0)
    return {
        unit.column(name, signed=True): unit.of(amounts).astype(object).mask(close, TOO_CLOSE),
        unit.column(f"{name}, ±"): unit.of(doubts),
    }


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
    note = "All that is built up to the year."
    return table_of("sweep_plans", "New capacity at each point", shown, note, source(result))


def _tornado_table(result: SolvedPoints, year: int) -> Table:
    bars = result.tornado(year)
    shown = {
        Column("Input"): bars["input"],
        Column("Low"): bars["low"],
        Column("High"): bars["high"],
        **_with_uncertainty("Value at low", bars["value_at_low"], bars["uncertainty_at_low"]),
        **_with_uncertainty("Value at high", bars["value_at_high"], bars["uncertainty_at_high"]),
        Column("Sweep"): bars["sweep"],
    }
    return table_of(
        "sweep_tornado",
        f"What moves the value of {result.sweep.value_of}, {year}",
        shown,
        "Each input is varied alone. Other sweeps of the same case, years and detail are included.",
        source(result),
    )

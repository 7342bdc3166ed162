"""The two shapes that result tables take. Both leave out the run's name where there is one run."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from gts_core.report.comparison import Comparison
from gts_core.report.glossary import scenario_meaning, spelt_out, terms_in, zone_key
from gts_core.report.table import Column, Table
from gts_core.report.units import Unit

Body = tuple[Sequence[Column], Sequence[Sequence[Any]]]

_UNDETERMINED = (
    "A figure is left out where another optimum of the same cost would change it, as with the "
    "prices of a plan that was held fixed."
)
# The tables that show figures which a run may leave undetermined.
_MAY_BE_OPEN = {
    "operations": {"lrmc", "shedding_hours", "cycling"},
    "monthly": {"lrmc", "cycling"},
    "scenarios": {"scenario_lrmc", "shedding_hours", "cycling"},
    "zone_lrmc": {"zone_lrmc"},
    "storage_use": {"revenue", "cycling"},
}


class Measure(NamedTuple):
    """A view's column under a human name. `unit` may be a function that picks one to fit."""

    name: str
    column: str
    unit: Unit | Callable[[Any], Unit]
    signed: bool = False

    def unit_for(self, frame: pd.DataFrame) -> Unit:
        return self.unit if isinstance(self.unit, Unit) else self.unit(frame[self.column])


def _leaves_open(comparison: Comparison, key: str) -> bool:
    return any(
        _MAY_BE_OPEN[key] & names for run in comparison.runs for names in run.undetermined.values()
    )


def finish(
    comparison: Comparison,
    key: str,
    title: str,
    body: Body,
    note: str = "",
    printed: Table | None = None,
) -> Table:
    """The note goes on to explain the terms, zones and scenarios that the table mentions."""
    columns, rows = body
    names = {column.name for column in columns}
    words = {cell for row in rows for cell in row if isinstance(cell, str)}
    explained = [
        spelt_out(terms_in([title, *names, *words])),
        zone_key(comparison) if names & {"Zone", "From"} else "",
        spelt_out(scenario_meaning(comparison)) if "Scenario" in names else "",
        _UNDETERMINED if key in _MAY_BE_OPEN and _leaves_open(comparison, key) else "",
    ]
    note = " ".join(filter(None, [note, *explained]))
    return Table(
        key, title, *body, note=note, source=comparison.source, grouped=True, printed=printed
    )


def listing(
    comparison: Comparison,
    frame: pd.DataFrame,
    keys: Mapping[str, str],
    measures: Sequence[Measure],
) -> Body:
    """A row for each of `frame`'s, and a column for each measure. `keys` are heading: column."""
    keys = {name: column for name, column in keys.items() if column != "run" or comparison.others}
    columns = [Column(name) for name in keys]
    cells = [frame[column] for column in keys.values()]
    for measure in measures:
        unit = measure.unit_for(frame)
        columns.append(unit.column(measure.name, measure.signed))
        cells.append(unit.of(frame[measure.column]))
    return columns, list(zip(*cells, strict=True))


def by_year(
    comparison: Comparison,
    values: pd.Series,
    names: Sequence[str],
    unit: Unit,
    absent: float | None = 0.0,
) -> Body:
    """A row for each item and run, and a column for each year.

    `values` is indexed by the item's levels, which get the headings `names`, then run and year.
    """
    columns = [*map(Column, names), *run_column(comparison)]
    columns += [unit.column(str(year)) for year in comparison.all_years]
    scaled = unit.of(values).to_dict()
    items = dict.fromkeys(index[:-2] for index in scaled)
    return columns, [row for item in items for row in year_rows(comparison, item, scaled, absent)]


def year_rows(
    comparison: Comparison, item: tuple, values: Mapping[Any, float], absent: float | None
) -> Iterator[list[Any]]:
    """An item's row for each run. A year that the run lacks is blank, never zero."""
    for label, run in zip(comparison.labels, comparison.runs, strict=True):
        cells = [
            values.get((*item, label, year), absent) if year in run.years else None
            for year in comparison.all_years
        ]
        yield [*item, *([label] if comparison.others else []), *cells]


def run_column(comparison: Comparison) -> list[Column]:
    return [Column("Run")] if comparison.others else []


def in_order(frame: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """Sorted by `columns`, and within them in the runs' order."""
    return frame.sort_values(list(columns), kind="stable")

"""What differs between two cases, in words fit to show."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gts_core.case.case import Case
from gts_core.case.format.columns import FREE_TEXT, Column
from gts_core.case.format.schema import SCHEMA, SETTINGS, columns_of
from gts_core.tabular.cells import is_blank

Difference = tuple[str, ...]
_COLUMNS = ["table", "name", "column", "year", "before", "after"]
_SETTINGS_LABEL = "Settings"
_NONE = "–"


def differences(before: Case, after: Case) -> pd.DataFrame:
    """One row of text per difference. Names of cases, notes and the order of rows do not count."""
    rows = [*_settings(before, after)]
    for table in SCHEMA:
        rows += _by_year(before, after) if table == "by_year" else _table(table, before, after)
    rows += _series(before, after)
    return pd.DataFrame(rows, columns=_COLUMNS, dtype="str")


def _shown(cell: Any, digits: int = 6) -> str:
    if is_blank(cell):
        return _NONE
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, tuple):
        return ", ".join(map(str, cell))
    if isinstance(cell, str):
        return cell
    if np.isinf(cell):
        return "no limit"
    digits = max(digits, len(f"{abs(cell):.0f}"))
    return np.format_float_positional(float(cell), digits, fractional=False, trim="-")


def _change(place: tuple[str, str, str, str], old: Any, new: Any) -> Iterator[Difference]:
    """With as many digits as it takes to tell the two apart."""
    for digits in (6, 10, 17):
        if _shown(old, digits) != _shown(new, digits):
            yield *place, _shown(old, digits), _shown(new, digits)
            return


def _settings(before: Case, after: Case) -> Iterator[Difference]:
    for key, column in SETTINGS.items():
        if column.kind != "text" or column.later:
            place = (_SETTINGS_LABEL, "", column.heading, "")
            yield from _change(place, before.setting(key), after.setting(key))
    yield from _change((_SETTINGS_LABEL, "", "Steps", ""), before.steps, after.steps)
    old, new = before.scenarios, after.scenarios
    for name in old | new:
        yield from _change(("Scenarios", name, "Probability", ""), old.get(name), new.get(name))


def _records(case: Case, table: str) -> list[dict[str, Any]]:
    return case.table(table, defaults=True).to_dict("records")


def _table(table: str, before: Case, after: Case) -> Iterator[Difference]:
    label = SCHEMA[table].label
    columns = [each for each in SCHEMA[table].columns.values() if each.name not in FREE_TEXT]
    old, new = ({row["name"]: row for row in _records(case, table)} for case in (before, after))
    for name in old | new:
        if name not in old or name not in new:
            sides = (
                _summary(columns, side[name]) if name in side else _NONE for side in (old, new)
            )
            yield label, name, "Row added" if name in new else "Row removed", "", *sides
            continue
        for column in columns:
            cells = old[name][column.name], new[name][column.name]
            if cells[0] != cells[1]:
                yield from _change((label, name, column.heading, ""), *cells)


def _summary(columns: list[Column], row: dict[str, Any]) -> str:
    return "; ".join(
        f"{column.heading}: {_shown(row[column.name])}"
        for column in columns[1:]
        if not is_blank(row[column.name]) and row[column.name] != column.default
    )


def _by_year(before: Case, after: Case) -> Iterator[Difference]:
    old, new = (
        {
            (
                row["table"],
                "" if is_blank(row["name"]) else row["name"],
                row["column"],
                row["year"],
            ): row["value"]
            for row in _records(case, "by_year")
        }
        for case in (before, after)
    )
    for key in sorted(old | new):
        table, name, column, year = key
        label = SCHEMA[table].label if table in SCHEMA else _SETTINGS_LABEL
        place = (label, name, columns_of(table)[column].heading, f"{year:.0f}")
        yield from _change(place, old.get(key), new.get(key))


def _series(before: Case, after: Case) -> Iterator[Difference]:
    for name in dict.fromkeys([*before.series.names, *after.series.names]):
        old, new = (
            (case.series.digest(name), f"mean {_shown(_mean(case, name), 4)}")
            if name in case.series.names
            else ("", _NONE)
            for case in (before, after)
        )
        if old[0] != new[0]:
            yield (
                "Series",
                name,
                "Values",
                "",
                old[1],
                new[1] + ", other values" * (old[1] == new[1]),
            )


def _mean(case: Case, name: str) -> float:
    means = case.series.by_step(name).mean(axis=1)
    return float(np.average(means, weights=list(case.scenarios.values())))

"""All the series of a case, on one timeline and one set of scenarios."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gts_core.inputs import Floats, Timeline
from gts_core.tabular import SeriesTable
from gts_core.tabular.cells import header_key

LEAP_YEAR_HOURS = 8784
_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_SCALED = re.compile(r"(.*\S) ?\* ?(-?[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?)")


def split_factor(cell: str) -> tuple[str, float]:
    """A cell may name a multiple of a series, as in `gas_price * 1.2`."""
    scaled = _SCALED.fullmatch(cell)
    return (scaled[1], float(scaled[2])) if scaled else (cell, 1.0)


def with_factor(name: str, factor: float) -> str:
    return name if factor == 1 else f"{name} * {factor!r}"


@dataclass(frozen=True, eq=False)
class SeriesSet:
    """`scenarios` holds those that are solved. Names match but for case and spacing."""

    tables: Mapping[str, SeriesTable]
    scenarios: Mapping[str, float]
    steps: int
    step_hours: float
    hours_per_year: float

    @property
    def names(self) -> list[str]:
        return list(self._table_of)

    def find(self, cell: str) -> tuple[str, float] | None:
        """The series that a cell names, and the factor on it."""
        for name, factor in ((cell, 1.0), split_factor(cell)):
            found = name if name in self._table_of else self._by_key.get(header_key(name))
            if found is not None:
                return found, factor
        return None

    def table_of(self, cell: str) -> SeriesTable:
        return self._table_of[self._resolve(cell)[0]]

    def is_monthly(self, cell: str) -> bool:
        return self.table_of(cell).index == "month"

    def values(self, cell: str) -> Floats:
        """Scenarios (one row where all share it) × steps or months. It is read-only."""
        name, factor = self._resolve(cell)
        table = self._table_of[name]
        values = table.values[name].view()
        if table.scenarios and table.scenarios != tuple(self.scenarios):
            values = values[[table.scenarios.index(each) for each in self.scenarios]]
        if factor != 1:
            values = values * factor
        values.flags.writeable = False
        return values

    def by_step(self, cell: str) -> Floats:
        """Scenarios × steps, whichever way the series was given."""
        values = self.values(cell)
        if self.is_monthly(cell):
            values = np.take(values, self.timeline.month - 1, axis=1)
        return np.broadcast_to(values, (len(self.scenarios), self.steps))

    def digest(self, cell: str) -> str:
        """A hash of the values alone: not of their name, their file or the scenarios' order."""
        values = self.values(cell)
        if len(values) > 1:
            values = values[np.argsort(list(self.scenarios))]
        hashed = hashlib.sha256(np.ascontiguousarray(values, "<f8").data)
        return f"{self.table_of(cell).index}:{hashed.hexdigest()}"

    def frames(self) -> dict[str, pd.DataFrame]:
        return {stem: table.frame() for stem, table in self.tables.items()}

    @cached_property
    def timeline(self) -> Timeline:
        span = self.steps * self.step_hours
        days = np.array(_DAYS)
        days[1] += abs(span - LEAP_YEAR_HOURS) < 1e-6
        month_ends = 24.0 * days.cumsum()
        start = (np.arange(self.steps) * self.step_hours).astype(np.float64)
        in_year = np.round(start, 6) % month_ends[-1]
        month = np.searchsorted(month_ends, in_year, side="right").astype(np.int64) + 1
        hours = np.full(self.steps, self.step_hours)
        return Timeline(start, hours, month, self.hours_per_year / span)

    def _resolve(self, cell: str) -> tuple[str, float]:
        found = self.find(cell)
        if found is None:
            raise KeyError(cell)
        return found

    @cached_property
    def _table_of(self) -> dict[str, SeriesTable]:
        return {name: table for table in self.tables.values() for name in table.values}

    @cached_property
    def _by_key(self) -> dict[str, str | None]:
        """None where two names differ only in case, so that a cell must spell one exactly."""
        names: dict[str, str | None] = {}
        for name in self._table_of:
            names[header_key(name)] = None if header_key(name) in names else name
        return names

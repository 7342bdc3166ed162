"""Series of one file, as one array each."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from gts_core.errors import Fault
from gts_core.inputs import Floats
from gts_core.tabular.clock import DAY, is_leap_day


@dataclass(frozen=True, eq=False)
class SeriesTable:
    """Each array is scenarios × steps or months, with one row where `scenarios` is empty.

    `step_hours` and `start` are known where the sheet had time stamps, and `local_zone` where
    those are in UTC and it gave the site's own zone too. `unusable` has the columns that are no
    series, each with its faults: those count only if something names the column.
    """

    file: str
    index: Literal["step", "month"]
    scenarios: tuple[str, ...]
    values: Mapping[str, Floats]
    step_hours: float | None = None
    start: pd.Timestamp | None = None
    notices: tuple[Fault, ...] = ()
    unusable: Mapping[str, tuple[Fault, ...]] = field(default_factory=dict)
    local_zone: float | None = None
    skips_leap_day: bool = False

    @property
    def length(self) -> int:
        return next(iter(self.values.values())).shape[1]

    @property
    def step(self) -> pd.Timedelta:
        return pd.Timedelta(seconds=round(3600 * (self.step_hours or 1)))

    @property
    def days(self) -> float:
        return self.length * self.step / DAY

    def times(self) -> pd.DatetimeIndex:
        """When each step starts."""
        spare = self.skips_leap_day * (int(self.days) // 1460 + 1) * (DAY // self.step)
        times = pd.date_range(self.start, periods=self.length + spare, freq=self.step)
        return times[~is_leap_day(times)][: self.length] if spare else times

    def changed(
        self, change: Callable[[Floats], Floats], notice: str, **fields: Any
    ) -> "SeriesTable":
        """With every series changed alike, and a notice that says how."""
        values = {name: frozen(change(each)) for name, each in self.values.items()}
        notices = (*self.notices, Fault(notice, "", self.file)) if notice else self.notices
        return replace(self, values=values, notices=notices, **fields)

    def frame(self, stamped: bool = False) -> pd.DataFrame:
        """The table as a file of series has it: by step or, if `stamped`, by any times it has."""
        labels = {"scenario": np.repeat(self.scenarios, self.length)} if self.scenarios else {}
        index, rows = str(self.index), np.arange(1, self.length + 1)
        if stamped and self.start is not None and self.step_hours:
            times, zone = self.times(), self.start.isoformat()[19:]
            text = np.datetime_as_string(times.tz_localize(None).to_numpy(), unit="s")
            index, rows = "time", np.char.add(np.char.replace(text, "T", " "), zone)
        labels[index] = np.tile(rows, len(self.scenarios) or 1)
        return pd.DataFrame(labels | {name: each.ravel() for name, each in self.values.items()})


def frozen(values: Floats) -> Floats:
    array = np.ascontiguousarray(values) + 0.0
    array.flags.writeable = False
    return array


def natural_key(name: str) -> list[tuple[int, str]]:
    """Sorts s2 before s10."""
    parts = re.split(r"([0-9]+)", name)
    return [(len(part) if place % 2 else 0, part) for place, part in enumerate(parts)]

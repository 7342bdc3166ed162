"""Invented series, which let a new system be solved before its author has brought real ones."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

from gts_core.case.format.schema import SCHEMA
from gts_core.case.format.unchecked import Unchecked
from gts_core.case.resolving.series import SeriesSet
from gts_core.errors import Fault
from gts_core.inputs import Floats

YEAR_HOURS = 8760
# A real series of fewer steps could have a placeholder's shape by chance.
_FEWEST_STEPS = 24
_COMPARED_STEPS = 240
_TOLERANCE = 1e-3
_MOST_LISTED = 6


def placeholders(
    wanted: Mapping[str, tuple[str, float]], steps: int = YEAR_HOURS, step_hours: float = 1.0
) -> pd.DataFrame:
    """A file of series, each from its kind (demand, solar or wind) and a factor."""
    shapes = _shapes(steps, step_hours)
    series = {name: shapes[kind] * factor for name, (kind, factor) in wanted.items()}
    return pd.DataFrame({"step": np.arange(1, steps + 1)} | series)


def placeholder_names(series: SeriesSet, among: Iterable[str]) -> list[str]:
    """Told by their shape in any scenario, so that no new name or level hides them."""
    if series.steps < _FEWEST_STEPS:
        return []
    shapes = _relative(np.stack([*_shapes(series.steps, series.step_hours).values()]))
    shapes = shapes[shapes.std(axis=1) > _TOLERANCE]

    def has_shape(name: str) -> bool:
        apart = np.abs(_relative(series.values(name))[:, None] - shapes).max(axis=2)
        return bool((apart < _TOLERANCE).any())

    return [name for name in among if not series.is_monthly(name) and has_shape(name)]


def placeholder_doubts(draft: Unchecked, series: SeriesSet) -> Iterator[Fault]:
    cells = [entry.cells.get("value") for entry in draft.rows("by_year")] + [
        row.cells.get(name)
        for table in SCHEMA.values()
        for name, column in table.columns.items()
        if column.kind == "profile"
        for row in draft.rows(table.name)
        if row.cells.get("enabled", True)
    ]
    named = (series.find(cell) for cell in set(cells) if isinstance(cell, str))
    if names := placeholder_names(series, sorted({found[0] for found in named if found})):
        listed = ", ".join(f'"{name}"' for name in names[:_MOST_LISTED])
        listed += f" and {len(names) - _MOST_LISTED} more" * (len(names) > _MOST_LISTED)
        message = f"These series are invented, so results say nothing of a real system: {listed}."
        yield Fault(message, "Replace each with your own.")


def _relative(rows: Floats) -> Floats:
    """The start of each row, over its mean."""
    start = rows[:, :_COMPARED_STEPS]
    with np.errstate(invalid="ignore", divide="ignore"):
        return start / start.mean(axis=1, keepdims=True)


@lru_cache(maxsize=4)
def _shapes(steps: int, step_hours: float) -> dict[str, Floats]:
    """Days, seasons and passing weather as waves. Demand has a mean of 1."""
    hour = (np.arange(steps) + 0.5) * step_hours

    def wave(period: float, peak: float = 0) -> Floats:
        return np.cos(2 * np.pi * (hour - peak) / period)

    demand = 1 + 0.15 * wave(24, 16) + 0.05 * wave(12, 8) + 0.08 * wave(YEAR_HOURS)
    # Hour by hour and then averaged, or steps of a day would all be noon.
    within = hour[:, None] + (np.arange(np.ceil(step_hours)) + 0.5 - np.ceil(step_hours) / 2)
    daylight = np.cos(2 * np.pi * (within - 12) / 24).clip(0).mean(axis=1)
    solar = daylight * (0.7 - 0.1 * wave(YEAR_HOURS) + 0.12 * wave(127))
    wind = 0.33 + 0.17 * wave(103) + 0.12 * wave(271, 60) + 0.07 * wave(YEAR_HOURS)
    return {
        "demand": demand / demand.mean(),
        "solar": solar.round(4),
        "wind": wind.clip(0).round(4),
    }

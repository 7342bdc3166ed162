"""The scenarios and steps of a deck's case: a deck itself has only monthly means."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from gts_core.errors import Fault, InputError
from gts_core.exchange.ons.history import read_ons
from gts_core.exchange.ons.observed import observed_years
from gts_core.exchange.phrases import joined
from gts_core.exchange.sources import Paths
from gts_core.inputs import Floats, Ints

SCENARIOS = 10


@dataclass(frozen=True, eq=False)
class Weather:
    """`years` are those of history that are scenarios, and `month` is each step's, from 0.

    `shapes[kind][zone]` is years × steps, with a mean of 1 in each month over all the years.
    """

    years: list[int]
    step_hours: int
    month: Ints
    shapes: dict[str, dict[str, Floats]] = field(default_factory=dict)

    def spread(self, monthly: Floats, kind: str, zone: str) -> Floats:
        """Monthly means over the steps. A zone without a shape takes the mean of the others'."""
        shapes = self.shapes.get(kind)
        if not shapes:
            return monthly[self.month] if kind == "load" else monthly
        shape = shapes[zone] if zone in shapes else np.mean(list(shapes.values()), axis=0)
        return monthly[self.month] * shape


def daily_weather(inflow: pd.DataFrame, years: Sequence[int] | None, notices: list[str]) -> Weather:
    notices.append(
        "A deck gives monthly means, so each step is a day, and demand, wind and sun are flat "
        "within a month. That hides peaks and nearly all the worth of storage. For an hourly "
        "case, import ONS's hourly files together with the deck."
    )
    return Weather(_inflow_years(inflow, years, notices), 24, _months_of(365, 1))


def hourly_weather(
    ons: Paths, inflow: pd.DataFrame, years: Sequence[int] | None, notices: list[str]
) -> Weather:
    history = replace(read_ons(ons, years), inflow_mw=inflow)
    notices += history.notices
    observed = observed_years(history, years, notices)
    _refuse_unknown_years(inflow, observed.years)
    load = observed.series["load"]
    month = _months_of(next(iter(load.values())).shape[1] // 24, 24)
    # Growth from one observed year to the next is not weather.
    levelled = {zone: mw / mw.mean(axis=1, keepdims=True) for zone, mw in load.items()}
    observations = {"load": levelled} | {kind: observed.series[kind] for kind in ("wind", "solar")}
    shapes = {
        kind: {zone: _shape(values, month) for zone, values in by_zone.items()}
        for kind, by_zone in observations.items()
    }
    shaped = "; ".join(f"{kind} in {joined(zones)}" for kind, zones in shapes.items() if zones)
    notices.append(
        f"Scenarios are the years {joined(observed.years)}, with the deck's inflows. The deck's "
        f"monthly means follow ONS's hourly shapes for {shaped}. Other zones take the mean of "
        "those shapes, and other sources are flat within a month."
    )
    return Weather(observed.years, 1, month, shapes)


def _months_of(days: int, steps_per_day: int) -> Ints:
    dates = pd.date_range("2000" if days == 366 else "2001", periods=days)
    return dates.month.to_numpy(np.int64).repeat(steps_per_day) - 1


def _shape(values: Floats, month: Ints) -> Floats:
    means = (np.bincount(month, values.mean(axis=0)) / np.bincount(month))[month]
    return np.divide(values, means, out=np.ones_like(values), where=means > 0)


def _inflow_years(
    inflow: pd.DataFrame, years: Sequence[int] | None, notices: list[str]
) -> list[int]:
    if inflow.empty:
        if years:
            raise InputError("Scenario years need the deck's hydro files. Add those, or name none.")
        return []
    if years:
        _refuse_unknown_years(inflow, years)
        return sorted(set(years))
    ranked = inflow.sum(axis=1).groupby(inflow.index.year).sum().sort_values().index
    places = (np.arange(SCENARIOS) + 0.5) / SCENARIOS * len(ranked)
    chosen = sorted({int(ranked[int(place)]) for place in places})
    notices.append(
        f"Scenarios are the inflows of {joined(chosen)}, equally likely: evenly spaced from dry "
        f"to wet among the years {ranked.min()} to {ranked.max()}."
    )
    return chosen


def _refuse_unknown_years(inflow: pd.DataFrame, years: Sequence[int]) -> None:
    known = inflow.index.year
    if not inflow.empty and (unknown := sorted(set(years) - set(known))):
        message = f"The deck's history of inflows lacks {joined(unknown)}."
        raise InputError(Fault(message, f"Choose years from {known.min()} to {known.max()}."))

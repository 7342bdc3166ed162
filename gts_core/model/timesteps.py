"""Fewer, longer steps that keep a scenario's chronology."""

from collections.abc import Iterator, Mapping

import numpy as np

from gts_core.inputs import Floats, Ints, Scenario, Timeline


def coarsen(scenario: Scenario, start_hour: Floats) -> Scenario:
    """The scenario with steps that begin at `start_hour`, each the mean of those it covers."""
    fine = scenario.timeline
    if len(start_hour) == len(fine):
        return scenario
    starts = np.searchsorted(fine.start_hour + 0.5 * fine.hours, start_hour)
    hours = np.add.reduceat(fine.hours, starts)
    timeline = Timeline(fine.start_hour[starts], hours, fine.month[starts], fine.year_factor)
    return Scenario(scenario.name, scenario.probability, timeline, _Means(scenario, starts))


class _Means(Mapping[str, Floats]):
    """A scenario's series over longer steps, worked out when they are asked for."""

    def __init__(self, fine: Scenario, starts: Ints) -> None:
        self._fine, self._starts = fine, starts

    def __getitem__(self, name: str) -> Floats:
        values, hours = self._fine.series[name], self._fine.timeline.hours
        means = np.add.reduceat(values * hours, self._starts) / np.add.reduceat(hours, self._starts)
        # Rounding must not lift a share above 1, nor make a constant series vary.
        least, most = (f.reduceat(values, self._starts) for f in (np.minimum, np.maximum))
        return means.clip(least, most)

    def __iter__(self) -> Iterator[str]:
        return iter(self._fine.series)

    def __len__(self) -> int:
        return len(self._fine.series)


def merge_steps(
    features: Floats, against: Floats, weight: Floats, period: Ints, count: int
) -> Ints:
    """The first steps of about `count` runs, within which `features` vary least with `against`.

    Both are rows × steps. Neighbours merge cheapest first, by Ward's rule where the two are the
    same. No run crosses the end of a `period`, so there is at least one for each.
    """
    starts = np.arange(len(weight))
    sums = np.stack([features, against]) * weight
    while len(starts) > count:
        jumps = np.diff(sums / weight)
        loss = np.abs(jumps[0] * jumps[1]).sum(axis=0) / (1 / weight[:-1] + 1 / weight[1:])
        loss[np.diff(period[starts]) != 0] = np.inf
        # Among equal losses every other pair ranks first, so that flat stretches halve.
        rank = np.empty(len(loss), int)
        rank[np.lexsort((np.arange(len(loss)) % 2, loss))] = np.arange(len(loss))
        beside = np.pad(rank, 1, constant_values=len(rank))
        wanted = min(len(starts) - count, 1 + len(starts) // 8)
        merge = (rank < beside[:-2]) & (rank < beside[2:]) & (rank < wanted) & np.isfinite(loss)
        if not merge.any():
            break
        kept = np.flatnonzero(np.r_[True, ~merge])
        starts, weight = starts[kept], np.add.reduceat(weight, kept)
        sums = np.add.reduceat(sums, kept, axis=2)
    return starts

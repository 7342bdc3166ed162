"""What one build is worth to the whole study, with all others free to give way to it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from gts_core.errors import NoSolutionError
from gts_core.model.horizon import Horizon, schedule_for
from gts_core.solve.foresight.horizon import open_session, optimum
from gts_core.solve.foresight.screening import gains
from gts_core.solve.guide import Guide
from gts_core.solve.options import SolveOptions
from gts_core.solve.results import Progress


class Build(NamedTuple):
    """A candidate's addition in one year, at another cost, and to at most so many MW."""

    name: str
    year: int
    cost_per_kw: float
    most_mw: float = np.inf


class Tried(NamedTuple):
    """Money is a year's, levelled over those in which the build stands. Value is net of rents."""

    chosen_mw: float
    value_per_kw: float
    total_cost: float


def try_build(
    horizon: Horizon,
    options: SolveOptions,
    guides: Sequence[Guide | None],
    report: Callable[[Progress], None],
    build: Build,
) -> Tried:
    schedule = schedule_for(horizon)
    builds, place = schedule.builds.copy(), [each.year for each in horizon.years].index(build.year)
    own = ((builds["name"] == build.name) & (builds["place"] == place)).to_numpy()
    if not own.any():
        raise NoSolutionError("Forced builds or the limits of later years leave it no room.")
    weight = horizon.paid_for(build.name, build.year)
    builds.loc[own, ["annuity", "cost"]] = 1000 * build.cost_per_kw * np.array([1, weight])
    builds.loc[own, ["room", "rate"]] = builds.loc[own, ["room", "rate"]].clip(upper=build.most_mw)
    schedule = replace(schedule, builds=builds)
    with threadpool_limits(1, "blas"), open_session(horizon, options, guides, report) as session:
        planned = optimum(session, schedule)
        gain = gains(session, schedule, planned, own)[own].item()
    return Tried(
        float(planned.chosen_mw.get(builds.index[own][0], 0.0)),
        build.cost_per_kw + gain / weight / 1000,
        (planned.found.optimum.objective + planned.fixed_cost) / weight,
    )

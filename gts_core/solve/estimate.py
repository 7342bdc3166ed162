"""The size of a year's LP, the solver that suits it, and the time and memory to expect."""

import math

from gts_core.inputs import YearInputs
from gts_core.model.assets import KINDS
from gts_core.model.assets.kind import Size
from gts_core.model.investment import Investment
from gts_core.solve.options import SolveOptions
from gts_core.solve.results import Estimate

# Up to this many columns HiGHS answers within about a second, and needs nothing compiled.
HIGHS_COLUMNS = 15_000
# Beyond this many, HiGHS is no fall-back: it would take many minutes and gigabytes.
FALLBACK_COLUMNS = 400_000
# Screening keeps about this many candidates of a kind in the LP.
SCREENED = 8


def step_size(inputs: YearInputs, investment: Investment | None = None) -> Size:
    """With the `investment`'s choices, or else as screening is likely to leave it."""
    sizes = []
    for table, kind in KINDS.items():
        assets = inputs.table(table)
        if kind.screened and investment:
            assets = kind.modelled(assets, investment)
        elif kind.screened:
            assets = assets.head((assets["capacity_mw"] > 0).sum() + SCREENED)
        sizes.append(kind.size(assets))
    return Size(*map(sum, zip(*sizes, strict=True)))


def total_steps(inputs: YearInputs) -> int:
    return sum(len(scenario.timeline) for scenario in inputs.scenarios)


def peak_demand(inputs: YearInputs) -> float:
    return max(float(s.demand_mw(inputs.zones).sum(axis=0).max()) for s in inputs.scenarios)


def pick_solver(columns: int, options: SolveOptions) -> str:
    if options.solver != "auto":
        return options.solver
    return "highs" if columns <= HIGHS_COLUMNS else "staged"


def estimate(inputs: YearInputs, options: SolveOptions) -> Estimate:
    """Rough figures for two cores, fitted to the measurements in docs/performance.md."""
    steps = total_steps(inputs)
    if options.detail == "preview":
        timeline = inputs.scenarios[0].timeline
        per_scenario = math.ceil(timeline.hours.sum() / 24 * options.steps_per_day)
        steps = min(options.scenarios, len(inputs.scenarios)) * min(per_scenario, len(timeline))
    size = step_size(inputs)
    columns, states = steps * size.columns, size.states
    solver = pick_solver(columns, options)
    if solver == "highs":
        return Estimate(0.3 + (columns / 2e4) ** 1.4, int(4e8 + 1.2e4 * columns), solver)
    factor = steps * (2 * states**2 + 3 * states * len(inputs.zones) + len(inputs.zones) ** 2 / 2)
    seconds = 1.5 + 4e-6 * columns + 2e-8 * factor * states
    return Estimate(
        seconds, int(7e8 + 320 * columns + 8 * factor + 24 * steps * size.results), solver
    )

"""The timed solves. Imports, reading the case and compiling lie outside the times."""

import time
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from benchmarks.cuts import Cut
from gts_core.errors import NoSolutionError
from gts_core.model.investment import investment_for
from gts_core.solve.highs import solve_with_highs
from gts_core.solve.lp import NoOptimumError
from gts_core.solve.options import SolveOptions
from gts_core.solve.results import Progress
from gts_core.solve.session import Session, first_stage, peak_demand
from gts_core.solve.subproblem import Subproblem, subproblem_inputs
from gts_core.solve.warm_up import warm_up
from gts_core.solve.year import solve_year

# The peers stop at this gap, without crossover. The staged solver goes on to 1e-7.
PEER_OPTIONS = {"run_crossover": "off", "ipm_optimality_tolerance": 1e-6, "threads": 2}


class Timed(NamedTuple):
    """A peer that ends without an optimum has no cost."""

    cost: float | None
    seconds: float
    iterations: int = 0
    per_iteration: float = 0.0
    bytes_moved: int = 0


def staged_lp(cut: Cut, threads: int | None = None, scheduler: str | None = None) -> Timed:
    """The cut's LP as it is, without screening, from cvxpy's expressions to the optimum."""
    inputs, ticks = cut.inputs(), []
    warm_up()

    def tick(progress: Progress) -> None:
        if progress.iteration:
            ticks.append(time.perf_counter())

    started = time.perf_counter()
    options = SolveOptions(solver="staged", threads=threads, scheduler=scheduler)
    with threadpool_limits(1, "blas"), Session(inputs, options, 0.0, tick) as session:
        solved = session.solve(investment_for(inputs, {}), "solving")
    assert solved.solver == "staged", solved.warnings
    each = (ticks[-1] - ticks[0]) / (len(ticks) - 1)
    seconds, moved = time.perf_counter() - started, getattr(session.team, "bytes_moved", 0)
    return Timed(solved.optimum.objective, seconds, len(ticks), each, moved)


def hipo_lp(cut: Cut) -> Timed:
    inputs = cut.inputs()
    started = time.perf_counter()
    investment = investment_for(inputs, {})
    parts = [Subproblem(each).formulate(investment, False) for each in subproblem_inputs(inputs)]
    first, scale = first_stage(inputs, investment), peak_demand(inputs)
    try:
        optimum, _ = solve_with_highs(
            first, parts, scale, lambda iteration, gap: None, solver="hipo", **PEER_OPTIONS
        )
    except NoOptimumError:
        return Timed(None, time.perf_counter() - started)
    return Timed(optimum.objective, time.perf_counter() - started, optimum.iterations)


def ours_end_to_end(cut: Cut) -> Timed:
    inputs = cut.inputs()
    warm_up()
    result = solve_year(inputs)
    return Timed(result.objective, result.seconds, result.iterations)


def pypsa_end_to_end(cut: Cut, method: str) -> Timed:
    from gts_core.exchange.pypsa.export import build_network
    from gts_core.exchange.pypsa.solving import solve_network

    network = build_network(cut.inputs())
    started = time.perf_counter()
    try:
        cost = solve_network(network, solver=method, **PEER_OPTIONS)
    except NoSolutionError:
        cost = None
    return Timed(cost, time.perf_counter() - started)

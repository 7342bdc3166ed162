"""A year's scenarios, held ready to be solved with one set of candidates or another."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from gts_core.inputs import Floats, YearInputs
from gts_core.model.formulation import binding_limits, investment_problem
from gts_core.model.investment import Investment
from gts_core.model.policies.prices import ShadowPrices
from gts_core.solve.canonical import canonical
from gts_core.solve.estimate import FALLBACK_COLUMNS, pick_solver, step_size, total_steps
from gts_core.solve.highs import solve_with_highs
from gts_core.solve.lp import LinearProgram, NoOptimumError, NotStagedError, Optimum, Watcher
from gts_core.solve.options import SolveOptions
from gts_core.solve.results import Progress
from gts_core.solve.staged.first_stage import FirstStage
from gts_core.solve.staged.method import MANNERS, Goal, InteriorPoint
from gts_core.solve.subproblem import Subproblem, subproblem_inputs
from gts_core.solve.team import LocalTeam, Team

# How far above the largest flow the staged solver puts a missing upper bound, in turn.
HEADROOMS = (4.0, 4e2, 4e4)
# Up to this many columns an iteration takes so little that the last digits are worth having.
SMALL_COLUMNS = 200_000


@dataclass(frozen=True, eq=False)
class Solved:
    """An LP's optimum. The dispatch stays with the session's team."""

    investment: Investment
    optimum: Optimum
    solver: str
    size: tuple[int, int, int]
    warnings: tuple[str, ...] = ()

    @property
    def added_mw(self) -> dict[str, float]:
        return dict(zip(self.investment.choices.index, self.optimum.x.tolist(), strict=False))

    @property
    def limit_rents(self) -> dict[str, float]:
        """US$ per MW-year that more room under each limit would save."""
        rents = self.optimum.rents.tolist()
        return dict(zip(binding_limits(self.investment), rents, strict=False))

    @property
    def policy_prices(self) -> dict[str, float]:
        """US$ a year that tightening each policy by one of its units would cost, by key."""
        rents = self.optimum.rents[len(binding_limits(self.investment)) :]
        return self.investment.terms.prices(rents)

    @property
    def shadow(self) -> ShadowPrices:
        """The prices per MW. Each scenario has its own per t or MWh."""
        policies, prices = self.investment.terms.policies, self.policy_prices
        return {"credits": {each.key: prices[each.key] for each in policies if each.on_capacity}}


class Session:
    def __init__(
        self,
        inputs: YearInputs,
        options: SolveOptions,
        fixed_cost: float,
        report: Callable[[Progress], None],
    ) -> None:
        """`fixed_cost` is what earlier years' builds add to this year's total."""
        self.inputs, self.options, self.fixed_cost = inputs, options, fixed_cost
        self.report = report
        self.scale = peak_demand(inputs) or 1.0
        self.iterations = 0
        self.team: Team
        if options.scheduler and len(inputs.scenarios) > 1:
            from gts_core.solve.dask_team import ClusterTeam

            self.team = ClusterTeam(subproblem_inputs(inputs), options.scheduler)
        else:
            self.team = LocalTeam(subproblem_inputs(inputs), options.threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.team.close()

    def columns(self, investment: Investment) -> int:
        return total_steps(self.inputs) * step_size(self.inputs, investment).columns

    def solve(
        self,
        investment: Investment,
        stage: str,
        aim: float | None = None,
        elastic: bool = False,
        guess_mw: Mapping[str, float] | None = None,
    ) -> Solved:
        """A rough solve stops at a gap of `aim`. Raises NoOptimumError if neither solver ends."""

        def watch(iteration: int, gap: float | None) -> None:
            self.report(Progress(self.inputs.year, stage, iteration, gap))

        watch(0, None)
        investment = investment if elastic else investment.within(self.inputs)
        first, columns = first_stage(self.inputs, investment), self.columns(investment)
        if elastic:
            first = replace(first, cost=0 * first.cost)
        if pick_solver(columns, self.options) == "highs":
            return self._with_highs(first, investment, elastic, watch)
        goal, start = self._goal(investment, columns, aim), None
        if guess_mw is not None:
            start = np.array([guess_mw.get(name, 0.0) for name in investment.choices.index])
        try:
            return self._with_staged(first, investment, elastic, watch, goal, start)
        except (NoOptimumError, NotStagedError) as error:
            if columns > FALLBACK_COLUMNS and isinstance(error, NoOptimumError):
                raise
            warning = f"HiGHS solved {self.inputs.year}, as the staged solver could not: {error}."
        return replace(self._with_highs(first, investment, elastic, watch), warnings=(warning,))

    def _goal(self, investment: Investment, columns: int, aim: float | None) -> Goal:
        if aim is not None:
            feasibility = 10 * aim
        elif columns <= SMALL_COLUMNS:
            aim, feasibility = min(1e-9, self.options.gap / 10), 1e-7
        else:
            aim, feasibility = max(min(1e-7, self.options.gap / 10), self.options.gap / 1000), 1e-6
        fixed_cost = self.fixed_cost + investment.forced_cost
        return Goal(aim, max(aim, self.options.gap / 2), self.scale, fixed_cost, feasibility)

    def _with_highs(
        self, first: LinearProgram, investment: Investment, elastic: bool, watch: Watcher
    ) -> Solved:
        scenarios = self.team.each(Subproblem.formulate, investment, elastic)
        optimum, solutions = solve_with_highs(first, scenarios, self.scale, watch)
        for index, solution in enumerate(solutions):
            self.team.one(index, Subproblem.take_solution, optimum.x, *solution)
        self.iterations += optimum.iterations
        return Solved(investment, optimum, "highs", _size(first, [lp.size for lp in scenarios]))

    def _with_staged(
        self,
        first: LinearProgram,
        investment: Investment,
        elastic: bool,
        watch: Watcher,
        goal: Goal,
        start: Floats | None,
    ) -> Solved:
        for headroom in HEADROOMS:
            sizes = self.team.each(Subproblem.stage, investment, elastic, self.scale, headroom)
            optimum, cap_rent = self._attempt(first, 10 * headroom * self.scale, watch, goal, start)
            self.iterations += optimum.iterations
            # A provisional bound that does not bind earns no more than the gap that is left.
            if cap_rent <= 10 * (optimum.objective - optimum.bound):
                self.team.each(Subproblem.take_staged_solution, optimum.x)
                return Solved(investment, optimum, "staged", _size(first, sizes))
        raise NoOptimumError("its cost keeps falling as capacity grows")

    def _attempt(
        self, first: LinearProgram, cap: float, watch: Watcher, goal: Goal, start: Floats | None
    ) -> tuple[Optimum, float]:
        """The optimum within provisional bounds, and their rent."""
        each = partial(self.team.each, Subproblem.on_block)
        for manner in MANNERS:
            method = InteriorPoint(FirstStage(first, self.scale, cap, start), each, goal, manner)
            try:
                return method.solve(watch), method.cap_rent
            except NoOptimumError as error:
                failure, start = error, None
        raise failure


def first_stage(inputs: YearInputs, investment: Investment) -> LinearProgram:
    if not investment.size:
        return LinearProgram.empty()
    return canonical(investment_problem(inputs, investment))[0]


def peak_demand(inputs: YearInputs) -> float:
    return max(float(s.demand_mw(inputs.zones).sum(axis=0).max()) for s in inputs.scenarios)


def _size(first: LinearProgram, scenarios: list[tuple[int, int, int]]) -> tuple[int, int, int]:
    rows, columns, nonzeros = np.sum([first.size, *scenarios], axis=0).tolist()
    return rows, columns, nonzeros

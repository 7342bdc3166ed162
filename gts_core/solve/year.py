"""Solve one planning year to a verified optimum."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from threadpoolctl import threadpool_limits

from gts_core.errors import NoSolutionError
from gts_core.inputs import YearInputs
from gts_core.model.investment import Investment, investment_for, plus
from gts_core.solve.diagnosis import explain, refuse_impossible
from gts_core.solve.fleet import Fleet
from gts_core.solve.guide import Guide
from gts_core.solve.lp import NoOptimumError
from gts_core.solve.options import SolveOptions
from gts_core.solve.policies import Settlement, settle, solve_within_policies
from gts_core.solve.preview import guided_preview, preview
from gts_core.solve.results import Operation, Progress, YearResult
from gts_core.solve.session import Session, Solved
from gts_core.solve.subproblem import Subproblem
from gts_core.solve.team import in_turn
from gts_core.solve.ties.breaking import break_ties

# Shares of peak demand: an addition that counts as none, and the most a rule may be broken by.
NEGLIGIBLE_BUILD, TOLERANCE = 1e-6, 1e-5


def solve_year(
    inputs: YearInputs,
    fleet: Fleet = Fleet(),  # noqa: B008 (frozen)
    options: SolveOptions = SolveOptions(),  # noqa: B008 (frozen)
    *,
    expand: bool = True,
    guide: Guide | None = None,
    on_operation: Callable[[Operation], None] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> YearResult:
    """Add to `fleet` what is cheapest this year, or with `expand` off only dispatch it.

    `on_operation` gets each scenario's dispatch once all have passed their checks.
    `on_progress` may raise to stop the solve.
    """
    started = time.perf_counter()
    report = on_progress or (lambda progress: None)
    investment = investment_for(inputs, fleet.built_mw, expand)
    refuse_impossible(inputs)
    hidden = guide.hidden_value if guide and options.detail == "preview" else {}
    real, investment = investment, _cheaper(investment, hidden)
    # Prices that know nothing of this year's policies would mislead.
    alike = guide and bool(guide.shadow) == inputs.has_policies
    outlook = guide.outlook(inputs, investment) if guide and alike else None
    if options.detail == "preview" and guide:
        inputs = guided_preview(inputs, guide, options.steps_per_day)
    elif options.detail == "preview":
        inputs = preview(inputs, options.steps_per_day, options.scenarios)
    fixed_cost = fleet.investment_cost
    # The scenarios already use every core.
    with threadpool_limits(1, "blas"), Session(inputs, options, fixed_cost, report) as session:
        try:
            solved = solve_within_policies(session, investment, outlook)
        except NoOptimumError as error:
            raise explain(session, investment, error) from None
        report(Progress(inputs.year, "checking"))
        undetermined = break_ties(session, solved, expand)
        plan = _verify(session, solved)
        seconds = time.perf_counter() - started
        if on_operation:
            for operation in in_turn(session.team, Subproblem.operation):
                on_operation(operation)
    rows, columns, nonzeros = solved.size
    chosen = {name: mw - real.forced_mw.get(name, 0.0) for name, mw in plan.added_mw.items()}
    annuity = plan.annuity + sum(hidden.get(name, 0.0) * mw for name, mw in chosen.items())
    return YearResult(
        year=inputs.year,
        added_mw=plan.added_mw,
        objective=annuity + plan.operating_cost + plan.settled.premium,
        operating_cost=plan.operating_cost,
        gap=plan.gap,
        solver=solved.solver,
        iterations=session.iterations,
        seconds=seconds,
        rows=rows,
        columns=columns,
        nonzeros=nonzeros,
        checks=plan.checks,
        undetermined=undetermined,
        warnings=solved.warnings + plan.settled.warnings + _free_builds(real, plan.added_mw),
        risk_premium=plan.settled.premium,
        policies=plan.settled.policies,
        shadow=plan.settled.shadow,
    )


def _cheaper(investment: Investment, by: Mapping[str, float]) -> Investment:
    choices = investment.choices
    annuity = choices["annuity"] - [by.get(name, 0.0) for name in choices.index]
    return replace(investment, choices=choices.assign(annuity=annuity))


@dataclass(frozen=True)
class _Plan:
    added_mw: dict[str, float]
    annuity: float
    operating_cost: float
    gap: float
    checks: dict[str, float]
    settled: Settlement


def _verify(session: Session, solved: Solved) -> _Plan:
    """Round negligible additions away, unless the dispatch then fails its checks."""
    for negligible in (NEGLIGIBLE_BUILD * session.scale, 0.0):
        plan, failure = _checked(session, solved, negligible)
        if not failure:
            return plan
    raise NoSolutionError(
        f"No verified optimum in {session.inputs.year}: {failure}. Nothing was stored. Look for "
        "extreme costs or capacities, or try the other solver."
    )


def _checked(session: Session, solved: Solved, negligible: float) -> tuple[_Plan, str | None]:
    investment, optimum = solved.investment, solved.optimum
    choices = investment.choices
    chosen = {
        name: min(mw, choices.loc[name, "room"])
        for name, mw in solved.added_mw.items()
        if mw > negligible
    }
    new_mw = plus(investment.installed_mw, chosen)
    broken, costs = zip(*session.team.each(Subproblem.check, new_mw), strict=True)
    settled = settle(session, solved, new_mw, costs)
    checks = {rule: max(each[rule] for each in broken) / session.scale for rule in broken[0]}
    checks |= {rule: missed / session.scale for rule, missed in settled.broken.items()}
    annuity = float(sum(choices.loc[name, "annuity"] * mw for name, mw in chosen.items()))
    cost = annuity + sum(costs) + settled.penalties + settled.premium + settled.unbilled
    # One dollar stands in for a total of zero, which has no relative gap.
    total = max(abs(cost + session.fixed_cost + investment.forced_cost), 1.0)
    gap = max(optimum.objective - optimum.bound, cost - optimum.bound) / total
    plan = _Plan(
        plus(investment.forced_mw, chosen),
        annuity + investment.forced_cost,
        sum(costs) + settled.penalties,
        gap,
        checks,
        settled,
    )
    rule = max(checks, key=checks.__getitem__)
    if checks[rule] > TOLERANCE:
        return plan, f"{rule} is broken by {checks[rule]:.1e} of peak demand"
    if not abs(cost - optimum.objective) <= TOLERANCE * total:
        return plan, f"the costs sum to {cost:,.2f}, but the objective is {optimum.objective:,.2f}"
    if not gap <= session.options.gap:
        return plan, f"the gap is {gap:.1e}"
    return plan, None


def _free_builds(investment: Investment, added_mw: dict[str, float]) -> tuple[str, ...]:
    choices = investment.choices
    return tuple(
        f"'{name}' costs nothing to build, so less of it than the plan shows may do as well."
        for name in choices.index[choices["annuity"] == 0]
        if name in added_mw
    )

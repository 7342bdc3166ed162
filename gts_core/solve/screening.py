"""Keep only the storage candidates that matter in the LP, and prove the others out.

A candidate left out is valued as a price taker at the LP's prices. Those prices and its best
trade make a dual solution of the whole LP, whose bound is lower by at most
room × max(0, value − annuity).
"""

from dataclasses import replace

import pandas as pd

from gts_core.model.assets import KINDS
from gts_core.model.investment import Investment
from gts_core.solve.estimate import HIGHS_COLUMNS, pick_solver, total_steps
from gts_core.solve.lp import NoOptimumError
from gts_core.solve.preview import preview
from gts_core.solve.session import Session, Solved
from gts_core.solve.subproblem import Subproblem

# With no more optional candidates than this, screening saves less than its rounds cost.
FEW = 4
# A first guess is made on this many steps a day and scenarios, to this gap.
GUESS_STEPS_PER_DAY, GUESS_SCENARIOS, GUESS_GAP = 4, 2, 1e-3
# A candidate worth this much less than its annuity on coarse time may yet be built.
NEAR = 0.04


def solve_screened(session: Session, investment: Investment) -> Solved:
    """The optimum with all candidates, to the session's gap. Its bound covers those left out."""
    optional = _optional(session, investment)
    if len(optional) <= FEW or session.columns(investment) <= HIGHS_COLUMNS:
        return session.solve(investment, "solving")
    chosen = _guess(session, investment, optional)
    while True:
        left_out = optional.difference(chosen, sort=False)
        try:
            solved = session.solve(investment.without(left_out), "solving")
        except NoOptimumError:
            if left_out.empty:
                raise
            # Must-run output may need storage that was left out.
            chosen = optional
            continue
        margin = _margins(session, investment, solved, left_out)
        gain = margin[margin > 0] * investment.choices["annuity"].abs().clip(lower=1.0)
        saving = float((gain * investment.choices["room"]).sum())
        optimum = replace(solved.optimum, bound=solved.optimum.bound - saving)
        allowed = session.options.gap * abs(optimum.objective + session.fixed_cost)
        if saving == 0 or optimum.objective - optimum.bound <= allowed:
            return replace(solved, optimum=optimum)
        chosen = chosen.union(
            _best(session, investment, margin[margin > -0.01], per_zone=3), sort=False
        )


def _optional(session: Session, investment: Investment) -> pd.Index:
    """The screened candidates that would not be in the LP but for the choice to build them."""
    return _screened(session, investment).index.difference(
        _screened(session, investment.without(investment.choices.index)).index, sort=False
    )


def _screened(session: Session, investment: Investment) -> pd.DataFrame:
    kinds = (kind for kind in KINDS.values() if kind.screened)
    return pd.concat(kind.modelled(session.inputs.table(kind.table), investment) for kind in kinds)


def _guess(session: Session, investment: Investment, optional: pd.Index) -> pd.Index:
    """The candidates that are built, or nearly, on coarser time."""
    chosen = optional[:0]
    options = replace(session.options, scheduler=None, gap=2 * GUESS_GAP)
    # Once its kernels are needed anyway, the staged solver is the quicker on small LPs too.
    if pick_solver(session.columns(investment.without(optional)), options) == "staged":
        options = replace(options, solver="staged")
    # Coarse time overlooks short peaks. Where the real solve is large, a second, finer look
    # costs less than having to repeat it.
    sizes = [(GUESS_STEPS_PER_DAY, GUESS_SCENARIOS), (8, 4)]
    for level, size in enumerate(sizes):
        coarse = preview(session.inputs, *size)
        if level and 4 * total_steps(coarse) > total_steps(session.inputs):
            break
        with Session(coarse, options, session.fixed_cost, session.report) as rough:
            try:
                chosen = _settle(rough, investment, optional, chosen)
            except NoOptimumError:
                return chosen
            finally:
                session.iterations += rough.iterations
    return chosen


def _settle(
    session: Session, investment: Investment, optional: pd.Index, chosen: pd.Index
) -> pd.Index:
    tried = chosen
    while True:
        left_out = optional.difference(chosen, sort=False)
        solved = session.solve(investment.without(left_out), "screening storage", aim=GUESS_GAP)
        margin = _margins(session, investment, solved, optional)
        near = margin[margin > -NEAR]
        promising = margin[margin > 0.02].drop(tried, errors="ignore")
        if promising.empty:
            return _best(session, investment, near, per_zone=3)
        entering = _best(session, investment, promising, per_zone=2)
        chosen = chosen.intersection(near.index, sort=False).union(entering, sort=False)
        tried = tried.union(entering, sort=False)


def _margins(
    session: Session, investment: Investment, solved: Solved, names: pd.Index
) -> pd.Series:
    """Value less annuity and the limit's rent, as a share of the annuity."""
    choices = investment.choices.loc[names]
    if choices.empty:
        return choices["annuity"]
    value = sum(session.team.each(Subproblem.value, choices))
    rents = solved.limit_rents
    rent = [rents.get(limit, 0.0) for limit in choices["limit"]]
    return (value - choices["annuity"] - rent) / choices["annuity"].abs().clip(lower=1.0)


def _best(session: Session, investment: Investment, margin: pd.Series, per_zone: int) -> pd.Index:
    ranked = margin.sort_values(ascending=False, kind="stable")
    zones = _screened(session, investment).loc[ranked.index, "zone"]
    return ranked.groupby(zones).head(per_zone).index

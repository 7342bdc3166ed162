"""Keep only the candidates in doubt in the LP, and prove that the others are rightly settled.

A candidate that is left out, or built to its potential, is valued as a price taker at the LP's
prices. Those prices and its best operation make a dual solution of the whole LP, whose bound is
lower by room × |value − annuity| if it was settled the wrong way.
"""

from dataclasses import replace

import pandas as pd

from gts_core.model.assets import KINDS
from gts_core.model.investment import Investment
from gts_core.model.value import capacity_credits
from gts_core.solve.estimate import HIGHS_COLUMNS, pick_solver, total_steps
from gts_core.solve.guide import Outlook, margin_of
from gts_core.solve.lp import NoOptimumError
from gts_core.solve.preview import preview
from gts_core.solve.session import SMALL_COLUMNS, Session, Solved
from gts_core.solve.subproblem import Subproblem

# With no more optional candidates than this, screening saves less than its rounds cost.
FEW = 4
# Guesses are made on so many steps a day and scenarios, to this gap.
GUESS_SIZES, GUESS_GAP = ((4, 2), (8, 4)), 1e-3
# Optional storage worth this much less than its annuity in a guess may yet be built.
NEAR = 0.04
# Any other candidate is settled if its value is this far from its annuity.
CLEAR = 0.15


def solve_screened(
    session: Session, investment: Investment, outlook: Outlook | None = None
) -> Solved:
    """The optimum with all candidates, to the session's gap. Its bound covers the settled ones."""
    choices, columns = investment.choices, session.columns(investment)
    optional = _optional(session, investment)
    plain = len(optional) <= FEW and columns <= SMALL_COLUMNS
    if plain or choices.empty or columns <= HIGHS_COLUMNS:
        return session.solve(investment, "solving")
    outlook = outlook or _guess(session, investment)
    if outlook is None:
        return session.solve(investment, "solving")
    left_out, filled = _settled(session, investment, outlook)
    guess_mw = outlook.added_mw
    while True:
        try:
            open_choices = investment.without(left_out).filling(filled)
            solved = session.solve(open_choices, "solving", guess_mw=guess_mw)
        except NoOptimumError:
            if left_out.empty and filled.empty:
                raise
            # Must-run output may need storage that was left out.
            left_out = filled = optional[:0]
            continue
        regret = _margins(session, investment, solved, left_out.append(filled))
        regret[filled] *= -1
        gain = regret[regret > 0] * choices["annuity"].abs().clip(lower=1.0)
        saving = float((gain * choices["room"]).sum())
        optimum = replace(solved.optimum, bound=solved.optimum.bound - saving)
        total = optimum.objective + session.fixed_cost + open_choices.forced_cost
        if saving == 0 or optimum.objective - optimum.bound <= session.options.gap * abs(total):
            return replace(solved, optimum=optimum)
        storage, others = regret.filter(optional), regret.drop(optional, errors="ignore")
        entering = _best(session, investment, storage[storage > -0.01], per_zone=3)
        entering = entering.append(others.index[others > -CLEAR / 3])
        guess_mw = _added(investment, solved, filled)
        left_out, filled = (part.difference(entering, sort=False) for part in (left_out, filled))


def _settled(
    session: Session, investment: Investment, outlook: Outlook
) -> tuple[pd.Index, pd.Index]:
    """The choices to leave out, and those to build in full."""
    choices, margin = investment.choices, outlook.margin
    optional = _optional(session, investment)
    added = pd.Series(outlook.added_mw, dtype=float).reindex(choices.index, fill_value=0.0)
    unbuilt = added < 0.02 * choices["room"].clip(upper=session.scale)
    near = margin[optional][margin[optional] > -NEAR]
    unlikely = choices.index.isin(optional.difference(_best(session, investment, near, 3)))
    full = (margin > CLEAR) & (added > 0.95 * choices["room"]) & (choices["limit"] == "")
    return choices.index[unbuilt & (unlikely | (margin < -CLEAR))], choices.index[full]


def _optional(session: Session, investment: Investment) -> pd.Index:
    """The screened candidates that would not be in the LP but for the choice to build them."""
    return _screened(session, investment).index.difference(
        _screened(session, investment.without(investment.choices.index)).index, sort=False
    )


def _screened(session: Session, investment: Investment) -> pd.DataFrame:
    kinds = (kind for kind in KINDS.values() if kind.screened)
    return pd.concat(kind.modelled(session.inputs.table(kind.table), investment) for kind in kinds)


def _guess(session: Session, investment: Investment) -> Outlook | None:
    """What is built, and what nearly, on coarser time."""
    outlook, optional = None, _optional(session, investment)
    options = replace(session.options, scheduler=None, gap=2 * GUESS_GAP)
    # Once its kernels are needed anyway, the staged solver is the quicker on small LPs too.
    if pick_solver(session.columns(investment.without(optional)), options) == "staged":
        options = replace(options, solver="staged")
    # Coarse time overlooks short peaks. Where the real solve is large, a second, finer look
    # costs less than having to repeat it.
    for size in GUESS_SIZES:
        coarse = preview(session.inputs, *size)
        if outlook and 4 * total_steps(coarse) > total_steps(session.inputs):
            break
        with Session(coarse, options, session.fixed_cost, session.report) as rough:
            try:
                outlook = _refined(rough, investment, outlook)
            except NoOptimumError:
                break
            finally:
                session.iterations += rough.iterations
    return outlook


def _refined(session: Session, investment: Investment, outlook: Outlook | None) -> Outlook:
    """Rough solves, each with the most promising storage that the last one left out."""
    optional = _optional(session, investment)
    chosen = optional.difference(_settled(session, investment, outlook)[0] if outlook else optional)
    tried = chosen
    while True:
        solved = session.solve(
            investment.without(optional.difference(chosen, sort=False)),
            "screening storage",
            aim=GUESS_GAP,
            guess_mw=outlook.added_mw if outlook else None,
        )
        outlook = Outlook(
            solved.added_mw, _margins(session, investment, solved, investment.choices.index)
        )
        margin = outlook.margin[optional]
        promising = margin[margin > 0.02].drop(tried, errors="ignore")
        if promising.empty:
            return outlook
        entering = _best(session, investment, promising, per_zone=2)
        chosen = chosen.intersection(margin.index[margin > -NEAR], sort=False).append(entering)
        tried = tried.append(entering)


def _added(investment: Investment, solved: Solved, filled: pd.Index) -> dict[str, float]:
    return solved.added_mw | investment.choices.loc[filled, "room"].to_dict()


def _margins(
    session: Session, investment: Investment, solved: Solved, names: pd.Index
) -> pd.Series:
    """Value less annuity and the limit's rent, as a share of the annuity."""
    choices = investment.choices.loc[names]
    if choices.empty:
        return choices["annuity"]
    value = sum(session.team.each(Subproblem.value, choices))
    value += 1000 * capacity_credits(session.inputs, choices, solved.shadow)
    rents = solved.limit_rents
    return margin_of(value - [rents.get(limit, 0.0) for limit in choices["limit"]], choices)


def _best(session: Session, investment: Investment, margin: pd.Series, per_zone: int) -> pd.Index:
    ranked = margin.sort_values(ascending=False, kind="stable")
    zones = _screened(session, investment).loc[ranked.index, "zone"]
    return ranked.groupby(zones).head(per_zone).index

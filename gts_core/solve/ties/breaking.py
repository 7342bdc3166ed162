"""Breaks a solved year's ties, and names the figures that stay open."""

from gts_core.solve.session import Session, Solved, first_stage
from gts_core.solve.subproblem import Subproblem
from gts_core.solve.ties.prices import open_prices
from gts_core.solve.ties.solution import FEW_COLUMNS, Solution

# The most by which the preferred dispatch may raise the year's cost, as a share of it.
_DEARER = 1e-7


def break_ties(session: Session, solved: Solved, expand: bool) -> tuple[str, ...]:
    """The names are those of `results_db.undetermined`. A held plan has no long-run prices."""
    small = solved.size[1] <= FEW_COLUMNS
    names = settle_dispatch(session, solved, small)
    if not expand:
        names.add("lrmc")
    elif small:
        markets = session.team.each(Subproblem.on_solution, Solution.market)
        first = first_stage(session.inputs, solved.investment)
        names |= open_prices(first, solved.optimum, [markets], session.scale)[0]
    return tuple(sorted(names))


def settle_dispatch(session: Session, solved: Solved, small: bool) -> set[str]:
    """Picks one of the dispatches that cost the same, and names the figures that stay open."""
    team, total = session.team, max(abs(solved.optimum.objective + session.fixed_cost), 1.0)
    allowed = min(_DEARER, session.options.gap / 10) * total / len(team)
    left = team.each(Subproblem.on_solution, Solution.settle, small, session.scale, allowed)
    names: set[str] = set().union(*left)
    # An interior point already sheds in every hour in which any optimum does. A vertex does not.
    if "peak_unserved" in names and solved.solver == "highs":
        names.add("shedding_hours")
    return names

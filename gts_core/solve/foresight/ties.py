"""The figures of a joint optimum that another one would change.

Years that the same builds serve can share the rent of those builds in many ways.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import null_space

from gts_core.solve.foresight.blocks import Part
from gts_core.solve.foresight.session import HorizonSession, Planned
from gts_core.solve.subproblem import Subproblem
from gts_core.solve.ties.breaking import settle_dispatch
from gts_core.solve.ties.face import Point
from gts_core.solve.ties.prices import Market, open_prices
from gts_core.solve.ties.solution import FEW_COLUMNS, Solution

# Within this share of peak demand, a variable is at its bound and a row is tight.
_TOUCHING = 1e-5


def break_ties(session: HorizonSession, planned: Planned) -> list[set[str]]:
    """For each year, the names of `results_db.undetermined`."""
    years = list(zip(session.years, planned.years, strict=True))
    small = all(year.columns(solved.investment) <= FEW_COLUMNS for year, solved in years)
    names = [settle_dispatch(year, solved, small) for year, solved in years]
    markets = [
        part.team.each(Subproblem.on_solution, Solution.market) for part in planned.parts if small
    ]
    if not small:
        return names
    optimum = planned.found.optimum
    lifted = [
        [_lifted(market, part, optimum.x) for market in own]
        for part, own in zip(planned.parts, markets, strict=True)
    ]
    found = open_prices(planned.first, optimum, lifted, session.scale)
    return [some | more for some, more in zip(names, found, strict=True)]


def _lifted(market: Market, part: Part, x: np.ndarray) -> Market:
    own = market.point
    point = Point(part.lifted(own.lp), x, own.columns, part.weight * own.duals)
    return replace(market, point=point, unit=part.weight * market.unit)


def shared_prices(planned: Planned, scale: float) -> list[set[str]]:
    """For each year, the keys of the margins and mandates whose price the plan does not fix.

    The rents of the tight rows are pinned only by the variables that lie inside their bounds.
    """
    first, x = planned.first, planned.found.optimum.x
    matrix = first.matrix.toarray()
    tight = first.rhs - matrix @ x <= _TOUCHING * scale
    inside = np.minimum(x - first.lower, first.upper - x) > _TOUCHING * scale
    # A row that nothing can be built for has the price of its miss, or none.
    tight &= matrix[:, : len(planned.schedule.builds)].any(axis=1)
    loose = tight.copy()
    if tight.any() and inside.any():
        loose[tight] = (np.abs(null_space(matrix[tight][:, inside].T)) > 1e-7).any(axis=1)
    found = []
    for part, rows in zip(planned.parts, planned.policy_rows, strict=True):
        terms = part.investment.terms
        starts = dict(zip(terms.rows, np.cumsum([rows.start, *terms.rows.values()]), strict=False))
        found.append({p.key for p in terms.policies if p.on_capacity and loose[starts[p.key]]})
    return found

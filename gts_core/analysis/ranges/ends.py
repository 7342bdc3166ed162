"""How far a capacity can be pushed before the cost has risen by an allowance, in few solves.

The least cost is convex in the capacity. A solve with a bonus on each MW gives a point of that
curve, and the bonus is its slope there. A mix of two plans is a plan, so a chord between points
shows what can be reached. No plan lies under a tangent, so those show what cannot.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple


class Point(NamedTuple):
    """`mw` grows in the direction of the push. `cost` is true to `doubt`, and holds no bonus."""

    mw: float
    cost: float
    bonus: float
    doubt: float = 0.0


class End(NamedTuple):
    """A plan within the budget has `reached`, and none has more than `bound`."""

    reached: float
    bound: float


def find_end(
    solve: Callable[[float], Point],
    best: Point,
    allowance: float,
    most_mw: float,
    first_bonus: float,
    tolerance: Callable[[float], float],
    most_solves: int,
) -> End:
    """`tolerance` gives the MW to which an end at so many MW is to be known."""
    points, budget, stalled = [best], best.cost + allowance, False
    for _ in range(most_solves):
        reached, bound = _end([each._replace(doubt=0.0) for each in points], budget, most_mw)
        if bound - reached <= (close := tolerance(reached)):
            break
        within, beyond = _bracket(points, budget)
        if beyond:
            bonus = _between(within, beyond, budget, stalled)
        else:
            bonus = _further(within, best, allowance) or first_bonus
            # At this bonus, a capacity that does not move is proven to be at its end.
            bonus = min(bonus, 2 * (budget - within.cost) / close)
        point = solve(bonus)
        stalled = any(abs(point.mw - each.mw) <= close / 10 for each in points)
        points.append(point)
    return _end(points, budget, most_mw)


def _bracket(points: Sequence[Point], budget: float) -> tuple[Point, Point | None]:
    ordered = sorted(points, key=lambda each: each.bonus)
    within = [each for each in ordered if each.cost <= budget][-1]
    return within, next((each for each in ordered if each.bonus > within.bonus), None)


def _end(points: Sequence[Point], budget: float, most_mw: float) -> End:
    within = [each for each in points if each.cost <= budget]
    mixes = [
        low.mw + (high.mw - low.mw) * (budget - low.cost) / (high.cost - low.cost)
        for low in within
        for high in points
        if high.cost > budget
    ]
    reached = min(max([each.mw for each in within] + mixes), most_mw)
    tangents = [p.mw + (budget + p.doubt - p.cost) / p.bonus for p in points if p.bonus > 0]
    return End(reached, max(reached, min([most_mw, *tangents])))


def _further(within: Point, best: Point, allowance: float) -> float:
    """On a parabola, the cost rises with the square of the slope."""
    spent = max((within.cost - best.cost) / allowance, 1e-9)
    return within.bonus * min(max(1.05 / math.sqrt(spent), 1.2), 2.0 if spent > 0.01 else 4.0)


def _between(within: Point, beyond: Point, budget: float, stalled: bool) -> float:
    """The parabola's slope, or else the chord's, which finds any corner that is left."""
    if stalled and beyond.mw > within.mw:
        chord = (beyond.cost - within.cost) / (beyond.mw - within.mw)
        return min(max(chord, within.bonus), beyond.bonus)
    share = (budget - within.cost) / (beyond.cost - within.cost)
    return math.sqrt((1 - share) * within.bonus**2 + share * beyond.bonus**2)

"""The best cyclic trade of 1 MW of storage at given prices, by dynamic programming.

The most that can be earned by the end of a step is a concave, piecewise linear function of the
level. It is held as its value when empty, and a list of (cost per MWh, MWh) in rising order.
"""

import numpy as np
from numba import njit

from gts_core.inputs import Floats


def arbitrage_value(
    price: Floats, hours: Floats, energy: float, into: float, out_of: float, cost: float
) -> float:
    """The profit over the steps given. Any error is an overestimate, so screening stays safe."""
    buy, sell = (price + cost) / into, (price - cost) * out_of
    filled, drained = hours * into, hours / out_of
    size = 4 * len(price) + 2
    costs, amounts = np.empty(size), np.empty(size)

    # Once a lap has forgotten where it began, the next adds the same profit at every level.
    costs[0], amounts[0] = 0.0, energy
    late = slice(-(len(price) // 8 + 1), None)
    _, count = _lap(buy[late], sell[late], filled[late], drained[late], energy, costs, amounts, 1)
    for _ in range(2):
        first_costs, first_amounts = costs[:count].copy(), amounts[:count].copy()
        profit, count = _lap(buy, sell, filled, drained, energy, costs, amounts, count)
        if count == len(first_costs):
            drift = np.abs(costs[:count] * amounts[:count] - first_costs * first_amounts).sum()
            if drift <= 1e-9 * abs(profit) and (costs[:count] == first_costs).all():
                return profit + drift

    # It never forgets if prices are so flat that the store need never be both full and empty.
    profit, needed = _unbounded(buy, sell, filled, drained)
    if needed <= energy:
        return profit

    # Otherwise let the level be bought at the start and sold at the end at one price. Every
    # such price gives an upper bound, convex in the price, and the least is the cyclic profit.
    low, high = min(buy.min(), sell.min()), max(buy.max(), sell.max())
    best = np.inf
    for _ in range(70):
        left, right = low + 0.382 * (high - low), low + 0.618 * (high - low)
        bounds = np.empty(2)
        for side, worth in enumerate((left, right)):
            costs[0], amounts[0] = worth, energy
            profit, count = _lap(buy, sell, filled, drained, energy, costs, amounts, 1)
            bounds[side] = profit + np.maximum(worth - costs[:count], 0) @ amounts[:count]
        best = min(best, bounds.min())
        low, high = (low, right) if bounds[0] < bounds[1] else (left, high)
        if high - low <= 1e-10 * (abs(low) + abs(high)):
            break
    return best


def _unbounded(buy: Floats, sell: Floats, filled: Floats, drained: Floats) -> tuple[float, float]:
    """The profit of a store that can hold any amount, and the MWh that it then needs."""
    costs, amounts = np.r_[sell, buy], np.r_[drained, filled]
    order, taken = np.argsort(costs, kind="stable"), np.empty_like(amounts)
    cheaper = np.cumsum(amounts[order]) - amounts[order]
    taken[order] = (drained.sum() - cheaper).clip(0, amounts[order])
    kept, charged = taken.reshape(2, -1)
    level = np.cumsum(kept + charged - drained)
    return float(sell @ (drained - kept) - buy @ charged), float(np.ptp(level))


@njit(nogil=True, cache=True, error_model="numpy")
def _lap(
    buy: Floats,
    sell: Floats,
    filled: Floats,
    drained: Floats,
    energy: float,
    costs: Floats,
    amounts: Floats,
    count: int,
) -> tuple[float, int]:
    """Carry the function through every step. Returns its gain when empty, and the list's length."""
    profit, first, end, crumb = 0.0, 0, count, 1e-12 * energy
    for t in range(len(buy)):
        # Discharge in full, then offer the ways back up: to discharge less, and to charge.
        profit += sell[t] * drained[t]
        for worth, amount in ((sell[t], drained[t]), (buy[t], filled[t])):
            place = end
            while place > first and costs[place - 1] > worth:
                costs[place], amounts[place] = costs[place - 1], amounts[place - 1]
                place -= 1
            costs[place], amounts[place] = worth, amount
            end += 1
        # Take the cheapest to get back to empty, and drop the dearest that lie above full.
        owed = drained[t]
        while first < end and amounts[first] <= owed + crumb:
            profit -= costs[first] * amounts[first]
            owed -= amounts[first]
            first += 1
        if first < end:
            profit -= costs[first] * owed
            amounts[first] -= owed
        over = filled[t]
        while first < end and amounts[end - 1] <= over + crumb:
            over -= amounts[end - 1]
            end -= 1
        if first < end:
            amounts[end - 1] -= over
    for k in range(end - first):
        costs[k], amounts[k] = costs[first + k], amounts[first + k]
    return profit, end - first

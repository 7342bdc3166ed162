"""One scenario's share of the interior-point method. Only first-stage-sized data leave it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gts_core.inputs import Floats
from gts_core.solve.lp import LinearProgram
from gts_core.solve.staged import newton, normal
from gts_core.solve.staged.first_stage import SchurPart
from gts_core.solve.staged.lanes import lane_array
from gts_core.solve.staged.layout import Stretches, lay_out, plan_front
from gts_core.solve.staged.structure import find_stages


class Standing(NamedTuple):
    """Where a scenario stands. Its part of the lower bound is `bound + bound_slope · x`."""

    cost: float
    bound: float
    bound_slope: Floats
    products: float
    infeasibility: float


class Reach(NamedTuple):
    """How far a direction can be followed (as inverses), what it does to the products of slacks
    and duals, and by how much it misses the rows."""

    primal: float
    dual: float
    ds_z: float
    s_dz: float
    ds_dz: float
    error: float


class Block:
    def __init__(self, lp: LinearProgram, scale: float, headroom: float) -> None:
        """A variable without an upper bound gets one, `headroom` times the largest flow."""
        # It works with just the first-stage variables that reach it.
        self._seen = (np.diff(lp.coupling.indptr) > 0) | (lp.shared_cost != 0)
        lp = replace(
            lp, coupling=lp.coupling[:, self._seen], shared_cost=lp.shared_cost[self._seen]
        )
        stages = find_stages(lp)
        self._capped = np.isinf(stages.width)
        self._cap = headroom * max(scale, np.abs(stages.rhs).max())
        self._stretches = Stretches(stages.cost.shape[1])
        self._lp = lay_out(stages, np.where(self._capped, self._cap, stages.width), self._stretches)
        self._front = plan_front(stages, self._stretches)
        self._lower, self._lower_growth = stages.lower, stages.l_entries
        self._row_order, self._all_rows = (
            stages.row_order,
            (len(lp.rhs) - lp.sums) // stages.cost.shape[1],
        )
        self._shared_cost, self._offset = stages.shared_cost, stages.offset

        depth, columns, shared = self._stretches.depth, len(stages.cost), len(lp.shared_cost)
        rows, states, reached = self._front.rows, self._front.states, len(stages.rhs)
        self._point = newton.Iterate(
            *(lane_array(depth, columns) for _ in range(5)),
            *(lane_array(depth, columns, dtype=np.float32) for _ in range(2)),
        )
        linked = np.zeros((reached, shared), bool)
        for row, x in stages.b_entries:
            linked[row, x] = True
        for column, x in stages.v_entries:
            linked[[row for row, other in stages.a_entries if other == column], x] = True
        link_row, link_x = (np.array(index, np.int64) for index in np.nonzero(linked))
        ring = states * len(self._stretches.lengths) + lp.sums
        self._factors = normal.Factors(
            pivots=lane_array(depth, rows),
            columns=lane_array(depth, len(self._front.below)),
            ring=np.zeros((ring, ring)),
            ring_lead=np.zeros(ring, np.int64),
            links=lane_array(depth, len(link_x)),
            link_row=link_row,
            link_x=link_x,
            link_of=linked.cumsum(dtype=np.int64).reshape(linked.shape) - 1,
            link_lead=linked.argmax(axis=0).clip(max=rows - states).astype(np.int64),
        )
        self._prices, self._price_step, self._residual, self._rhs, self._solved, self._error = (
            lane_array(depth, reached) for _ in range(6)
        )
        self._vector = lane_array(1, reached + states)
        self._sums = lane_array(2, shared)
        self._dx = np.zeros(shared)
        self._kept = (self._point.lower, self._prices, 0.0)

    def stake(self, x: Floats) -> tuple[int, float]:
        """The number of bounds, and the sum over variables of cost times range."""
        newton.start(self._lp, self._point, x[self._seen], 0.0)
        point = self._point
        stake = np.vdot(point.lower, point.lower_dual) + np.vdot(point.upper, point.upper_dual)
        return 2 * int(np.count_nonzero(point.lower)), 2 * float(stake)

    def start(self, x: Floats, barrier: float) -> Standing:
        newton.start(self._lp, self._point, x[self._seen], barrier)
        self._prices[:] = 0
        return self._measure(x)

    def move(self, x: Floats, stride: newton.Stride) -> Standing:
        newton.move(self._lp, self._point, self._dx, stride)
        self._prices += stride.dual * self._price_step
        return self._measure(x)

    def _measure(self, x: Floats) -> Standing:
        self._sums[:], x = 0, x[self._seen]
        cost, bound, products = newton.measure(
            self._lp, self._point, x, self._prices, self._residual, self._sums
        )
        direct, through_bounds = self._sums.sum(axis=2)
        self._slope = self._shared_cost + direct
        return Standing(
            cost + self._shared_cost @ x + self._offset,
            bound + self._offset,
            self._widened(self._slope + through_bounds),
            products,
            normal.fold(self._front, self._residual),
        )

    def _widened(self, own: Floats) -> Floats:
        whole = np.zeros(len(self._seen))
        whole[self._seen] = own
        return whole

    def factor(self, stiffness: float) -> tuple[SchurPart, Floats]:
        """This scenario's parts of the first stage's matrix, and of the predictor's vector."""
        self._stiffness = stiffness
        size, shared = self._vector.shape[1], len(self._dx)
        gram, ring = lane_array(shared, shared), np.zeros((len(self._factors.ring), shared))
        panel = lane_array(size - self._front.rows, self._front.rows)
        scratch = lane_array(size, size), panel, lane_array(shared, size), gram, ring
        self._factors.ring[:] = 0
        normal.factor(self._lp, self._front, self._point, self._factors, stiffness, *scratch)
        above = gram.sum(axis=2)
        schur = above + np.triu(above, 1).T + ring.T @ ring
        return (np.flatnonzero(self._seen), schur), self.aim(newton.PREDICT, 0.0, 0.0, 0.0)

    def aim(self, mode: int, target: float, primal: float, dual: float) -> Floats:
        """Start a new direction, and return this scenario's part of the first stage's vector."""
        self._sums[:] = 0
        self._rhs[:] = self._residual
        aims = (mode, target, primal, dual, self._stiffness)
        newton.aim(self._lp, self._point, self._prices, self._dx, *aims, self._rhs, self._sums)
        self._price_step[:] = 0
        self._dx[:] = 0
        return self._widened(self._condense() - self._slope)

    def refine(self) -> Floats:
        """Start a correction of what the direction misses the rows by."""
        self._sums[:] = 0
        self._rhs[:] = self._error
        return self._widened(self._condense())

    def _condense(self) -> Floats:
        if len(self._dx):
            self._solve()
        normal.times_links(self._factors, self._solved, self._sums)
        return self._sums[0].sum(axis=1)

    def _solve(self) -> None:
        self._vector[:] = 0
        ring = np.zeros(len(self._factors.ring))
        normal.solve(self._front, self._factors, self._rhs, self._solved, self._vector, ring)

    def follow(self, dx: Floats) -> Reach:
        """Complete the direction or its correction, given the first stage's part."""
        dx = dx[self._seen]
        normal.links_times(self._factors, dx, self._rhs)
        self._solve()
        self._price_step += self._solved
        self._dx += dx
        self._error[:] = self._residual
        reach = newton.follow(
            self._lp, self._point, self._solved, dx, self._dx, self._stiffness, self._error
        )
        return Reach._make((*reach, normal.fold(self._front, self._error)))

    def keep(self) -> None:
        """Remember this point as the solution, in case later ones are worse."""
        capped = np.flatnonzero(self._capped.any(axis=1))
        duals = self._stretches.unpack(self._point.upper_dual[:, capped])
        rent = self._cap * float(duals[self._capped[capped]].sum())
        self._kept = (self._point.lower.copy(), self._prices.copy(), rent)

    def cap_rent(self) -> float:
        """What doubling the provisional upper bounds could save, at most."""
        return self._kept[2]

    def solution(self, x: Floats) -> tuple[Floats, Floats]:
        """The kept point as the LP's columns and row duals. Rows that were bounds get zero."""
        slacks, prices = (self._stretches.unpack(part) for part in self._kept[:2])
        columns = self._lower + slacks[: len(self._lower)]
        for (column, k), growth in self._lower_growth.items():
            columns[column] += growth * x[self._seen][k]
        duals = np.zeros((self._all_rows, columns.shape[1]))
        duals[self._row_order] = prices[: self._front.rows]
        return columns.ravel(), np.r_[
            duals.ravel(), prices[self._front.rows + self._front.states :, 0]
        ]

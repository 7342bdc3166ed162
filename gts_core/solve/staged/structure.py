"""Find the stages in a scenario's LP, and bring it to the form that the kernels work on:

    min c · s + a · x + offset    with    A s + B x = b,    0 ≤ s ≤ w + V x

Every step has the same pattern. A column may reach the rows of its own step and of the next.
A sum over all steps is written as a row in every step, and only the total of those rows holds.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gts_core.inputs import Floats, Ints
from gts_core.solve.lp import LinearProgram, NotStagedError

# (row or column, column) → the coefficient in every step
Entries = dict[tuple[int, int], Floats]


@dataclass(frozen=True, eq=False)
class Stages:
    """Rows are ordered with the `states` last: those that the previous step reaches too.

    In `a_entries`, `b_entries` and `rhs`, row `rows + k` is the next step's state row `k`, and
    the `sums` follow those. The LP's own columns are `lower + L x + s`, and `row_order` gives
    the place among the LP's of each of the step's rows.
    """

    states: int
    sums: int
    row_order: Ints
    a_entries: Entries
    b_entries: Entries
    v_entries: Entries
    l_entries: Entries
    rhs: Floats
    cost: Floats
    lower: Floats
    width: Floats
    shared_cost: Floats
    offset: float


def find_stages(lp: LinearProgram) -> Stages:
    if lp.steps is None:
        raise NotStagedError("a variable or constraint is not one of every step")
    steps, lp = lp.steps, _with_sums_by_step(lp, lp.steps)
    cost, lower, upper, rhs = (
        np.array(values).reshape(-1, steps) for values in (lp.cost, lp.lower, lp.upper, lp.rhs)
    )
    terms = _terms(lp.matrix, steps, per_step=True)
    shared = _terms(lp.coupling, steps, per_step=False)
    moving: dict[bool, Entries] = {False: {}, True: {}}
    rows = list(range(lp.equalities // steps))
    slacks = 0
    sums = range(len(rhs) - lp.sums, len(rhs))
    for row in range(len(rows), len(rhs)):
        bound = None if row in sums else _as_bound(terms[row], lower, upper)
        if bound is None:
            terms[row].append(
                (len(cost) + slacks, 0, np.ones(steps) / (steps if row in sums else 1))
            )
            rows += [] if row in sums else [row]
            slacks += 1
            continue
        column, factor, is_upper = bound
        (upper if is_upper else lower)[column] = rhs[row] / factor
        moving[is_upper] |= {(column, x): -values / factor for x, _, values in shared[row]}
    cost, lower = (np.vstack([part, np.zeros((slacks, steps))]) for part in (cost, lower))
    upper = np.vstack([upper, np.full((slacks, steps), np.inf)])
    if not np.isfinite(lower).all():
        raise NotStagedError("a variable has no lower bound")

    states = [row for row in rows if any(shift for _, shift, _ in terms[row])]
    order = [row for row in rows if row not in states] + states
    a_entries: Entries = {}
    b_entries: Entries = {}
    for place, row in (*enumerate(order), *enumerate(sums, len(order) + len(states))):
        b_entries |= {(place, x): values for x, _, values in shared[row]}
        for column, shift, values in terms[row]:
            a_entries[place + shift * len(states), column] = values
            rhs[row] -= np.roll(values * lower[column], shift)

    shared_cost = lp.shared_cost.copy()
    v_entries = dict(moving[True])
    for (column, x), growth in moving[False].items():
        shared_cost[x] += cost[column] @ growth
        v_entries[column, x] = v_entries.get((column, x), 0.0) - growth
        for (row, other), values in a_entries.items():
            if other == column:
                b_entries[row, x] = b_entries.get((row, x), 0.0) + values * growth
    v_entries = {key: values for key, values in v_entries.items() if values.any()}
    width = upper - lower
    if any(values.min() < 0 for values in (width, *v_entries.values())):
        raise NotStagedError("a variable's range is negative, or shrinks with investment")
    return Stages(
        states=len(states),
        sums=lp.sums,
        row_order=np.array(order),
        a_entries=a_entries,
        b_entries=b_entries,
        v_entries=v_entries,
        l_entries=moving[False],
        rhs=np.vstack([rhs[order], np.zeros((len(states), steps)), rhs[sums]]),
        cost=cost,
        lower=lower[: len(lower) - slacks],
        width=width,
        shared_cost=shared_cost,
        offset=lp.offset + float((cost * lower).sum()),
    )


def _with_sums_by_step(lp: LinearProgram, steps: int) -> LinearProgram:
    """Each step gets its own terms of a sum, and an equal part of the rest of that row."""
    if not lp.sums:
        return lp
    first = len(lp.rhs) - lp.sums
    terms = lp.matrix[first:].tocoo()
    places = (terms.row * steps + terms.col % steps, terms.col)
    by_step = sparse.csc_array((terms.data, places), shape=(lp.sums * steps, terms.shape[1]))
    parts = sparse.kron(lp.coupling[first:], np.full((steps, 1), 1 / steps))
    return replace(
        lp,
        matrix=sparse.vstack([lp.matrix[:first], by_step], format="csc"),
        coupling=sparse.vstack([lp.coupling[:first], parts], format="csc"),
        rhs=np.r_[lp.rhs[:first], lp.rhs[first:].repeat(steps) / steps],
    )


def _terms(
    matrix: sparse.csc_array, steps: int, per_step: bool
) -> list[list[tuple[int, int, Floats]]]:
    """For each run of rows: (column, 1 if it lies a step earlier, coefficient by its step)."""
    terms: list[list[tuple[int, int, Floats]]] = [[] for _ in range(matrix.shape[0] // steps)]
    run = steps if per_step else 1
    for column in range(matrix.shape[1] // run):
        starts = matrix.indptr[column * run : (column + 1) * run + 1]
        values = matrix.data[starts[0] : starts[-1]]
        row, row_step = np.divmod(matrix.indices[starts[0] : starts[-1]], steps)
        step = np.arange(steps).repeat(np.diff(starts)) if per_step else row_step
        shift = (row_step - step) % steps
        if (shift[values != 0] > 1).any():
            raise NotStagedError("a constraint links steps that are not neighbours")
        key = 2 * row + shift
        for found in np.flatnonzero(np.bincount(key[values != 0])):
            entries = key == found
            by_step = np.bincount(step[entries], values[entries], steps).astype(float, copy=False)
            terms[found // 2].append((column, int(found % 2), by_step))
    return terms


def _as_bound(
    terms: list[tuple[int, int, Floats]], lower: Floats, upper: Floats
) -> tuple[int, Floats, bool] | None:
    """The column that an inequality bounds, if it holds only one and that side is still open."""
    if len(terms) != 1 or terms[0][1]:
        return None
    column, _, factor = terms[0]
    if (factor > 0).all() and np.isinf(upper[column]).all():
        return column, factor, True
    if (factor < 0).all() and np.isinf(lower[column]).all():
        return column, factor, False
    return None

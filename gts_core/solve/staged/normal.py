"""The normal equations of one scenario: M = A D A', block tridiagonal in time, and cyclic.

Every lane eliminates its stretch of steps, keeping the state rows of the stretch's first step
as a border. What is left is a small ring of those borders, which is factored densely. A sum
over all steps stays in every lane's border, and is one more row at the end of the ring.
"""

from typing import NamedTuple

import numpy as np

from gts_core.inputs import Floats, Ints
from gts_core.solve.staged.dense import add_products
from gts_core.solve.staged.lanes import (
    WIDTH,
    kernel,
    larger,
    largest,
    load,
    magnitude,
    part,
    root,
    spread,
    store,
    total,
    where_above,
)
from gts_core.solve.staged.layout import Front, Layout
from gts_core.solve.staged.newton import Iterate, damping

# A pivot this small beside its row's diagonal is rounding: the row depends on the others.
LOST_PIVOT = 1e-18
# M is singular where the investments alone set a price, such as that of water that is never
# short. This share added to the diagonal outweighs rounding, and refinement takes it out again.
LEAK = 4e-15
# A border's influence decays along a stretch, and subnormal numbers are slow.
NEGLIGIBLE = 1e-100


class Factors(NamedTuple):
    """`pivots` are inverted. `links` is W = B + A D θu V, one entry for each of `link_*`.

    `link_lead` has the first row that each x reaches.
    """

    pivots: Floats
    columns: Floats
    ring: Floats
    ring_lead: Ints
    links: Floats
    link_row: Ints
    link_x: Ints
    link_of: Ints
    link_lead: Ints


@kernel
def factor(
    lp: Layout,
    front: Front,
    point: Iterate,
    factors: Factors,
    stiffness: float,
    matrix: Floats,
    panel: Floats,
    border: Floats,
    gram: Floats,
    ring_border: Floats,
) -> None:
    """Factor M. The last five arguments must be zero: `matrix` is the front and `border` its W.

    This scenario's part of the first stage's Schur complement is then `gram`, summed over lanes
    and mirrored from above the diagonal, plus ring_border' ring_border.
    """
    shared, rows, leads = len(border), front.rows, factors.link_lead
    for i in range(len(point.lower)):
        _assemble(lp, front, point, factors, stiffness, i, matrix, border, gram)
        _eliminate(front, factors, i, matrix)
        _fill_panel(front, factors, i, matrix, panel)
        for x in range(shared):
            _forward(front, front.middle, factors, i, border, x, leads[x])
        add_products(matrix, (rows, rows), -1.0, panel, panel, front.lead, rows, True)
        add_products(border, (0 * rows, rows), -1.0, border, panel, front.lead, rows, False)
        add_products(gram, (0 * rows, 0 * rows), 1.0, border, border, leads, rows, True)
        for lane in range(WIDTH):
            if front.lengths[lane] == i + 1:
                _close_stretch(front, lane, matrix, border, factors.ring, ring_border)
        _advance_front(front, matrix)
        for x in range(shared):
            _advance(front, border, x)
    _factor_ring(factors.ring, factors.ring_lead)
    for k in range(len(ring_border)):
        for q in range(factors.ring_lead[k], k):
            weight = factors.ring[k, q]
            for x in range(shared):
                ring_border[k, x] -= weight * ring_border[q, x]
        for x in range(shared):
            ring_border[k, x] *= factors.ring[k, k]


@part
def _assemble(
    lp: Layout,
    front: Front,
    point: Iterate,
    factors: Factors,
    stiffness: float,
    i: int,
    matrix: Floats,
    border: Floats,
    gram: Floats,
) -> None:
    profiles, a, b, v, links = lp.profiles, lp.a, lp.b, lp.v, factors.links
    for k in range(links.shape[1]):
        store(links, i, k, spread(0.0))
    for x in range(len(border)):
        for p in range(b.start[x], b.start[x + 1]):
            entry = b.scale[p] * load(profiles, i, b.profile[p])
            store(links, i, factors.link_of[b.place[p], x], entry)
    for j in range(point.lower.shape[1]):
        s, su = load(point.lower, i, j), load(point.upper, i, j)
        zl, zu = load(point.lower_dual, i, j) + stiffness * s, load(point.upper_dual, i, j)
        q = damping(s, su, zl, zu)
        for p in range(a.start[j], a.start[j + 1]):
            entry = a.scale[p] * load(profiles, i, a.profile[p])
            row = a.place[p] if i else front.first[a.place[p]]
            for r in range(a.start[j], p + 1):
                other = a.place[r] if i else front.first[a.place[r]]
                term = entry * (s * su * q) * a.scale[r] * load(profiles, i, a.profile[r])
                if r == p:
                    term += LEAK * term
                high, low = max(row, other), min(row, other)
                store(matrix, low, high, load(matrix, low, high) + term)
            for r in range(v.start[j], v.start[j + 1]):
                k = factors.link_of[a.place[p], v.place[r]]
                term = entry * (zu * s * q) * v.scale[r] * load(profiles, i, v.profile[r])
                store(links, i, k, load(links, i, k) + term)
        for p in range(v.start[j], v.start[j + 1]):
            entry = zu * zl * q * v.scale[p] * load(profiles, i, v.profile[p])
            for r in range(v.start[j], p + 1):
                term = entry * v.scale[r] * load(profiles, i, v.profile[r])
                store(gram, v.place[r], v.place[p], load(gram, v.place[r], v.place[p]) + term)
    for k in range(links.shape[1]):
        x, row = factors.link_x[k], factors.link_row[k]
        row = row if i else front.first[row]
        store(border, x, row, load(border, x, row) + load(links, i, k))


@part
def _eliminate(front: Front, factors: Factors, i: int, matrix: Floats) -> None:
    """Cholesky of the step's own rows. The front's upper triangle is used, and left clear."""
    start, below, pivots, columns = front.start, front.below, factors.pivots, factors.columns
    middle = front.middle
    for k in range(front.rows):
        store(pivots, i, k, LOST_PIVOT * load(matrix, k, k))
    for k in range(front.rows):
        pivot = load(matrix, k, k)
        inverse = where_above(pivot, magnitude(load(pivots, i, k)), 1.0 / root(pivot))
        store(pivots, i, k, inverse)
        store(matrix, k, k, spread(0.0))
        for p in range(start[k], middle[k]):
            entry = load(matrix, k, below[p]) * inverse
            store(columns, i, p, where_above(magnitude(entry), NEGLIGIBLE, entry))
            store(matrix, k, below[p], spread(0.0))
        for p in range(start[k], middle[k]):
            entry, row = load(columns, i, p), below[p]
            for r in range(p, middle[k]):
                other = below[r]
                store(matrix, row, other, load(matrix, row, other) - entry * load(columns, i, r))


@part
def _fill_panel(front: Front, factors: Factors, i: int, matrix: Floats, panel: Floats) -> None:
    """The factor's rows beyond the step's own, moved from the front to `panel` and the columns."""
    rows, below = front.rows, front.below
    for row in range(len(panel)):
        for k in range(front.lead[row], rows):
            store(panel, row, k, load(matrix, k, rows + row))
            store(matrix, k, rows + row, spread(0.0))
        _forward(front, front.middle, factors, i, panel, row, front.lead[row])
    for k in range(rows):
        for p in range(front.middle[k], front.start[k + 1]):
            store(factors.columns, i, p, load(panel, below[p] - rows, k))


@part
def _forward(
    front: Front, ends: Ints, factors: Factors, i: int, vectors: Floats, x: int, lead: int
) -> None:
    """Substitute from row `lead` on, with each pivot's column up to its place in `ends`."""
    start, below, pivots, columns = front.start, front.below, factors.pivots, factors.columns
    for k in range(lead, front.rows):
        value = load(vectors, x, k) * load(pivots, i, k)
        value = where_above(magnitude(value), NEGLIGIBLE, value)
        store(vectors, x, k, value)
        for p in range(start[k], ends[k]):
            store(vectors, x, below[p], load(vectors, x, below[p]) - value * load(columns, i, p))


@part
def _advance(front: Front, vectors: Floats, x: int) -> None:
    """The next step's state rows become the step's own."""
    for k in range(front.rows):
        store(vectors, x, k, spread(0.0))
    for k in range(front.rows, front.rows + front.states):
        store(vectors, x, k - front.states, load(vectors, x, k))
        store(vectors, x, k, spread(0.0))


@part
def _advance_front(front: Front, matrix: Floats) -> None:
    kept = front.rows + front.states
    for row in range(front.rows, kept):
        for other in range(row, len(matrix)):
            moved = other - front.states if other < kept else other
            store(matrix, row - front.states, moved, load(matrix, row, other))
            store(matrix, row, other, spread(0.0))


@part
def _ring_row(front: Front, lane: int, row: int) -> int:
    """The ring's row for a row of the front, as it stands at the end of a lane's stretch."""
    state = row - front.rows
    if state >= front.states + front.sums:
        return lane * front.states + state - front.states - front.sums
    if state >= front.states:
        return WIDTH * front.states + state - front.states
    return _following(front, lane) * front.states + state


@part
def _following(front: Front, lane: int) -> int:
    return lane + 1 if lane + 1 < WIDTH and front.lengths[lane + 1] else 0


@part
def _close_stretch(
    front: Front, lane: int, matrix: Floats, border: Floats, ring: Floats, ring_border: Floats
) -> None:
    for row in range(front.rows, len(matrix)):
        place = _ring_row(front, lane, row)
        for other in range(row, len(matrix)):
            other_place = _ring_row(front, lane, other)
            ring[place, other_place] += matrix[row, other, lane]
            if other != row:
                ring[other_place, place] += matrix[row, other, lane]
            matrix[row, other, lane] = 0
        for x in range(len(border)):
            ring_border[place, x] += border[x, row, lane]
            border[x, row, lane] = 0


@part
def _factor_ring(ring: Floats, lead: Ints) -> None:
    """Cholesky in place, with the pivots inverted. `lead` gets each row's first nonzero."""
    for k in range(len(ring)):
        lead[k] = 0
        while lead[k] < k and ring[k, lead[k]] == 0:
            lead[k] += 1
        for other in range(lead[k], k + 1):
            value = ring[k, other]
            for q in range(max(lead[k], lead[other]), other):
                value -= ring[k, q] * ring[other, q]
            if other < k:
                ring[k, other] = value * ring[other, other]
            else:
                ring[k, k] = 1 / np.sqrt(value) if value > LOST_PIVOT * abs(ring[k, k]) else 0.0


@kernel
def solve(
    front: Front, factors: Factors, rhs: Floats, out: Floats, vector: Floats, ring: Floats
) -> None:
    """out = M⁻¹ rhs, both with the next step's state rows. `vector` and `ring` must be zero."""
    rows, size = front.rows, vector.shape[1]
    for i in range(len(rhs)):
        for k in range(rhs.shape[1]):
            row = k if i else front.first[k]
            store(vector, 0, row, load(vector, 0, row) + load(rhs, i, k))
        _forward(front, front.start[1:], factors, i, vector, np.int64(0), np.int64(0))
        for k in range(rows):
            store(out, i, k, load(vector, 0, k))
        for lane in range(WIDTH if i + 2 >= len(rhs) else 0):
            if front.lengths[lane] == i + 1:
                for row in range(rows, size):
                    ring[_ring_row(front, lane, row)] += vector[0, row, lane]
                    vector[0, row, lane] = 0
        _advance(front, vector, np.int64(0))

    _solve_ring(factors.ring, factors.ring_lead, ring)

    start, below, pivots, columns = front.start, front.below, factors.pivots, factors.columns
    for i in range(len(rhs) - 1, -1, -1):
        for k in range(rows, rows + front.states):
            store(vector, 0, k, load(vector, 0, k - front.states))
        for lane in range(WIDTH if i + 2 >= len(rhs) else 0):
            if front.lengths[lane] == i + 1:
                for row in range(rows, size):
                    vector[0, row, lane] = ring[_ring_row(front, lane, row)]
        for k in range(rows - 1, -1, -1):
            value = load(out, i, k)
            for p in range(start[k], start[k + 1]):
                value -= load(columns, i, p) * load(vector, 0, below[p])
            store(vector, 0, k, value * load(pivots, i, k))
        for k in range(rhs.shape[1]):
            store(out, i, k, load(vector, 0, k if i else front.first[k]))


@part
def _solve_ring(ring: Floats, lead: Ints, values: Floats) -> None:
    for k in range(len(values)):
        value = values[k]
        for q in range(lead[k], k):
            value -= ring[k, q] * values[q]
        values[k] = value * ring[k, k]
    for k in range(len(values) - 1, -1, -1):
        values[k] *= ring[k, k]
        value = values[k]
        for q in range(lead[k], k):
            values[q] -= ring[k, q] * value


@kernel
def fold(front: Front, rows: Floats) -> float:
    """Move what each step adds to the next step's rows there, and return the largest entry."""
    own = front.rows - front.states
    worst = spread(0.0)
    for i in range(len(rows)):
        for lane in range(WIDTH if i + 2 >= len(rows) else 0):
            if front.lengths[lane] == i + 1:
                for k in range(front.states):
                    rows[0, own + k, _following(front, lane)] += rows[i, front.rows + k, lane]
                    rows[i, front.rows + k, lane] = 0
        for k in range(front.states if i + 1 < len(rows) else 0):
            store(rows, i + 1, own + k, load(rows, i + 1, own + k) + load(rows, i, front.rows + k))
            store(rows, i, front.rows + k, spread(0.0))
    for i in range(len(rows)):
        for k in range(front.rows):
            worst = larger(worst, magnitude(load(rows, i, k)))
    for k in range(front.rows + front.states, rows.shape[1]):
        summed = spread(0.0)
        for i in range(len(rows)):
            summed += load(rows, i, k)
        worst = larger(worst, spread(abs(total(summed))))
    return largest(worst)


@kernel
def links_times(factors: Factors, x: Floats, rows: Floats) -> None:
    """rows −= W x."""
    for i in range(len(rows)):
        for k in range(len(factors.link_x)):
            row, term = factors.link_row[k], x[factors.link_x[k]] * load(factors.links, i, k)
            store(rows, i, row, load(rows, i, row) - term)


@kernel
def times_links(factors: Factors, rows: Floats, sums: Floats) -> None:
    """sums += W' rows, by lane."""
    for i in range(len(rows)):
        for k in range(len(factors.link_x)):
            x, term = factors.link_x[k], load(rows, i, factors.link_row[k])
            store(sums, 0, x, load(sums, 0, x) + term * load(factors.links, i, k))

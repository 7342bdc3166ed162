"""The dense product that takes most of a factorisation's arithmetic."""

from typing import Any

from gts_core.inputs import Floats, Ints
from gts_core.solve.staged.lanes import inlined, load, part, spread, store

Lanes = Any


@part
def add_products(
    target: Floats,
    corner: tuple[int, int],
    sign: float,
    left: Floats,
    right: Floats,
    lead: Ints,
    count: int,
    symmetric: bool,
) -> None:
    """target[corner + (a, b)] += sign × Σ left[a, k] × right[b, k], for k up to `count`.

    Row b of `right` is zero before `lead[b]`. A `symmetric` product fills only b ≥ a. Nine sums
    at a time stay in registers.
    """
    last_a, last_b = len(left) - 1, len(right) - 1
    for a in range(0, last_a + 1, 3):
        a2, a3 = min(a + 1, last_a), min(a + 2, last_a)
        start = min(lead[a], lead[a2], lead[a3]) if symmetric else 0
        for b in range(a if symmetric else 0, last_b + 1, 3):
            b2, b3 = min(b + 1, last_b), min(b + 2, last_b)
            s11 = s12 = s13 = s21 = s22 = s23 = s31 = s32 = s33 = spread(0.0)
            for k in range(max(start, min(lead[b], lead[b2], lead[b3])), count):
                r1, r2, r3 = load(right, b, k), load(right, b2, k), load(right, b3, k)
                own = load(left, a, k)
                s11, s12, s13 = s11 + own * r1, s12 + own * r2, s13 + own * r3
                own = load(left, a2, k)
                s21, s22, s23 = s21 + own * r1, s22 + own * r2, s23 + own * r3
                own = load(left, a3, k)
                s31, s32, s33 = s31 + own * r1, s32 + own * r2, s33 + own * r3
            row, column, width = corner[0] + a, corner[1] + b, last_b + 1 - b
            skewed = symmetric and a == b
            _add_row(target, row, column, 0, width, sign, s11, s12, s13)
            if a + 1 <= last_a:
                _add_row(target, row + 1, column, 1 * skewed, width, sign, s21, s22, s23)
            if a + 2 <= last_a:
                _add_row(target, row + 2, column, 2 * skewed, width, sign, s31, s32, s33)


@inlined
def _add_row(
    target: Floats,
    row: int,
    column: int,
    skip: int,
    width: int,
    sign: float,
    first: Lanes,
    second: Lanes,
    third: Lanes,
) -> None:
    if skip < 1:
        store(target, row, column, load(target, row, column) + sign * first)
    if skip < 2 <= width:
        store(target, row, column + 1, load(target, row, column + 1) + sign * second)
    if width >= 3:
        store(target, row, column + 2, load(target, row, column + 2) + sign * third)

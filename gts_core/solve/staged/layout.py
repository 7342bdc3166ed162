"""A staged LP laid out in lanes: each lane holds one stretch of consecutive steps."""

from typing import NamedTuple

import numpy as np

from gts_core.inputs import Floats, Ints
from gts_core.solve.staged.lanes import WIDTH, lane_array
from gts_core.solve.staged.structure import Entries, Stages


class Stretches:
    """Moves arrays between rows × steps and depth × rows × lanes. Unused places hold zeros."""

    def __init__(self, steps: int) -> None:
        self.lengths = steps // WIDTH + (np.arange(WIDTH) < steps % WIDTH)
        self.depth = int(self.lengths[0])
        self._used = np.arange(self.depth) < self.lengths[:, None]

    def pack(self, values: Floats) -> Floats:
        padded = np.zeros((len(values), WIDTH, self.depth))
        padded[:, self._used] = values
        packed = lane_array(self.depth, len(values))
        packed[:] = padded.transpose(2, 0, 1)
        return packed

    def unpack(self, packed: Floats) -> Floats:
        return packed.transpose(1, 2, 0)[:, self._used]


class Sparse(NamedTuple):
    """Entry `p` of `start[j] ≤ p < start[j + 1]` is `scale[p] × profiles[:, profile[p]]`."""

    start: Ints
    place: Ints
    profile: Ints
    scale: Floats


class Layout(NamedTuple):
    """`a` lists each column's rows, `v` each column's x, and `b` each x's rows."""

    profiles: Floats
    a: Sparse
    b: Sparse
    v: Sparse
    cost: Sparse
    width: Sparse
    rhs: Floats


def lay_out(stages: Stages, width: Floats, stretches: Stretches) -> Layout:
    """Coefficients that never change share one profile, which keeps them out of memory."""
    profiles = [np.ones(stages.cost.shape[1])]
    known: dict[bytes, int] = {}

    def profile_of(values: Floats) -> tuple[int, float]:
        if (values == values[0]).all():
            return 0, values[0]
        index = known.setdefault(values.tobytes(), len(profiles))
        if index == len(profiles):
            profiles.append(values)
        return index, 1.0

    def listed(entries: Entries, count: int) -> Sparse:
        keys = sorted(entries, key=lambda key: key[::-1])
        found = [profile_of(entries[key]) for key in keys]
        return Sparse(
            np.searchsorted([owner for _, owner in keys], np.arange(count + 1)).astype(np.int64),
            np.array([place for place, _ in keys], np.int64),
            np.array([index for index, _ in found], np.int64),
            np.array([scale for _, scale in found], float),
        )

    columns = len(stages.cost)
    parts = (
        listed(stages.a_entries, columns),
        listed(stages.b_entries, len(stages.shared_cost)),
        listed({(x, j): values for (j, x), values in stages.v_entries.items()}, columns),
        listed({(0, j): values for j, values in enumerate(stages.cost)}, columns),
        listed({(0, j): values for j, values in enumerate(width)}, columns),
    )
    return Layout(stretches.pack(np.array(profiles)), *parts, stretches.pack(stages.rhs))


class Front(NamedTuple):
    """The pattern of one step's Cholesky factor.

    The front holds the step's own `rows`, then the next step's state rows, then a border that is
    kept back: the `sums`, and the state rows of the stretch's first step. Pivot `k` fills the rows
    `below[start[k]:start[k + 1]]`. `first` maps rows to the front in a stretch's first step.
    The step's own rows among those end at `middle[k]`, and `lead` has the first pivot that fills
    each of the others.
    """

    rows: int
    states: int
    sums: int
    start: Ints
    middle: Ints
    lead: Ints
    below: Ints
    first: Ints
    lengths: Ints


def plan_front(stages: Stages, stretches: Stretches) -> Front:
    rows, states, reached = len(stages.row_order), stages.states, len(stages.rhs)
    own, size = rows - states, reached + states
    reach = np.zeros((reached, len(stages.cost)))
    for place in stages.a_entries:
        reach[place] = 1
    linked = reach @ reach.T > 0
    first = np.r_[:own, reached:size, rows:reached]
    pattern = np.zeros((size, size), bool)
    pattern[: len(linked), : len(linked)] = linked
    pattern[np.ix_(first, first)] |= linked
    carried = np.r_[own:rows, rows + states : size]
    pattern[np.ix_(carried, carried)] = True
    below = []
    for pivot in range(rows):
        filled = pivot + 1 + np.flatnonzero(pattern[pivot + 1 :, pivot])
        pattern[np.ix_(filled, filled)] = True
        below.append(filled)
    start = np.cumsum([0, *map(len, below)])
    middle = start[:-1] + [np.count_nonzero(filled < rows) for filled in below]
    lead = np.vstack([pattern[:rows, rows:], np.ones(size - rows, bool)]).argmax(axis=0)
    indexes = (start, middle, lead, np.concatenate(below), first, stretches.lengths)
    return Front(rows, states, stages.sums, *(part.astype(np.int64) for part in indexes))

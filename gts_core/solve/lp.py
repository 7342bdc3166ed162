"""The two-stage LP as the solvers see it, and the ways in which they end."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gts_core.inputs import Floats

# Called with the iteration and, where it is known, the gap. It may raise to stop the solver.
Watcher = Callable[[int, float | None], None]


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """min cost · y + shared_cost · x + offset, with matrix y + coupling x ≤ rhs and y in bounds.

    The first `equalities` rows hold with equality. Where `steps` is given, rows and columns
    come in runs of that length, one entry for each step. The exception is the last `sums` rows:
    each is a single inequality over all steps.
    """

    cost: Floats
    shared_cost: Floats
    offset: float
    matrix: sparse.csc_array
    coupling: sparse.csc_array
    rhs: Floats
    equalities: int
    lower: Floats
    upper: Floats
    steps: int | None
    sums: int = 0

    @classmethod
    def empty(cls) -> "LinearProgram":
        none, blank = np.zeros(0), sparse.csc_array((0, 0))
        return cls(none, none, 0.0, blank, blank, none, 0, none, none, None)

    def times(self, weight: float) -> "LinearProgram":
        """With its objective, and so its duals, multiplied by `weight`."""
        cost, shared = weight * self.cost, weight * self.shared_cost
        return replace(self, cost=cost, shared_cost=shared, offset=weight * self.offset)

    @property
    def size(self) -> tuple[int, int, int]:
        """Rows, own columns and nonzeros."""
        return *self.matrix.shape, self.matrix.nnz + self.coupling.nnz


@dataclass(frozen=True, eq=False)
class Optimum:
    """The first stage of a solution. `rents` are its rows' duals, and `bound` is a lower bound."""

    x: Floats
    rents: Floats
    objective: float
    bound: float
    iterations: int


class NoOptimumError(Exception):
    """The solver stopped short of an optimum. `proven` where it showed that none exists."""

    def __init__(self, reason: str, proven: bool = False) -> None:
        super().__init__(reason)
        self.proven = proven


class NotStagedError(Exception):
    """The LP lacks the structure that the staged solver needs."""

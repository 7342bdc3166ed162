"""A cvxpy problem as the matrices that both solvers read."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise, takewhile

import cvxpy as cp
import numpy as np
from cvxpy.constraints import Equality
from scipy import sparse

from gts_core.inputs import Floats
from gts_core.solve.affine import coefficients
from gts_core.solve.lp import LinearProgram


@dataclass(frozen=True, eq=False)
class Places:
    """Where a problem's variables lie among an LP's own columns, and its constraints' rows."""

    shared: cp.Variable
    columns: list[tuple[cp.Variable, slice]]
    rows: dict[int, slice]

    def assign(self, shared: Floats, own: Floats) -> None:
        """Give the variables a solution's values. It may lie a rounding error out of bounds."""
        self.shared.save_value(shared)
        for variable, place in self.columns:
            variable.save_value(own[place].reshape(variable.shape, order="F"))


def canonical(
    problem: cp.Problem, shared: cp.Variable | None = None
) -> tuple[LinearProgram, Places]:
    """Split the problem's columns into the `shared` first-stage variable's and its own."""
    shared = cp.Variable(0) if shared is None else shared
    own = [variable for variable in problem.variables() if variable is not shared]
    columns = list(zip(own, _slices(own), strict=True))
    count = sum(variable.size for variable in own)
    starts = {variable.id: place.start for variable, place in columns} | {shared.id: count}
    width = count + shared.size + 1

    equalities = [each for each in problem.constraints if isinstance(each, Equality)]
    inequalities = [each for each in problem.constraints if not isinstance(each, Equality)]
    constraints = equalities + inequalities
    blocks = [coefficients(each.expr, starts, width) for each in constraints]
    matrix = sparse.vstack([sparse.csr_array((0, width)), *blocks], format="csr").tocsc()
    matrix.eliminate_zeros()
    (cost,) = coefficients(problem.objective.expr, starts, width).toarray()

    sums = len(list(takewhile(lambda each: not each.shape, reversed(inequalities))))
    stepwise: list[cp.Constraint | cp.Variable] = [*constraints[: len(constraints) - sums], *own]
    steps = {part.shape[0] if len(part.shape) == 2 else None for part in stepwise}
    lp = LinearProgram(
        cost=cost[:count],
        shared_cost=cost[count:-1],
        offset=float(cost[-1]),
        matrix=_columns(matrix, 0, count),
        coupling=_columns(matrix, count, width - 1),
        rhs=-_columns(matrix, width - 1, width).toarray().ravel(),
        equalities=sum(each.size for each in equalities),
        lower=_bounds(own, 0, -np.inf),
        upper=_bounds(own, 1, np.inf),
        steps=steps.pop() if len(steps) == 1 else None,
        sums=sums,
    )
    rows = {each.id: place for each, place in zip(constraints, _slices(constraints), strict=True)}
    return lp, Places(shared, columns, rows)


def _columns(matrix: sparse.csc_array, first: int, end: int) -> sparse.csc_array:
    """Without the copy that slicing makes."""
    starts = matrix.indptr[first : end + 1]
    entries = slice(starts[0], starts[-1])
    parts = (matrix.data[entries], matrix.indices[entries], starts - starts[0])
    return sparse.csc_array(parts, shape=(matrix.shape[0], end - first))


def _slices(parts: Sequence[cp.Variable | cp.Constraint]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate((each.size for each in parts), initial=0))]


def _bounds(variables: Sequence[cp.Variable], side: int, missing: float) -> Floats:
    parts = (
        np.broadcast_to(list(each.bounds)[side] if each.bounds else missing, each.shape).ravel("F")
        for each in variables
    )
    return np.concatenate([np.zeros(0), *parts])

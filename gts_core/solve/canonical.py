"""A cvxpy problem as the matrices that both solvers read."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from scipy import sparse

from gts_core.inputs import Floats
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
    data, _, inverse = problem.get_problem_data(cp.HIGHS, canon_backend=cp.COO_CANON_BACKEND)
    program = data["param_prob"]
    cost = data["c"]
    matrix = sparse.csc_array(data["A"])
    lower = np.full(len(cost), -np.inf) if data["lower_bounds"] is None else data["lower_bounds"]
    upper = np.full(len(cost), np.inf) if data["upper_bounds"] is None else data["upper_bounds"]

    starts = program.var_id_to_col
    own = np.ones(len(cost), bool)
    shared_cost = np.zeros(shared.size)
    coupling = sparse.csc_array((matrix.shape[0], shared.size))
    if shared.id in starts:
        place = slice(starts[shared.id], starts[shared.id] + shared.size)
        own[place] = False
        shared_cost, coupling = cost[place], matrix[:, place]

    columns = []
    for variable in problem.variables():
        if variable is not shared:
            start = int(own[: starts[variable.id]].sum())
            columns.append((variable, slice(start, start + variable.size)))
    ends = np.cumsum([constraint.size for constraint in program.constraints])
    rows = {
        constraint.id: slice(end - constraint.size, end)
        for constraint, end in zip(program.constraints, ends, strict=True)
    }
    stepwise = list(program.constraints)
    while stepwise and not stepwise[-1].shape and ends[len(stepwise) - 1] > data["dims"].zero:
        stepwise.pop()
    parts = [*stepwise, *(part for part in program.variables if part.id != shared.id)]
    steps = {part.shape[0] if len(part.shape) == 2 else None for part in parts}
    lp = LinearProgram(
        cost=cost[own],
        shared_cost=shared_cost,
        offset=float(inverse[-1]["offset"]),
        matrix=matrix[:, own],
        coupling=coupling,
        rhs=data["b"],
        equalities=data["dims"].zero,
        lower=lower[own],
        upper=upper[own],
        steps=steps.pop() if len(steps) == 1 else None,
        sums=len(program.constraints) - len(stepwise),
    )
    return lp, Places(shared, columns, rows)

"""Our reading of cvxpy's expressions, against cvxpy's own."""

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse

from gts_core.model.formulation import investment_problem, operation_problem
from gts_core.model.investment import investment_for
from gts_core.solve.affine import coefficients
from gts_core.solve.canonical import canonical
from tests.solve.random_cases import random_policy_case

FACTOR = np.arange(12.0).reshape(4, 3) - 5


@pytest.mark.parametrize(
    "written",
    [
        lambda x, y: 2 - x / 4 + y[0],
        lambda x, y: cp.multiply(FACTOR, x[[3, 0, 0, 1], :]) + cp.reshape(y, (1, 3), order="F"),
        lambda x, y: FACTOR.T @ x - (x @ sparse.csr_array(FACTOR.T))[:3, 1:].T,
        lambda x, y: FACTOR[:, 0] @ x + y @ FACTOR[:3],
        lambda x, y: cp.hstack([x @ FACTOR[0], FACTOR @ y, cp.sum(x, axis=1), cp.sum(x, axis=0)]),
        lambda x, y: cp.vstack([y, x]) + cp.sum(x) + cp.vec(x, order="C")[5],
    ],
)
def test_an_expression_has_the_value_that_cvxpy_gives_it(written):
    x, y = cp.Variable((4, 3)), cp.Variable(3)
    point = np.random.default_rng(0).normal(size=15)
    x.value, y.value = point[:12].reshape(4, 3, order="F"), point[12:]
    expression = written(x, y)
    found = coefficients(expression, {x.id: 0, y.id: 12}, 16) @ np.r_[point, 1]
    assert found == pytest.approx(expression.value.ravel("F"))


def test_an_atom_that_is_not_read_is_refused():
    x = cp.Variable(3)
    with pytest.raises(NotImplementedError, match="abs"):
        coefficients(cp.abs(x), {x.id: 0}, 4)


@pytest.mark.parametrize("seed", range(12))
def test_the_model_has_the_matrices_that_cvxpy_makes_of_it(seed):
    case = random_policy_case(seed)
    inputs = case.year(case.years[-1])
    investment = investment_for(inputs, {}, True).within(inputs)
    problems = [operation_problem(inputs, inputs.scenarios[0], investment)[0]]
    problems += [investment_problem(inputs, investment)] if investment.size else []
    for problem in problems:
        lp, _ = canonical(problem)
        data, _, inverse = problem.get_problem_data(cp.HIGHS)
        assert np.allclose((lp.matrix - data["A"]).data, 0)
        assert (lp.equalities, lp.offset) == pytest.approx(
            (data["dims"].zero, float(inverse[-1]["offset"]))
        )
        assert np.allclose(lp.cost, data["c"]) and np.allclose(lp.rhs, data["b"])
        for ours, side, missing in ((lp.lower, "lower", -np.inf), (lp.upper, "upper", np.inf)):
            theirs = data[f"{side}_bounds"]
            assert (ours == (missing if theirs is None else theirs)).all()

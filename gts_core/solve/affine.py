"""Affine cvxpy expressions as sparse matrices.

cvxpy's own canonicalisation makes room for parameters, and takes as long as twenty iterations.
"""

from collections.abc import Mapping
from functools import reduce
from operator import add
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.add_expr import AddExpression
from cvxpy.atoms.affine.binary_operators import DivExpression, MulExpression, multiply
from cvxpy.atoms.affine.broadcast_to import broadcast_to
from cvxpy.atoms.affine.hstack import Hstack
from cvxpy.atoms.affine.index import index, special_index
from cvxpy.atoms.affine.promote import Promote
from cvxpy.atoms.affine.reshape import reshape
from cvxpy.atoms.affine.sum import Sum
from cvxpy.atoms.affine.transpose import transpose
from cvxpy.atoms.affine.unary_operators import NegExpression
from cvxpy.atoms.affine.vstack import Vstack
from numpy.typing import NDArray
from scipy import sparse

_REARRANGING = (index, special_index, reshape, transpose, Promote, broadcast_to, Hstack, Vstack)


def coefficients(part: cp.Expression, starts: Mapping[int, int], width: int) -> sparse.csr_array:
    """A row for each entry, column by column. `starts` has each variable's first column, by its
    id, and the last of the `width` columns is the constant."""

    def of(inner: cp.Expression, shape: tuple[int, ...] | None = None) -> sparse.csr_array:
        rows = coefficients(inner, starts, width)
        if shape is None or shape == inner.shape:
            return rows
        return rows[_flat(np.broadcast_to(_numbered(inner), shape))]

    if isinstance(part, cp.Variable):
        return _one_each(np.ones(part.size), starts[part.id] + np.arange(part.size), width)
    if part.is_constant():
        return _one_each(_values(part, part.shape), np.full(part.size, width - 1), width)
    if isinstance(part, AddExpression):
        return reduce(add, (of(term, part.shape).sorted_indices() for term in part.args))
    if isinstance(part, NegExpression):
        return -of(part.args[0])
    if isinstance(part, _REARRANGING):
        firsts = np.cumsum([0, *(inner.size for inner in part.args)])
        numbers = [first + _numbered(each) for first, each in zip(firsts, part.args, strict=False)]
        rows = sparse.vstack([of(inner) for inner in part.args], format="csr")
        return rows[_flat(part.numeric(numbers)).astype(int)]
    if isinstance(part, multiply | DivExpression):
        factor, inner = sorted(part.args, key=lambda each: not each.is_constant())
        rows, scale = of(inner, part.shape), _values(factor, part.shape)
        scale = 1 / scale if isinstance(part, DivExpression) else scale
        rows.data *= scale.repeat(np.diff(rows.indptr))
        return rows
    if isinstance(part, MulExpression):
        return _product(*part.args) @ of(part.args[part.args[0].is_constant()])
    if isinstance(part, Sum):
        (inner,) = part.args
        sums = _numbered(part)
        if part.axis is not None and not part.keepdims:
            sums = np.expand_dims(sums, part.axis)
        into = _flat(np.broadcast_to(sums, inner.shape))
        return _one_each(np.ones(inner.size), into, part.size).T.tocsr() @ of(inner)
    raise NotImplementedError(f"{type(part).__name__} is not among the affine atoms that are read")


def _product(left: cp.Expression, right: cp.Expression) -> sparse.csr_array:
    """What multiplying by the constant side does to the entries of the other."""
    if left.is_constant():
        factor = sparse.csr_array(_value(left).reshape(-1, right.shape[0]))
        if right.ndim == 1:
            return factor
        return sparse.kron(sparse.eye_array(right.shape[1]), factor, format="csr")
    factor = sparse.csr_array(_value(right).reshape(left.shape[-1], -1))
    return sparse.kron(factor.T, sparse.eye_array(left.size // left.shape[-1]), format="csr")


def _one_each(values: NDArray, columns: NDArray, width: int) -> sparse.csr_array:
    places = (columns.astype(np.int32), np.arange(len(values) + 1, dtype=np.int32))
    return sparse.csr_array((values, *places), shape=(len(values), width))


def _value(constant: cp.Expression) -> Any:
    return constant.value


def _values(constant: cp.Expression, shape: tuple[int, ...]) -> NDArray:
    value = _value(constant)
    dense = value.toarray() if sparse.issparse(value) else value
    return np.broadcast_to(dense, shape).flatten("F").astype(float, copy=False)


def _numbered(part: cp.Expression) -> NDArray:
    return np.arange(part.size).reshape(part.shape, order="F")


def _flat(values: NDArray) -> NDArray:
    return np.ravel(values, order="F")

"""Least-squares polynomials.

A fit is solved, and later evaluated, in t = (x − centre) / half_range, where the powers are well
conditioned. The coefficients in x are derived from that for the user who asks for them.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from labuncert.engine import limits
from labuncert.engine.dimensions import PURE, Dimension
from labuncert.engine.distributions import Array, StudentT
from labuncert.engine.errors import BudgetError, _, quoted
from labuncert.engine.functions.base import Argument, Context, Function, require_same_length, total
from labuncert.engine.graph import Node, column, derive
from labuncert.engine.uncertainty import Part, Quantity, Sample

# In half-ranges from the centre: more than the whole range beyond either end.
_FAR_OUTSIDE = 3


@dataclass(frozen=True)
class Scaling:
    centre: float = 0.0
    half_range: float = 1.0

    def __call__(self, x: Array) -> Array:
        return (x - self.centre) / self.half_range

    def to_powers_of_x(self, size: int) -> Array:
        """The matrix that turns coefficients in t into coefficients in x."""
        matrix = np.zeros((size, size))
        for power in range(size):
            coefficients = polynomial.polypow([-self.centre / self.half_range, 1 / self.half_range], power)
            matrix[: len(coefficients), power] = coefficients
        return matrix


@dataclass(frozen=True, eq=False)
class Fit:
    scaled: Node
    """The coefficients in t, with the fit's own errors."""
    marker: Node
    """An exact zero beside each coefficient in x. Its derivatives are the budget table's sensitivities."""
    scaling: Scaling
    x_dimension: Dimension
    dimensions: tuple[Dimension, ...]
    s: float
    sample: Sample


def _times(matrix: Array, values: Array) -> Array:
    # einsum, unlike BLAS, adds in the same order on any number of threads.
    return np.asarray(np.einsum("ij,jk->ik", matrix, values))


def _factorise(t: Array, size: int) -> tuple[list[Array], Array]:
    """QR of the powers of t for every trial at once, by Gram-Schmidt with a second pass."""
    q: list[Array] = []
    r = np.zeros((size, size, t.shape[1]))
    power = np.ones_like(t)
    for k in range(size):
        rest = power
        for j in 2 * list(range(k)):
            projection = total(q[j] * rest)
            rest = rest - projection * q[j]
            r[j, k] += projection[0]
        r[k, k] = np.sqrt(total(rest * rest))[0]
        q.append(rest / r[k, k])
        power = power * t
    return q, r


def _solve(q: list[Array], r: Array, y: Array) -> Array:
    # Taking out the first y keeps a large offset from costing the other coefficients their digits.
    coefficients = np.concatenate([total(direction * (y - y[:1])) for direction in q])
    for k in reversed(range(len(q))):
        coefficients[k] = (coefficients[k] - (r[k, k + 1 :] * coefficients[k + 1 :]).sum(axis=0)) / r[k, k]
    coefficients[0] += y[0]
    return coefficients


def _horner(coefficients: Array, t: Array) -> Array:
    result = np.zeros_like(t)
    for coefficient in coefficients[::-1]:
        result = result * t + coefficient
    return result


def _powers(t: Array, size: int) -> tuple[Array, Array]:
    """Each power of a column, and its derivative."""
    exponents = np.arange(size)
    return t**exponents, exponents * t ** np.maximum(exponents - 1, 0)


def exact_fit(x: Array, y: Array, degree: int, at: Array) -> tuple[Array, list[Array]]:
    """A curve through exact points, at some x: its value, and the size there of each of its independent errors."""
    scaling = Scaling(float(x.max() + x.min()) / 2, float(x.max() - x.min()) / 2)
    q, r = _factorise(scaling(x), degree + 1)
    coefficients = _solve(q, r, y)
    s = math.hypot(*(y - _horner(coefficients, scaling(x)))[:, 0]) / math.sqrt(len(x) - degree - 1)
    loadings = s * _times(_powers(scaling(at), degree + 1)[0], np.linalg.inv(r[:, :, 0]))
    return _horner(coefficients, scaling(at)), [column(loading) for loading in loadings.T]


def _degree(x: Argument, y: Argument, degree: Argument) -> int:
    x.require_series()
    y.require_series()
    require_same_length(x, y)
    order, points = degree.whole_number(), x.node.length
    if not 0 <= order <= limits.FIT_DEGREE:
        raise BudgetError(
            _("the degree of polyfit must be from 0 to {most}, not {degree}.", most=limits.FIT_DEGREE, degree=order)
        )
    if points < order + 2:
        raise BudgetError(
            _(
                "polyfit of degree {degree} needs at least {least} points to show its scatter, and has {count}. "
                "Add points or lower the degree.",
                degree=order,
                least=order + 2,
                count=points,
            )
        )
    return order


def _polyfit(context: Context, x: Argument, y: Argument, degree: Argument) -> Node:
    size = _degree(x, y, degree) + 1
    low, high = float(x.node.value.min()), float(x.node.value.max())
    scaling = Scaling(low / 2 + high / 2, (high / 2 - low / 2) or 1.0)
    t = scaling(x.node.value)
    q, r = _factorise(t, size)
    only_rounding = size > 1 and high - low <= 1e-14 * abs(high)
    if only_rounding or not (np.diagonal(r[:, :, 0]) > 1e-11 * r[0, 0, 0]).all():
        raise BudgetError(
            _(
                "{text} has too few different values for polyfit of degree {degree}. Spread the points or lower "
                "the degree.",
                text=x.quoted,
                degree=size - 1,
            )
        )
    slopes = _powers(t, size)[1]
    estimates = _solve(q, r, y.node.value)
    residuals = y.node.value - _horner(estimates, t)
    sample = Sample(x.node.length - size)
    s = math.hypot(*residuals[:, 0]) / math.sqrt(sample.dof)
    # R⁻¹ turns independent errors of size s into errors with the covariance s²(XᵀX)⁻¹.
    spread = np.linalg.inv(r[:, :, 0])
    independent = Node(np.zeros((size, 1)), is_series=True)
    errors = context.uncertainty.new_errors(size, StudentT(sample.dof), sample.dof, sample)
    context.uncertainty.apply(independent, errors, np.full((size, 1), s))

    def forward(xs: Array, ys: Array, own: Array) -> Array:
        factors = _factorise(scaling(xs), size) if x.node.uncertain else (q, r)
        return _solve(*factors, ys) + _times(spread, own)

    def backward(adjoint: Array) -> list[Array]:
        by_own = _times(spread.T, adjoint)
        by_y = _times(np.concatenate(q, axis=1), by_own)
        by_t = residuals * _times(slopes, _times(spread, by_own)) - by_y * _times(slopes, estimates)
        return [by_t / scaling.half_range, by_y, by_own]

    scaled = derive(forward, backward, x.node, y.node, independent, dimension=y.node.dimension, is_series=True)
    dimensions = tuple(y.node.dimension / x.node.dimension**power for power in range(size))
    fit = Fit(scaled, Node(np.zeros((size, 1)), is_series=True), scaling, x.node.dimension, dimensions, s, sample)
    return _coefficients(context, fit, spread, independent)


def _coefficients(context: Context, fit: Fit, spread: Array, independent: Node) -> Node:
    """The coefficients in x, and their rows in the budget table."""
    matrix = fit.scaling.to_powers_of_x(fit.scaled.length)
    u = column([fit.s * math.hypot(*row) for row in _times(matrix, spread)])
    name = context.uncertainty.free_name(context.name or context.text)
    part = Part("polyfit", StudentT.name, u, fit.sample.dof)
    context.uncertainty.quantities[name] = Quantity(
        name, fit.marker, (part,), dimensions=fit.dimensions, whole=independent
    )
    node = derive(
        lambda scaled, _marker: _times(matrix, scaled),
        lambda adjoint: [_times(matrix.T, adjoint), adjoint],
        fit.scaled,
        fit.marker,
        dimension=fit.dimensions[0],
        is_series=True,
    )
    node.fit = fit
    return node


def _polyval(context: Context, p: Argument, x: Argument) -> Node:
    """A fitted curve, or a polynomial in a pure number with any series as its coefficients."""
    fit = p.require_series().fit
    limits.at_most(limits.FIT_DEGREE, p.node.length - 1, _("the degree of polyval"))
    at = x.require_dimension(fit.x_dimension if fit else PURE)
    coefficients, scaling = (fit.scaled, fit.scaling) if fit else (p.node, Scaling())
    if fit and fit.scaled.length > 1 and (np.abs(scaling(at.value)) > _FAR_OUTSIDE).any():
        context.warnings.append(
            _(
                "{text} uses the curve far outside the points that were fitted. Check the value and its unit.",
                text=quoted(context.text),
            )
        )

    def backward(adjoint: Array) -> list[Array]:
        powers, slopes = _powers(scaling(at.value), coefficients.length)
        parts = [_times(powers.T, adjoint), adjoint * _times(slopes, coefficients.value) / scaling.half_range]
        return [*parts, _times(_powers(at.value, coefficients.length)[0].T, adjoint)] if fit else parts

    operands = (coefficients, at, fit.marker) if fit else (coefficients, at)
    return derive(
        lambda values, xs, *_marker: _horner(values, scaling(xs)),
        backward,
        *operands,
        dimension=p.node.dimension,
        is_series=at.is_series,
    )


def _residual(context: Context, p: Argument) -> Node:
    fit = p.node.fit
    if fit is None:
        raise BudgetError(_("residual needs the result of polyfit, and {text} is not one.", text=p.quoted))
    return context.new_error(fit.s, StudentT(fit.sample.dof), fit.sample.dof, fit.dimensions[0], sample=fit.sample)


FUNCTIONS = (
    Function("polyfit", ("x", "y", "degree"), _polyfit, adds_uncertainty=True),
    Function("polyval", ("p", "x"), _polyval, takes_fit=True),
    Function("residual", ("p",), _residual, adds_uncertainty=True, takes_fit=True),
)

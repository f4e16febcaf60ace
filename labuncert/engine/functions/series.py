"""Functions over a series."""

import math
from collections.abc import Callable

import numpy as np

from labuncert.engine.distributions import Array, Normal, StudentT
from labuncert.engine.errors import BudgetError, _
from labuncert.engine.functions.base import Argument, Context, Function, total
from labuncert.engine.graph import Node, column, derive
from labuncert.engine.propagation import propagate

Unary = Callable[[Array], Array]


def deviations(values: Array) -> Array:
    """From the mean. Taken from the first element first, so that equal values give exactly zero."""
    shifted = values - values[:1]
    return shifted - total(shifted) / len(values)


def standard_deviation(values: Array) -> Array:
    return np.sqrt(total(deviations(values) ** 2) / (len(values) - 1))


def _reduction(name: str, value: Unary, weights: Unary, least: int = 1) -> Function:
    """One value out of a series; `weights` gives its derivative by each element."""

    def build(_context: Context, series: Argument) -> Node:
        node = series.require_series(least)
        return derive(
            value, lambda adjoint: [adjoint * weights(node.value)], node, dimension=node.dimension, is_series=False
        )

    return Function(name, ("series",), build)


def _only(position: np.intp, values: Array) -> Array:
    return column(np.arange(len(values)) == position)


def _sd_weights(values: Array) -> Array:
    spread = standard_deviation(values)
    # Equal values sit on a kink, as abs does at zero.
    return deviations(values) / ((len(values) - 1) * spread) if spread.any() else np.zeros_like(values)


def _count(_context: Context, series: Argument) -> Node:
    return Node(column(series.require_series().length))


def _cumsum(_context: Context, series: Argument) -> Node:
    node = series.require_series()
    return derive(
        lambda values: np.cumsum(values, axis=0),
        lambda adjoint: [np.cumsum(adjoint[::-1], axis=0)[::-1]],
        node,
        dimension=node.dimension,
        is_series=True,
    )


def _diff(_context: Context, series: Argument) -> Node:
    node = series.require_series(2)
    return derive(
        lambda values: np.diff(values, axis=0),
        lambda adjoint: [-np.diff(adjoint, axis=0, prepend=0, append=0)],
        node,
        dimension=node.dimension,
        is_series=True,
    )


def _scatter(context: Context, series: Argument) -> Node:
    """The Type A error of a mean (JCGM 100, 4.2.3)."""
    node = series.require_series(2)
    u = standard_deviation(node.value).item() / math.sqrt(node.length)
    return context.new_error(u, StudentT(node.length - 1), node.length - 1, node.dimension)


def _sum_bound(context: Context, series: Argument) -> Node:
    """The sum with the largest uncertainty that any correlation from 0 to 1 could give it."""
    node = series.require_series()
    batches = [(batch.u, batch.dof) for batch in propagate(node, context.uncertainty)]
    u, dof = (np.concatenate(parts) for parts in zip(*batches, strict=True))
    if not np.isfinite(u).all():
        raise BudgetError(
            _("a sensitivity of {text} is not finite at the estimates. Check its inputs.", text=series.quoted)
        )
    # Rounding must not decide a tie.
    largest = int(np.argmax(u >= u.max() * (1 - 1e-12)))
    return context.new_error(
        node.length * float(u[largest]), Normal(), float(dof[largest]), node.dimension, value=total(node.value).item()
    )


FUNCTIONS = (
    _reduction("sum", total, np.ones_like),
    _reduction("mean", lambda values: total(values) / len(values), lambda values: np.ones_like(values) / len(values)),
    _reduction("min", lambda values: values.min(axis=0, keepdims=True), lambda values: _only(values.argmin(), values)),
    _reduction("max", lambda values: values.max(axis=0, keepdims=True), lambda values: _only(values.argmax(), values)),
    _reduction("sd", standard_deviation, _sd_weights, least=2),
    Function("count", ("series",), _count, takes_fit=True),
    Function("cumsum", ("series",), _cumsum),
    Function("diff", ("series",), _diff),
    Function("scatter", ("series",), _scatter, adds_uncertainty=True),
    Function("sum_bound", ("series",), _sum_bound, adds_uncertainty=True),
)

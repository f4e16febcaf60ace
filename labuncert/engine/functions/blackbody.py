"""Planck's law and its integrals over a band, on arrays in SI.

With x = c₂/(λT) the radiance of a band is c₁·(T/c₂)⁴·∫x³/(eˣ − 1)dx. That integrand is smooth at every x, so one
Gauss-Legendre rule spans any band, and a narrow band loses no digits to a difference of two large integrals.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from labuncert.engine.distributions import Array

_PLANCK, _LIGHT, _BOLTZMANN = 6.62607015e-34, 299_792_458.0, 1.380649e-23
C1 = 2 * _PLANCK * _LIGHT**2
C2 = _PLANCK * _LIGHT / _BOLTZMANN

# This far in x beyond a band's long edge, what is left of the integral is below rounding error.
_TAIL = 50.0
# The widest stretch of x that each number of nodes integrates to better than 1e-11.
_RULES = ((0.015, 3), (0.12, 4), (0.9, 6), (4.0, 10), (12.0, 16))
_MOST_NODES = 32


def spectral_radiance(temperature: Array, wavelength: Array) -> Array:
    return np.asarray(C1 / wavelength**5 / np.expm1(C2 / (wavelength * temperature)))


def radiance(temperature: Array, low: Array, high: Array) -> Array:
    return np.asarray(sum(term for _x, _offset, term in _terms(temperature, low, high)))


def radiance_and_slope(temperature: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """A band's radiance, and its derivative by the temperature."""
    value, slope = _zeros(temperature, low, high)
    for x, _offset, term in _terms(temperature, low, high):
        value += term
        slope -= term * x / np.expm1(-x)
    return value, slope / temperature


def moments(temperature: Array, low: Array, high: Array, *, of_slope: bool = False) -> tuple[Array, Array]:
    """The integrals of L and of L·(high − λ), where L is the spectral radiance or its derivative by T."""
    plain, weighted = _zeros(temperature, low, high)
    for x, offset, term in _terms(temperature, low, high):
        if of_slope:
            term *= -x / np.expm1(-x) / temperature
        plain += term
        weighted += term * offset / x
    return plain, weighted * high


def _zeros(*arrays: Array) -> tuple[Array, Array]:
    shape = np.broadcast_shapes(*(array.shape for array in arrays))
    return np.zeros(shape), np.zeros(shape)


def _terms(temperature: Array, low: Array, high: Array) -> Iterator[tuple[Array, Array, Array]]:
    """For each node in turn: x, its distance from the long edge's x, and its share of the radiance."""
    start = C2 / (high * temperature)
    width = np.minimum(start * ((high - low) / low), _TAIL)
    scale = C1 * (temperature / C2) ** 4 * width
    widest = np.fmax.reduce(width, axis=None, initial=0.0)
    for place, weight in _rule(next((count for limit, count in _RULES if widest <= limit), _MOST_NODES)):
        offset = place * width
        x = start + offset
        yield x, offset, weight * scale * (x * x * x / np.expm1(x))


@cache
def _rule(count: int) -> list[tuple[float, float]]:
    """Gauss-Legendre places and weights on 0 to 1. Newton's method finds them, as NumPy's own rule uses LAPACK."""
    curve = legendre.Legendre.basis(count)
    slope = curve.deriv()
    roots = np.cos(np.pi * (np.arange(count) + 0.75) / (count + 0.5))
    for _step in range(6):
        roots = roots - curve(roots) / slope(roots)
    weights = 1 / ((1 - roots**2) * slope(roots) ** 2)
    return list(zip(((1 + roots) / 2).tolist(), weights.tolist(), strict=True))

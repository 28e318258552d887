"""Complex vectors laid out so that the processor can work on several antennas at once.

`Split` is a real array of shape (count, 2, M): `[n, 0]` is the real part of vector n, and `[n, 1]`
its imaginary part. Functions take the array and an index, since a slice costs more than they do.
"""

from fahp_lib.model.checks import Array
from fahp_lib.solvers.kernels.compiler import leaf

Split = Array


@leaf
def clear(y: Split, n: int) -> None:
    """y[n] = 0."""
    for i in range(y.shape[2]):
        y[n, 0, i], y[n, 1, i] = 0.0, 0.0


@leaf
def copy(y: Split, n: int, x: Split, m: int) -> None:
    """y[n] = x[m]."""
    for i in range(y.shape[2]):
        y[n, 0, i], y[n, 1, i] = x[m, 0, i], x[m, 1, i]


@leaf
def add_scaled(y: Split, n: int, x: Split, m: int, factor: complex) -> None:
    """y[n] += factor · x[m]."""
    a, b = factor.real, factor.imag
    for i in range(y.shape[2]):
        re, im = x[m, 0, i], x[m, 1, i]
        y[n, 0, i] += a * re - b * im
        y[n, 1, i] += a * im + b * re


@leaf
def dot_to(x: Split, n: int, y: Split, m: int, length: int) -> complex:
    """x[n]ᴴ y[m] over the first `length` entries."""
    re, im = 0.0, 0.0
    for i in range(length):
        re += x[n, 0, i] * y[m, 0, i] + x[n, 1, i] * y[m, 1, i]
        im += x[n, 0, i] * y[m, 1, i] - x[n, 1, i] * y[m, 0, i]
    return complex(re, im)


@leaf
def dot(x: Split, n: int, y: Split, m: int) -> complex:
    """x[n]ᴴ y[m]."""
    return dot_to(x, n, y, m, x.shape[2])

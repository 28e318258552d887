"""Linear algebra on matrices so small that a call to LAPACK would cost more than the work."""

import math

from fahp_lib.algorithms import RANK_CUT
from fahp_lib.model.checks import Array
from fahp_lib.solvers.kernels.compiler import kernel, leaf


@kernel
def abs2(z: complex) -> float:
    """|z|²."""
    return z.real * z.real + z.imag * z.imag


@kernel
def nearest_phasor(z: complex, levels: int) -> complex:
    """The phase shifter setting closest in angle to a non-zero `z`."""
    if levels == 0:
        scale = 1.0 / math.sqrt(abs2(z))
        return complex(z.real * scale, z.imag * scale)
    step = 2.0 * math.pi / levels
    # Symmetric channels put z exactly between two settings; the nudge stops rounding choosing.
    angle = step * math.floor(math.atan2(z.imag, z.real) / step + 0.5 + 1e-7)
    return complex(math.cos(angle), math.sin(angle))


@leaf
def orthonormalise(A: Array, K: Array, kept: Array) -> None:
    """Gram-Schmidt on the columns of F, given the upper triangle of A = FᴴF.

    Fills the upper triangle of K. Where `kept[j]`, the vectors F·K[:, j] are an orthonormal basis
    of F's range; elsewhere F·K[:, j] = 0.
    """
    for j in range(len(A)):
        for t in range(j):
            K[t, j] = 0.0
        K[j, j] = 1.0
        left = A[j, j].real
        if left > 0.0:
            for m in range(j):
                if kept[m]:
                    along = 0j
                    for t in range(m + 1):
                        along += K[t, m].conjugate() * A[t, j]
                    for t in range(m + 1):
                        K[t, j] -= along * K[t, m]
                    left -= abs2(along)
        kept[j] = left > RANK_CUT * A[j, j].real
        if kept[j]:
            scale = 1.0 / math.sqrt(left)
            for t in range(j + 1):
                K[t, j] *= scale


@leaf
def remove_null_part(K: Array, kept: Array, W: Array) -> None:
    """Make W the shortest matrix with the same product FW. Overwrites K's null vectors."""
    for j in range(len(K)):
        if kept[j]:
            continue
        for m in range(j):
            if not kept[m]:
                _project_out(K, m, K, j)
        length = 0.0
        for t in range(j + 1):
            length += abs2(K[t, j])
        for t in range(j + 1):
            K[t, j] *= 1.0 / math.sqrt(length)
        for s in range(W.shape[1]):
            _project_out(K, j, W, s)


@leaf
def _project_out(K: Array, m: int, Y: Array, column: int) -> None:
    along = 0j
    for t in range(m + 1):
        along += K[t, m].conjugate() * Y[t, column]
    for t in range(m + 1):
        Y[t, column] -= along * K[t, m]


@leaf
def log_det_plus_identity(S: Array, size: int) -> float:
    """ln det(I + S[:size, :size]), from the upper triangle of S ⪰ 0, which it overwrites."""
    total = 0.0
    for j in range(size):
        pivot = max(S[j, j].real, 0.0)
        total += math.log1p(pivot)
        for m in range(j + 1, size):
            factor = S[j, m].conjugate() * (1.0 / (1.0 + pivot))
            for t in range(m, size):
                S[m, t] -= factor * S[j, t]
    return total

"""One channel, and the hardware that is to serve it."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fahp_lib.model import checks
from fahp_lib.model.checks import Array
from fahp_lib.model.power import PowerModel

# Gains outside this range would overflow or vanish when the solvers square them.
_GAIN_RANGE = (1e-100, 1e100)


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    r"""Maximise rate over power for one channel.

    .. math:: \max_{\mathbf D, \mathbf F, \mathbf W}\ \frac{R}{P}
        \quad \text{with} \quad \lVert(\mathbf F \circ \mathbf D)\mathbf W\rVert_F^2 \le P_\max,
        \quad |F_{ij}| = D_{ij} / \sqrt M,
        \quad \sum_j D_{ij} \le p_i, \quad \sum_i D_{ij} \le q_j .

    Parameters
    ----------
    channel : (M_R, M) array
        H, a row for each receive antenna; at most 1,024 antennas at either end. It is copied.
    n_rf : int
        N, the RF chains installed: at most 64.
    n_streams : int
        L, at most N. Streams that the channel cannot carry get no power.
    p_max : float
        The budget on ‖X‖², in watts. The symbols have power 1/L each, so at most
        ``p_max / n_streams`` is radiated.
    noise_power : float
        σ² at each receive antenna, in watts.
    power_model : PowerModel
    max_chains_per_antenna, max_antennas_per_chain : int or sequence of int, optional
        The caps p_i and q_j: one number for all, or one each.
    phase_bits : int, optional
        Phase shifters offer only the multiples of 2π / 2**phase_bits. The default is any phase.

    Examples
    --------
    >>> import fahp_lib as fahp
    >>> problem = fahp.Problem(fahp.rayleigh_channel(n_rx=4, n_tx=16, rng=0), n_rf=2)
    >>> problem.n_tx, problem.replace(p_max=1.0).p_max
    (16, 1.0)
    """

    channel: Array
    n_rf: int
    n_streams: int = 1
    p_max: float = 10.0
    noise_power: float = 1.0
    power_model: PowerModel = PowerModel()
    max_chains_per_antenna: ArrayLike | None = None
    max_antennas_per_chain: ArrayLike | None = None
    phase_bits: int | None = None

    def __post_init__(self) -> None:
        def store(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        store("channel", checks.matrix("channel", self.channel, "n_rx, n_tx"))
        if max(self.channel.shape) > checks.MAX_ANTENNAS:
            raise ValueError(
                f"channel has shape {self.channel.shape}, "
                f"but the limit is {checks.MAX_ANTENNAS:,} antennas at either end"
            )
        store("n_rf", checks.whole("n_rf", self.n_rf, most=checks.MAX_CHAINS))
        store("n_streams", checks.whole("n_streams", self.n_streams))
        if self.n_streams > self.n_rf:
            raise ValueError(
                f"n_streams ({self.n_streams}) must not exceed n_rf ({self.n_rf}): "
                "every stream needs an RF chain"
            )
        store("p_max", checks.watts("p_max", self.p_max))
        store("noise_power", checks.watts("noise_power", self.noise_power))
        if self.noise_power == 0:
            raise ValueError("noise_power must be above 0 W: without noise the rate is infinite")
        peak = float(np.abs(self.channel).max()) / self.noise_power**0.5
        if peak > 0 and not _GAIN_RANGE[0] <= peak * peak <= _GAIN_RANGE[1]:
            raise ValueError(
                f"channel and noise_power give an SNR of {20 * np.log10(peak):.0f} dB at 1 W, "
                "beyond ±1,000 dB; check their units"
            )
        checks.instance("power_model", self.power_model, PowerModel)
        store("phase_bits", checks.phase_bits(self.phase_bits))
        for name, caps in (
            ("max_chains_per_antenna", self.antenna_caps),
            ("max_antennas_per_chain", self.chain_caps),
        ):
            if (given := getattr(self, name)) is not None:
                whole = np.minimum(np.asarray(given, float), checks.MAX_ANTENNAS).astype(int)
                store(name, tuple(whole.tolist()) if caps.shape == whole.shape else int(whole))

    @property
    def n_rx(self) -> int:
        """M_R, the receive antennas."""
        return self.channel.shape[0]

    @property
    def n_tx(self) -> int:
        """M, the transmit antennas."""
        return self.channel.shape[1]

    @property
    def phase_levels(self) -> int:
        """How many phases a phase shifter offers; 0 for any."""
        return checks.phase_levels(self.phase_bits)

    @cached_property
    def antenna_caps(self) -> Array:
        """p_i for every antenna, shape (M,)."""
        given = self.max_chains_per_antenna
        return checks.caps("max_chains_per_antenna", given, self.n_tx, self.n_rf)

    @cached_property
    def chain_caps(self) -> Array:
        """q_j for every chain, shape (N,)."""
        given = self.max_antennas_per_chain
        return checks.caps("max_antennas_per_chain", given, self.n_rf, self.n_tx)

    @cached_property
    def gram(self) -> Array:
        """G = HᴴH / σ², shape (M, M), in 1/W."""
        H = self.channel / np.sqrt(self.noise_power)
        return checks.read_only(H.conj().T @ H)

    @cached_property
    def modes(self) -> tuple[Array, Array]:
        """The L largest eigenvalues of G, shape (L,), and their eigenvectors, shape (M, L).

        Past the channel's rank, both are zero.
        """
        gains, directions = strongest_modes(
            self.channel / np.sqrt(self.noise_power), self.n_streams
        )
        return checks.read_only(gains), checks.read_only(directions)

    def replace(self, **changes: Any) -> "Problem":
        """A copy with the named arguments changed."""
        return dataclasses.replace(self, **changes)

    def check_connections(self, connections: ArrayLike, name: str = "connections") -> Array:
        """Return `connections` as a boolean (M, N) matrix, or say which cap it breaks."""
        D = checks.switches(name, connections, (self.n_tx, self.n_rf))
        for part, used, caps, option in (
            ("antenna", D.sum(axis=1), self.antenna_caps, "max_chains_per_antenna"),
            ("chain", D.sum(axis=0), self.chain_caps, "max_antennas_per_chain"),
        ):
            if (used > caps).any():
                k = int(np.argmax(used > caps))
                raise ValueError(
                    f"{name} gives {part} {k} {used[k]} connections, but {option} allows {caps[k]}"
                )
        return D

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        # Rebuilding keeps the arrays locked, and leaves the cached decompositions behind.
        return Problem, tuple(getattr(self, field.name) for field in dataclasses.fields(self))

    def __repr__(self) -> str:
        shown = [f"channel=<{self.n_rx} x {self.n_tx}>"]
        for field in dataclasses.fields(self)[1:]:
            if (value := getattr(self, field.name)) != field.default:
                shown.append(f"{field.name}={value!r}")
        return f"Problem({', '.join(shown)})"


def strongest_modes(H: Array, count: int) -> tuple[Array, Array]:
    """The `count` largest eigenvalues of HᴴH and their eigenvectors, padded with zeros."""
    _, singular, Vh = np.linalg.svd(H, full_matrices=False)
    rank = int((singular > singular[0] * max(H.shape) * np.finfo(float).eps).sum())
    used = min(count, rank)
    gains, V = np.zeros(count), np.zeros((H.shape[1], count), dtype=complex)
    gains[:used], V[:, :used] = singular[:used] ** 2, Vh[:used].conj().T
    V[~H.any(axis=0)] = 0  # exactly, so that rounding gives a dead antenna no phase
    # LAPACK picks each vector's phase at will. Fixing it against an irregular reference makes
    # seeded results the same for a rescaled channel and on another machine.
    reference = np.exp(1j * np.sqrt(np.arange(2, H.shape[1] + 2)) * 7)
    return gains, V * np.exp(-1j * np.angle(reference @ V))

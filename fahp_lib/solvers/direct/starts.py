"""Where the direct search begins: designs of every size, and fresh seeds for one chain."""

from collections.abc import Iterator

import numpy as np

from fahp_lib.algorithms import State, phasors
from fahp_lib.model.checks import Array
from fahp_lib.solvers.direct import kernels
from fahp_lib.solvers.direct.climbing import Climber, by_strength
from fahp_lib.solvers.kernels.compiler import run

GROWTH = 1.5  # the ratio between the sizes tried


def _shared_out(climber: Climber, worth: Array, sizes: Array) -> Array:
    """A matching in which chain j has up to `sizes[j]` antennas, the worthiest first."""
    problem = climber.problem
    room = np.minimum(sizes, problem.chain_caps)
    empty = np.zeros(worth.shape, bool)
    return run(kernels.pick, worth, empty, problem.antenna_caps.copy(), room, int(room.sum()))


def reselected(climber: Climber, state: State, sizes: Array) -> State:
    """Choose every chain's antennas afresh, `sizes[j]` for chain j, while that raises EE."""
    best = None
    while True:
        worth, phasor = climber.appraise(state.F, state.F)
        state = climber.refine(phasor * _shared_out(climber, worth, sizes), max_sweeps=2)
        if best is not None and state.utility <= best.utility * (1 + 1e-4):
            return best
        best = state


def strongest_antennas(climber: Climber, count: int) -> Array:
    """An analog precoder that gives each of the `count` strongest antennas a chain to itself."""
    problem = climber.problem
    antennas = climber.strongest[problem.antenna_caps[climber.strongest] > 0]
    chains = by_strength(problem.chain_caps)[: np.count_nonzero(problem.chain_caps)]
    count = min(count, len(antennas), len(chains))
    F = np.zeros((problem.n_tx, problem.n_rf), complex)
    F[antennas[:count], chains[:count]] = 1
    return F


def ladder(climber: Climber, n_chains: int) -> Iterator[State]:
    """Designs on `n_chains` chains that follow the channel's modes, from sparse to dense."""
    problem = climber.problem
    gains, V = problem.modes
    working = np.zeros(problem.n_rf, bool)
    working[by_strength(problem.chain_caps)[:n_chains]] = True
    modes = V[:, (np.cumsum(working) - 1) % max(int(np.count_nonzero(gains)), 1)]
    worth = np.ascontiguousarray(np.round(abs(modes), 9))
    size = 1.0
    while size < problem.n_tx * GROWTH:
        sizes = working * int(size)
        if n_chains > np.count_nonzero(gains):  # chains that share a mode split its antennas
            room = np.minimum(problem.antenna_caps, 1)
            sizes = np.minimum(sizes, problem.chain_caps)
            D = run(kernels.pick, worth, np.zeros(worth.shape, bool), room, sizes, int(sizes.sum()))
            yield climber.refine(phasors(np.angle(modes), D, climber.costs.levels), max_sweeps=2)
        else:
            D = _shared_out(climber, worth, sizes)
            F = phasors(np.angle(modes), D, climber.costs.levels)
            yield reselected(climber, climber.refine(F, max_sweeps=1), sizes)
        size = max(size + 1, size * GROWTH)


def reseeded(climber: Climber, state: State, rng: np.random.Generator) -> State:
    """One chain is emptied, and grows back to about its size from one or two random antennas."""
    problem, F = climber.problem, state.F.copy()
    sizes = np.count_nonzero(F, axis=0)
    j = rng.choice(np.flatnonzero(sizes))
    F[:, j] = 0
    free = climber.strongest[
        (np.count_nonzero(F, axis=1) < problem.antenna_caps)[climber.strongest]
    ]
    F[free[int(len(free) * rng.random() ** 3)], j] = 1  # strong antennas are the likelier seeds
    return reselected(climber, climber.refine(F, max_sweeps=0), sizes)

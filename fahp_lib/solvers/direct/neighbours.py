"""The direct search's moves. Each yields its most promising analog precoders, best guess first."""

from collections.abc import Callable, Iterator

import numpy as np

from fahp_lib.algorithms import phasors
from fahp_lib.model.checks import Array
from fahp_lib.solvers.direct import kernels
from fahp_lib.solvers.direct.climbing import Climber
from fahp_lib.solvers.kernels.compiler import run

Neighbours = Callable[[Climber, Array], Iterator[Array]]

WIDTH = 3  # candidates a chain; the first-order model seldom ranks the best one lower


def _edited(F: Array, *changes: tuple[int, int, complex]) -> Array:
    F = F.copy()
    for i, j, phasor in changes:
        F[i, j] = phasor
    return F


def _weakest(climber: Climber, F: Array) -> list[tuple[int, int]]:
    """The WIDTH connections of least worth on each chain."""
    antenna, chain = F.nonzero()
    order = climber.appraise(F, F)[0][antenna, chain].argsort(kind="stable")
    taken, cells = [0] * F.shape[1], []
    for i, j in zip(antenna[order].tolist(), chain[order].tolist(), strict=True):
        taken[j] += 1
        if taken[j] <= WIDTH:
            cells.append((i, j))
    return cells


def _additions(climber: Climber, F: Array, guide: Array, width: int) -> Iterator[Array]:
    worth, best = climber.appraise(F, guide)
    caps = climber.problem.antenna_caps, climber.problem.chain_caps
    for i, j in run(kernels.openings, worth, F, *caps, width).tolist():
        if not guide[i, j]:
            yield _edited(F, (i, j, best[i, j]))


def join(climber: Climber, F: Array) -> Iterator[Array]:
    """One more connection on a working chain."""
    return _additions(climber, F, F, WIDTH)


def leave(climber: Climber, F: Array) -> Iterator[Array]:
    """One connection fewer."""
    return (_edited(F, (i, j, 0)) for i, j in _weakest(climber, F))


def relocate(climber: Climber, F: Array) -> Iterator[Array]:
    """A connection goes to another antenna or chain, which the paper's moves cannot do at once."""
    for rest in leave(climber, F):
        yield from _additions(climber, rest, F, 2)


def swap(climber: Climber, F: Array) -> Iterator[Array]:
    """Two antennas exchange chains: the only way to rearrange a matching that fills its caps."""
    antenna, chain = F.nonzero()
    if len(set(chain.tolist())) < 2:
        return
    worth, best = climber.appraise(F, F)
    # change[t, m]: what connection t would gain on chain m
    change = np.where(F[antenna] == 0, worth[antenna] - worth[antenna, chain][:, None], -np.inf)
    pairs = change[:, chain] + change[:, chain].T
    pairs[np.tril_indices(len(chain))] = -np.inf
    for flat in np.argsort(-pairs, axis=None, kind="stable")[:WIDTH].tolist():
        t, u = divmod(flat, len(chain))
        if pairs[t, u] > -np.inf:
            (i, k), (j, m) = antenna[[t, u]], chain[[t, u]]
            yield _edited(F, (i, j, 0), (k, m, 0), (i, m, best[i, m]), (k, j, best[k, j]))


def open_chain(climber: Climber, F: Array) -> Iterator[Array]:
    """An idle chain takes a strong antenna, or the weaker half of another chain's."""
    D, problem = F != 0, climber.problem
    idle = np.where(D.any(axis=0), 0, problem.chain_caps)
    if not idle.any():
        return
    j, held = int(idle.argmax()), D.sum(axis=1)
    free = climber.strongest[(held < problem.antenna_caps)[climber.strongest]]
    for i in (*free[held[free] == 0][:WIDTH], *free[held[free] > 0][:1]):
        yield _edited(F, (i, j, 1))
    worth = climber.appraise(F, F)[0]
    for m in np.flatnonzero(D.sum(axis=0) > 1):
        on = np.flatnonzero(D[:, m])
        half = on[worth[on, m].argsort(kind="stable")][: min(len(on) // 2, idle[j])]
        split = F.copy()
        split[half, j], split[half, m] = F[half, m], 0
        yield split


def close_chain(climber: Climber, F: Array) -> Iterator[Array]:
    """A chain is switched off with all its connections."""
    working = np.flatnonzero(F.any(axis=0))
    for j in working if len(working) > 1 else ():
        yield F * (np.arange(F.shape[1]) != j)


def merge_chains(climber: Climber, F: Array) -> Iterator[Array]:
    """A chain hands its antennas to another, and is switched off."""
    for closed in close_chain(climber, F):
        moving = (closed != F).any(axis=1)
        worth, best = climber.appraise(closed, closed)
        together = moving[:, None] | (closed != 0)
        fits = closed.any(axis=0) & (together.sum(axis=0) <= climber.problem.chain_caps)
        for m in np.argsort(-worth[moving].sum(axis=0), kind="stable")[:WIDTH]:
            if fits[m]:
                merged = closed.copy()
                merged[moving, m] = best[moving, m]
                yield merged


def turn(climber: Climber, F: Array) -> Iterator[Array]:
    """A phase shifter goes one setting round. On a coarse grid the model's step can miss this."""
    if levels := climber.costs.levels:
        for i, j in _weakest(climber, F):
            for way in (1, -1)[: levels - 1]:
                angle = np.angle(F[i, j]) + way * 2 * np.pi / levels
                yield _edited(F, (i, j, phasors(angle, np.array(True), levels).item()))


MOVES: dict[str, Neighbours] = {
    "join": join,
    "leave": leave,
    "relocate": relocate,
    "close": close_chain,
    "merge": merge_chains,
    "open": open_chain,
    "swap": swap,
    "turn": turn,
}

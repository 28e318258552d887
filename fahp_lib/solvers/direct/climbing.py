"""The inner solver that maximises EE itself, where AHP fits a target."""

import numpy as np

from fahp_lib.algorithms import State, phasors, random_phasors
from fahp_lib.model import checks
from fahp_lib.model.checks import Array
from fahp_lib.model.design import Design
from fahp_lib.model.power import refuse_custom
from fahp_lib.model.problem import Problem
from fahp_lib.solvers.direct import kernels
from fahp_lib.solvers.kernels.compiler import run
from fahp_lib.solvers.kernels.dinkelbach import costs_of
from fahp_lib.solvers.scorers import first_best
from fahp_lib.solvers.state import design_of, state_of, step_between

MAX_SWEEPS = 100


def by_strength(values: Array) -> Array:
    """The indices of `values`, largest first; of those that tie to rounding error, the first."""
    return np.argsort(-np.round(values / (values.max() or 1.0), 9), kind="stable")


class Climber:
    """For given connections: the exact W for each F, and phases that raise the EE."""

    def __init__(self, problem: Problem, who: str) -> None:
        refuse_custom(checks.instance("problem", problem, Problem).power_model, who)
        self.problem, self.costs = problem, costs_of(problem)
        self.G = problem.gram
        self._shape = problem.n_rf, problem.n_streams
        self.strongest = by_strength(problem.gram.diagonal().real)

    def refine(self, F: Array, goal: float = 0.0, max_sweeps: int = MAX_SWEEPS) -> State:
        """Climb from the phases of F, which is overwritten; give up early if `goal` is far."""
        W = np.empty(self._shape, complex)
        return State(F, W, run(kernels.refine, self.G, self.costs, F, W, goal, max_sweeps))

    def appraise(self, F: Array, guide: Array) -> tuple[Array, Array]:
        """Each cell's worth and best phasor beside F's connections, modelled around `guide`."""
        return run(kernels.appraise, self.G, self.costs, F, guide)

    def aligned(self, D: Array) -> Array:
        """An analog precoder on D whose working chains take the channel's modes in turn."""
        gains, V = self.problem.modes
        mode = (np.cumsum(D.any(axis=0)) - 1) % max(int(np.count_nonzero(gains)), 1)
        return phasors(np.angle(V[:, mode]), D, self.costs.levels)

    def solve(self, D: Array, rng: np.random.Generator, n_starts: int = 4) -> State:
        """The best climb on D: one from the channel's modes, the rest from random phases."""
        random = (random_phasors(D, self.costs.levels, rng) for _ in range(n_starts - 1))
        return first_best(self.refine(F) for F in (self.aligned(D), *random))


def refine(design: Design, *, phases: bool = True) -> Design:
    r"""Keep a design's connections, and choose its precoders for EE rather than to fit a target.

    For a given F the best W is exact: the full-digital optimum for the channel HQ, where Q is an
    orthonormal basis of F's range. The phases then follow the gradient of
    :math:`R - \mathrm{EE} \cdot P`, and a step is kept only if EE rises.

    Parameters
    ----------
    design : Design
        Any fully-adaptive design.
    phases : bool
        False keeps F too, and changes only W.

    Returns
    -------
    Design
        With an EE at least as high.

    Examples
    --------
    >>> import fahp_lib as fahp
    >>> design = fahp.ma_fahp(fahp.Problem(fahp.rayleigh_channel(8, 8, rng=0), n_rf=2), rng=0)
    >>> fahp.refine(design).energy_efficiency > design.energy_efficiency
    True
    """
    before = state_of(design)
    after = Climber(design.problem, "refine").refine(
        before.F, max_sweeps=MAX_SWEEPS if phases else 0
    )
    history = step_between("start", None, before), step_between("refine", before, after)
    return design_of(design.problem, after.F, after.W, "refine", history)

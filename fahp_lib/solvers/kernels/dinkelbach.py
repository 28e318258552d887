"""`algorithms.dinkelbach` for one circuit power, and the scalars of a problem that it needs."""

import math
from typing import NamedTuple

from fahp_lib.algorithms import MAX_STEPS, PRECISION
from fahp_lib.model.checks import Array
from fahp_lib.model.power import circuit_parts
from fahp_lib.model.problem import Problem
from fahp_lib.solvers.kernels.compiler import kernel

LN2 = math.log(2.0)


class Costs(NamedTuple):
    """The scalars of a problem. P_c is linear in the chains and the connections that are on."""

    n_streams: int
    budget: float  # P_max / L: the most that may be radiated
    efficiency: float  # η
    rf_chain: float
    phase_shifter: float
    fixed: float  # the switches and the other circuits
    levels: int  # the phases that a shifter offers; 0 for any


def costs_of(problem: Problem) -> Costs:
    """The problem's scalars."""
    model, L = problem.power_model, problem.n_streams
    chain, shifter, switches, other = circuit_parts(model, 1, 1, problem.n_tx * problem.n_rf)
    budget, eta = problem.p_max / L, model.amplifier_efficiency
    return Costs(L, budget, eta, chain, shifter, switches + other, problem.phase_levels)


@kernel
def _step(gains: Array, circuit: float, costs: Costs, price: float, powers: Array) -> float:
    """Fill `powers` so as to maximise R − price·P, and return the EE that they give."""
    powers[:] = 0.0
    if gains[0] <= 0.0:
        return 0.0
    lowest = 1.0 / gains[0]
    depth, floors = costs.budget, 0.0
    for s in range(1, len(gains)):
        if gains[s] <= 0.0 or 1.0 / gains[s] - lowest >= depth:
            break
        floors += 1.0 / gains[s] - lowest
        depth = (costs.budget + floors) / (s + 1)
    if price > 0.0:
        depth = min(depth, costs.efficiency / (price * LN2) - lowest)
    rate, radiated = 0.0, 0.0
    for s in range(len(gains)):
        if gains[s] > 0.0:
            powers[s] = max(depth - (1.0 / gains[s] - lowest), 0.0)
            rate += math.log1p(gains[s] * powers[s]) / LN2
            radiated += powers[s]
    return rate / (radiated / costs.efficiency + circuit) if rate > 0.0 else 0.0


@kernel
def circuit_of(costs: Costs, chains: int, connections: int) -> float:
    """P_c of a fully-adaptive design."""
    return costs.fixed + chains * costs.rf_chain + connections * costs.phase_shifter


@kernel
def dinkelbach(gains: Array, circuit: float, costs: Costs, powers: Array) -> float:
    """Fill `powers` with the radiated powers of highest EE, and return that EE."""
    price, earlier = 0.0, 0.0
    for _ in range(MAX_STEPS):
        reached = _step(gains, circuit, costs, price, powers)
        if reached < price * (1.0 - PRECISION):  # rounding drained the water
            return _step(gains, circuit, costs, earlier, powers)
        if reached <= price * (1.0 + PRECISION):
            return reached
        earlier, price = price, reached
    return price

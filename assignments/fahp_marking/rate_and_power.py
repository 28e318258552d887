"""The mark scheme of Assignment 1. The library's model supplies the right values."""

from dataclasses import astuple, replace

import numpy as np
from numpy.random import Generator

from fahp_lib import Design, PowerModel, Problem
from fahp_lib.model.checks import Array
from fahp_marking import draws
from fahp_marking.scheme import Answer, Criterion, Task, expect, on_fresh_cases

NO_SHARE = "The factor 1/L is missing: each of the L symbols has power 1/L."
NO_CONJUGATE = "A conjugate is missing: .T only transposes, and A^H is A.conj().T."


def unconstrained(H: Array, X: Array, noise_power: float) -> Design:
    """The design that sends any precoder X, of shape (M, L), over H."""
    M, L = X.shape
    problem = Problem(H, L, L, p_max=1e12, noise_power=noise_power)
    return Design(problem, np.eye(M), np.eye(M), X, structure="full-digital")


def _precoder(answer: Answer, rng: Generator) -> None:
    M, N, L = draws.sizes(rng)
    D, F = draws.connections(rng, M, N), draws.analog(rng, np.ones((M, N)))
    W = draws.gaussian(rng, N, L)
    wanted = Design(Problem(np.ones((1, M)), N, L, p_max=1e12), D, F, W).precoder
    slips = {"D is ignored: a phase shifter whose switch is off passes nothing.": F @ W}
    expect(answer(D, F, W), wanted, (D, F, W), slips)


def _rate(answer: Answer, rng: Generator, real: bool, streams: bool, noise: bool = False) -> None:
    M, _, L = draws.sizes(rng)
    L = L if streams else 1
    H, X = draws.gaussian(rng, int(rng.integers(1, 7)), M), draws.gaussian(rng, M, L)
    H, X = (H.real, X.real) if real else (H, X)
    noise_power = float(10 ** rng.uniform(-12, -9)) if noise else 1.0
    H = H * np.sqrt(noise_power)
    wanted, Y = unconstrained(H, X, noise_power).rate, H @ X
    transposed = np.log2(np.linalg.det(np.eye(L) + Y.T @ Y / (L * noise_power)) + 0j)
    separate = np.log2(1 + (abs(Y) ** 2).sum(axis=0) / (L * noise_power)).sum()
    slips = {
        NO_SHARE: unconstrained(H, X, noise_power / L).rate,
        "That is in nats: bits need the logarithm to base 2.": wanted * np.log(2),
        "The noise power is not used.": unconstrained(H, X, 1.0).rate,
        "noise_power is already σ², so do not square it.": unconstrained(H, X, noise_power**2).rate,
        "The streams overlap at the receiver, so their rates do not simply add.": separate,
        NO_CONJUGATE: transposed,
        NO_CONJUGATE + " Taking the real part or the modulus only hides it.": transposed.real,
    }
    if (determinant := (2**transposed).real) > 0:
        slips[NO_CONJUGATE + " Taking the real part only hides it."] = np.log2(determinant)
    expect(answer(H, X, noise_power), wanted, (H, X, noise_power), slips)


def _radiated_power(answer: Answer, rng: Generator, streams: bool) -> None:
    M, _, L = draws.sizes(rng)
    X = draws.gaussian(rng, M, L) if streams else draws.gaussian(rng, M, 1)
    L, wanted = X.shape[1], unconstrained(np.ones((1, M)), X, 1.0).radiated_power
    slips = {
        NO_SHARE: wanted * L,
        "The norm is not squared.": np.sqrt(wanted / L),
        "That is the spectral norm, not Frobenius's.": np.linalg.norm(X, 2) ** 2 / L,
        "The power of a complex number is abs(x) ** 2, not x ** 2.": (X**2).sum() / L,
    }
    expect(answer(X), wanted, (X,), slips)


def _hardware(rng: Generator) -> PowerModel:
    rf_chain, phase_shifter, switch, other = rng.uniform(0.5, 2, 4) * astuple(PowerModel())[:4]
    return PowerModel(rf_chain, phase_shifter, switch, other)


def _circuit_power(answer: Answer, rng: Generator, full: bool = False, idle: bool = False) -> None:
    M, N, _ = draws.sizes(rng)
    idle_chains = int(rng.integers(1, N + 1)) if idle else 0
    D = np.ones((M, N), int) if full else draws.connections(rng, M, N, idle_chains)
    model = _hardware(rng)
    wanted, off = model.breakdown(D).circuit, int((D == 0).sum())
    slips = {
        "An idle chain is charged: a chain draws power only if it feeds an antenna.": (
            wanted + idle_chains * model.rf_chain
        ),
        "All M·N switches draw power, on or off.": wanted - off * model.switch,
        "Only the phase shifters that are on draw power.": wanted + off * model.phase_shifter,
        "Antennas are counted as chains: a chain is a column of D.": (
            wanted + (D.any(axis=1).sum() - D.any(axis=0).sum()) * model.rf_chain
        ),
        "P_other is missing.": wanted - model.other,
    }
    case = (D, *astuple(model)[:4])
    expect(answer(*case), wanted, case, slips)


def _energy_efficiency(answer: Answer, rng: Generator, lossy: bool) -> None:
    M, N, L = draws.sizes(rng)
    H, D = draws.gaussian(rng, 4, M), draws.connections(rng, M, N, idle_chains=1)
    F, W = draws.analog(rng, np.ones((M, N))), draws.gaussian(rng, N, L)
    noise_power, eta = rng.uniform(0.1, 3), rng.uniform(0.2, 0.6) if lossy else 1.0
    model = replace(PowerModel(), amplifier_efficiency=eta)
    design = Design(Problem(H, N, L, 1e12, noise_power, model), D, F, W)
    R, radiated, circuit = design.rate, design.radiated_power, design.power.circuit
    slips = {
        "The amplifiers' efficiency is not used.": R / (radiated + circuit),
        "The amplifiers draw more than they radiate: divide by η.": R / (radiated * eta + circuit),
        "Only the radiated power is divided by η.": R * eta / (radiated + circuit),
        "The circuit power is missing.": R * eta / radiated,
    }
    case = H, D, F, W, noise_power, eta
    expect(answer(*case), design.energy_efficiency, case, slips)


TASKS = (
    Task("precoder", [Criterion(2, "Switches, then both precoders", on_fresh_cases(_precoder))]),
    Task(
        "rate",
        [
            Criterion(1, "One stream, real H", on_fresh_cases(_rate, real=True, streams=False)),
            Criterion(2, "One stream, complex H", on_fresh_cases(_rate, real=False, streams=False)),
            Criterion(2, "Several streams, real H", on_fresh_cases(_rate, real=True, streams=True)),
            Criterion(
                2,
                "Several streams, complex H, a realistic noise power",
                on_fresh_cases(_rate, real=False, streams=True, noise=True),
            ),
        ],
    ),
    Task(
        "radiated_power",
        [
            Criterion(1, "One stream", on_fresh_cases(_radiated_power, streams=False)),
            Criterion(2, "Several streams", on_fresh_cases(_radiated_power, streams=True)),
        ],
    ),
    Task(
        "circuit_power",
        [
            Criterion(1, "Every connection on", on_fresh_cases(_circuit_power, full=True)),
            Criterion(2, "Some connections off", on_fresh_cases(_circuit_power)),
            Criterion(2, "Some chains idle", on_fresh_cases(_circuit_power, idle=True)),
        ],
    ),
    Task(
        "energy_efficiency",
        [
            Criterion(2, "Ideal amplifiers", on_fresh_cases(_energy_efficiency, lossy=False)),
            Criterion(1, "Lossy amplifiers", on_fresh_cases(_energy_efficiency, lossy=True)),
        ],
        builds_on=("precoder", "rate", "radiated_power", "circuit_power"),
    ),
)

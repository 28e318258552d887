"""The mark scheme of Assignment 3: what each of AHP's steps must achieve."""

from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from fahp_lib.model.checks import Array
from fahp_marking import draws
from fahp_marking.rate_and_power import NO_CONJUGATE
from fahp_marking.scheme import (
    TRIALS,
    Answer,
    Criterion,
    Task,
    close,
    expect,
    numbers,
    on_fresh_cases,
    parts,
    require,
)


def _case(rng: Generator, idle_chains: int = 0) -> tuple[Array, Array, Array]:
    M, N, L = draws.sizes(rng)
    F = draws.analog(rng, draws.connections(rng, M, N, idle_chains))
    return draws.gaussian(rng, M, L), F, draws.gaussian(rng, N, L)


def _residual(T: Array, F: Array, W: Array) -> float:
    return float(np.linalg.norm(T - F @ W) ** 2)


def _analog(value: Any, before: Array) -> Array:
    F = numbers(value, before.shape, "F")
    require(close(F[before == 0], 0), "A connection that was off has been switched on.")
    require(close(abs(F), abs(before)), "Each connection that is on must keep modulus 1/√M.")
    return F


def _digital_step(answer: Answer, rng: Generator, idle: int = 0, parallel: bool = False) -> None:
    T, F, W = _case(rng, idle)
    if parallel:
        F[:, 1] = 1j * F[:, 0]
    W = numbers(answer(T, F), W.shape, "W")
    require(not close(F.T @ F @ W, F.T @ T), NO_CONJUGATE)
    require(
        close(F.conj().T @ F @ W, F.conj().T @ T),
        "This W is not the best: the residual T - FW should be orthogonal to every column of F.",
    )
    require(
        close(W, np.linalg.pinv(F, 1e-10) @ T),
        "This W fits, but a smaller one fits as well. The task asks for the least norm.",
    )


def _phase_gradient(answer: Answer, rng: Generator, real: bool) -> None:
    T, F, W = _case(rng)
    W = W.real if real else W
    slope = np.zeros(F.shape)
    for cell in np.ndindex(F.shape):  # the residual is a sinusoid in each phase, so this is exact
        turn = np.ones(F.shape, complex)
        turn[cell] = 1j
        slope[cell] = (_residual(T, F * turn, W) - _residual(T, F / turn, W)) / 2
    slips = {
        "The sign is wrong: the gradient points uphill.": -slope,
        "A factor of 2 is missing.": slope / 2,
        NO_CONJUGATE: 2 * (F * ((T - F @ W) @ W.T).conj()).imag,
    }
    expect(answer(T, F, W), slope, (T, F, W), slips)


def _analog_step(answer: Answer, rng: Generator, chains: int | None, silent: bool = False) -> None:
    T, before, W = _case(rng)
    before, W = before[:, :chains], W[:chains]
    if silent:
        W[1] = 0
    F = _analog(answer(T, before, W), before)
    for j in range(len(W)):
        # What is left for chain j to fit, with the chains before it already updated.
        left = T - F[:, :j] @ W[:j] - before[:, j + 1 :] @ W[j + 1 :]
        pull, transposed = (F[:, j].conj() * (left @ w) for w in (W[j].conj(), W[j]))
        if not close(pull, abs(pull)):
            require(not close(transposed, abs(transposed)), NO_CONJUGATE)
            require(
                False,
                f"The phases of chain {j} are not the best, given the new phases of the chains "
                "before it and the old ones of those after it. Each chain should fit what all the "
                "others leave of T at that moment.",
            )


def _analog_falls(T: Array, start: Array, residuals: Array) -> Array:
    """The fall over each analog step of a run, which its residuals do not show: replay it."""
    F, falls = start.copy(), []
    for before in residuals[:-1]:
        W = np.linalg.pinv(F) @ T
        for j, row in enumerate(W):
            pull = (T - F @ W) @ row.conj() + F[:, j] * np.vdot(row, row)
            F[:, j] = abs(start[:, j]) * np.exp(1j * np.angle(pull))
        falls.append(before - _residual(T, F, W))
    return np.array(falls)


def _stopping_fault(falls: Array, tolerance: float, size: float) -> str:
    """What is wrong, if anything, with ending a run on these falls, given as shares of ‖T‖²."""
    if (falls[:-1] <= tolerance).any():
        return "It runs on after an analog step has lowered J by no more than tolerance·‖T‖²."
    if falls[-1] > tolerance:
        return (
            f"It stops too soon when ‖T‖ is {size:.2g}. The fall in J over the analog step is to "
            "be compared with tolerance·‖T‖²."
        )
    return ""


def _one_run(answer: Answer, rng: Generator, scale: float) -> list[str]:
    """Check a run. Return its stopping faults: by the analog step, and by the whole iteration."""
    T, start, shaped = _case(rng)
    tolerance, size = float(rng.choice([1e-2, 1e-3])), float(np.linalg.norm(T))
    F, W, residuals = parts(answer(T * scale, start, tolerance), "F", "W", "residuals")
    F, W = _analog(F, start), numbers(W, shaped.shape, "W") / scale
    residuals = numbers(residuals, None, "residuals").real / scale**2
    require(close(W, np.linalg.pinv(F) @ T), "End on a digital step: W must be the best for F.")
    require(
        close(residuals[0], _residual(T, start, np.linalg.pinv(start) @ T))
        and close(residuals[-1], _residual(T, F, W)),
        "residuals should hold the squared norm after each digital step, the first included.",
    )
    whole = -np.diff(residuals)
    require(
        len(whole) > 0 and whole.min() >= -1e-9 * size**2,
        "The residual should fall, and never rise.",
    )
    # The stopping rule alone would be met by a loop that never turned a phase.
    require(not close(F, start), "The phases have not moved.")
    return [
        _stopping_fault(falls / size**2, tolerance, size * scale)
        for falls in (_analog_falls(T, start, residuals), whole)
    ]


def _alternate(answer: Answer, rng: Generator, scale: float) -> None:
    """Some students hold a version of the assignment that tests the fall over a whole iteration.

    Either rule earns the marks, provided that every run follows the same one.
    """
    analog, whole = zip(*(_one_run(answer, rng, scale) for _ in range(TRIALS)), strict=True)
    require(not any(analog) or not any(whole), next(filter(None, analog), ""))


TASKS = (
    Task(
        "digital_step",
        [
            Criterion(3, "Independent columns", on_fresh_cases(_digital_step)),
            Criterion(1, "An idle chain", on_fresh_cases(_digital_step, idle=1)),
            Criterion(1, "Two parallel columns", on_fresh_cases(_digital_step, parallel=True)),
        ],
    ),
    Task(
        "phase_gradient",
        [
            Criterion(2, "The slope, with a real W", on_fresh_cases(_phase_gradient, real=True)),
            Criterion(3, "The slope, with any W", on_fresh_cases(_phase_gradient, real=False)),
        ],
    ),
    Task(
        "analog_step",
        [
            Criterion(2, "One chain", on_fresh_cases(_analog_step, chains=1)),
            Criterion(3, "Several chains in turn", on_fresh_cases(_analog_step, chains=None)),
            Criterion(1, "A zero row of W", on_fresh_cases(_analog_step, chains=None, silent=True)),
        ],
    ),
    Task(
        "alternate",
        [
            Criterion(3, "Falls, then stops by the rule", partial(_alternate, scale=1.0)),
            Criterion(1, "The same at microwatts", partial(_alternate, scale=1e-3)),
        ],
        builds_on=("digital_step", "analog_step"),
    ),
)

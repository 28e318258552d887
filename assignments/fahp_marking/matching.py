"""The mark scheme of Assignment 4's moves and search. The library lists the feasible moves."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.random import Generator

from fahp_lib import Problem, feasible_moves
from fahp_lib.model.checks import Array
from fahp_marking import draws
from fahp_marking.scheme import Answer, Criterion, Task, numbers, on_fresh_cases, require

_HINTS = {
    "join": "A join switches on one cell of row i, if neither the antenna nor the chain is full.",
    "leave": "A leave switches off one cell of row i.",
    "swap": "In a swap each antenna gives up a chain that the other does not have yet.",
}
_MOST_CALLS = 10_000  # several times what a search of 12 x 5 cells needs


def _case(rng: Generator, capped: bool) -> tuple[Array, Array, Array, Problem]:
    M, N, _ = draws.sizes(rng)
    D = draws.connections(rng, M, N)
    p, q = np.full(M, N), np.full(N, M)
    if capped:
        p = np.minimum(D.sum(axis=1) + rng.integers(2, size=M), N)
        q = D.sum(axis=0) + rng.integers(2, size=N)
    problem = Problem(np.ones((1, M)), N, max_chains_per_antenna=p, max_antennas_per_chain=q)
    return D, p, q, problem


def _after(problem: Problem, D: Array, antenna: int, operation: str) -> list[Array]:
    moves = feasible_moves(problem, D, antenna)
    return [move.apply(D).astype(int) for move in moves if move.operation == operation]


def _matching(value: Any, shape: tuple[int, ...]) -> Array:
    D = numbers(value, shape, "A matching")
    require(((D == 0) | (D == 1)).all(), "A matching should hold only 0 and 1.")
    return D.astype(int)


def _moves(answer: Answer, rng: Generator, operation: str, capped: bool = False) -> None:
    D, p, q, problem = _case(rng, capped)
    for i in range(len(D)):
        listed = answer(D, i, p, q) if operation == "join" else answer(D, i)
        require(isinstance(listed, Iterable), "It should return a list of matrices.")
        got = [_matching(item, D.shape).tobytes() for item in listed]
        wanted = {item.tobytes() for item in _after(problem, D, i, operation)}
        require(
            len(got) == len(set(got)),
            "A matching is listed twice. Does each candidate start from its own copy of D?",
        )
        require(
            set(got) == wanted,
            f"For an antenna with the row {D[i]}, {len(set(got) - wanted)} of your {len(got)} "
            f"matchings are not feasible {operation}s, and {len(wanted - set(got))} are missing. "
            + _HINTS[operation],
        )


def _search(answer: Answer, rng: Generator, capped: bool, ties: bool, order: bool = False) -> None:
    start, p, q, problem = _case(rng, capped)
    # Every pair of connections interacts, so the worth of each depends on all the others.
    weights, calls = rng.standard_normal((start.size, start.size)), 0
    weights = np.round(weights / 3) if ties else weights

    def worth(D: Array) -> float:
        return float(D.ravel() @ weights @ D.ravel())

    def utility(value: Any) -> float:
        nonlocal calls
        calls += 1
        require(calls < _MOST_CALLS, "It does not stop. Is a move that gains nothing accepted?")
        D = _matching(value, start.shape)
        require((D.sum(axis=1) <= p).all() and (D.sum(axis=0) <= q).all(), "It breaks a cap.")
        return worth(D)

    D = _matching(answer(start, utility, p, q), start.shape)
    require(utility(D) >= worth(start), "The result is worse than the start.")
    for move in feasible_moves(problem, D):
        require(
            worth(move.apply(D).astype(int)) <= worth(D),
            f"The result is not stable: a {move.operation} would still raise the utility. Sweep "
            "until a whole sweep changes nothing.",
        )
    if order:
        wanted, before = start, None
        while wanted is not before:
            before = wanted
            for i in range(len(D)):
                for operation in ("swap", "join", "leave"):
                    wanted = max([wanted, *_after(problem, wanted, i, operation)], key=worth)
        require(
            (wanted == D).all(),
            "The result is stable, but MA-FAHP's order ends elsewhere. Each antenna makes its "
            "best swap, then its best join, then its best leave, each from the latest matching.",
        )


TASKS = (
    Task("leaves", [Criterion(2, "Every leave", on_fresh_cases(_moves, operation="leave"))]),
    Task(
        "joins",
        [
            Criterion(1, "Every join", on_fresh_cases(_moves, operation="join")),
            Criterion(2, "Within the caps", on_fresh_cases(_moves, operation="join", capped=True)),
        ],
    ),
    Task("swaps", [Criterion(4, "Every swap, once", on_fresh_cases(_moves, operation="swap"))]),
    Task(
        "stable_matching",
        [
            Criterion(3, "Stable and feasible", on_fresh_cases(_search, capped=True, ties=False)),
            Criterion(1, "Stops among ties", on_fresh_cases(_search, capped=False, ties=True)),
            Criterion(
                2,
                "The best move of each kind, in MA-FAHP's order",
                on_fresh_cases(_search, capped=True, ties=False, order=True),
            ),
        ],
        builds_on=("leaves", "joins", "swaps"),
    ),
)

"""Compute the realizations that are wanted and not yet stored."""

import os
import sys
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from tqdm import tqdm

from fahp_lib.experiments import engines
from fahp_lib.experiments.identity import describe, library_digest
from fahp_lib.experiments.scenario import Row, Scenario, Solver
from fahp_lib.experiments.store import Header, Series, StoredSeries, prepare

MAX_BLOCK = 10  # realizations in a task: what a kill can cost each worker
_BAR = "{percentage:3.0f}%|{bar}| {n:,}/{total:,} solves, {elapsed} gone, {remaining} left{postfix}"
_bar = partial(tqdm, bar_format=_BAR, smoothing=0)


@dataclass(frozen=True, eq=False)
class Request:
    """The first `realizations` results of one method in one scenario."""

    scenario: Scenario
    method: str
    solver: Solver
    realizations: int

    def header(self) -> Header:
        """Everything that the results depend on."""
        scenario = self.scenario
        return {
            "method": self.method,
            "seed": scenario.seed,
            "settings": describe(scenario.full_settings()),
            "channel": describe(scenario.channel),
            "problem": describe(scenario.problem),
            "solver": describe(self.solver),
            "measure": describe(scenario.measure),
            "library": library_digest(),
        }


class _Job(NamedTuple):
    number: int  # of the request
    method: str
    solver: Solver
    realizations: list[int]


def _needed(jobs: Sequence[_Job]) -> list[int]:
    return sorted({realization for job in jobs for realization in job.realizations})


def _solve(scenario: Scenario, jobs: Sequence[_Job]) -> dict[int, dict[int, Row]]:
    """One task. The methods share each problem, and so its decompositions."""
    rows: dict[int, dict[int, Row]] = {job.number: {} for job in jobs}
    for realization in _needed(jobs):
        problem = scenario.build(realization)
        for job in (job for job in jobs if realization in job.realizations):
            try:
                answer = scenario.answer(job.solver, problem, realization)
                rows[job.number][realization] = scenario.row(answer)
            except Exception as error:
                error.add_note(f"In {job.method}, realization {realization}, {scenario.settings}.")
                raise
    return rows


def _tasks(requests: Sequence[Request], series: Sequence[Series]) -> list[partial]:
    """The missing work in blocks, ordered so that every scenario advances at the same pace.

    The mix of cheap and dear tasks is then the same throughout, and the time left can be trusted.
    """
    blocks: dict[tuple[float, Scenario], list[_Job]] = defaultdict(list)
    for number, (request, known) in enumerate(zip(requests, series, strict=True)):
        missing = [r for r in range(request.realizations) if r not in known.rows]
        size = min(max(len(missing) // 50, 1), MAX_BLOCK)
        for first in range(0, len(missing), size):
            job = _Job(number, request.method, request.solver, missing[first : first + size])
            blocks[first / len(missing), request.scenario].append(job)
    order = sorted(blocks.items(), key=lambda block: block[0][0])
    return [partial(_solve, scenario.only(_needed(jobs)), jobs) for (_, scenario), jobs in order]


def run(
    requests: Sequence[Request],
    *,
    store: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> list[Series]:
    """A series for each request. Requests for the same `Scenario` object share their tasks."""
    engines.check_engine(jobs, scheduler)
    series: list[Series] = [Series() for _ in requests]
    if store is not None:
        folder = prepare(store)
        series = [StoredSeries(folder, request.header()) for request in requests]
    tasks = _tasks(requests, series)
    total = sum(request.realizations for request in requests)
    stored = total - sum(len(job.realizations) for task in tasks for job in task.args[1])
    note = f"{stored:,} were stored" if stored else None
    with _bar(total=total, initial=stored, postfix=note, disable=not progress) as bar:
        bar.mininterval = 0.2 if progress and sys.stderr.isatty() else 5.0  # spare a log file
        if tasks:
            with closing(engines.results_of(tasks, jobs, scheduler)) as results:
                for result in results:
                    for number, rows in result.items():
                        series[number].add(rows)
                        bar.update(len(rows))
    return series

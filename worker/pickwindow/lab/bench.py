"""Runs the engines and CP-SAT side by side on generated windows."""

import multiprocessing
import signal
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

from pickwindow.domain.errors import Fault, InvalidInputError
from pickwindow.domain.window import Engine, Options
from pickwindow.lab.bench_cpsat import racks_over_time
from pickwindow.lab.generator import generate_window
from pickwindow.solver.allocation import Allocation
from pickwindow.solver.mip.part import Part
from pickwindow.solver.mip.variables import MAX_ENTRIES, entry_estimate
from pickwindow.solver.problem import Problem
from pickwindow.solver.steps import solve, warm_up

CP_SAT = "CP-SAT"


class Size(NamedTuple):
    orders: int
    skus: int
    racks: int
    pickers: int

    def __str__(self) -> str:
        return "x".join(map(str, self))


@dataclass(frozen=True, slots=True)
class Run:
    size: Size
    seed: int
    solver: str  # an engine, or CP-SAT
    limits_seconds: tuple[float, ...]  # several where one run can report for each


@dataclass(frozen=True, slots=True)
class Reading:
    """A solver's result on a window within a time limit."""

    size: Size
    solver: str
    limit_seconds: float
    racks: int
    orders: int
    bound: float | None = None


def check_size(size: Size, seed: int) -> None:
    """Refuses, before any run starts, a window that cannot be generated or has no model of its own."""
    if (size.orders + size.racks) * size.pickers < MAX_ENTRIES:
        problem = Problem.of(generate_window(*size, seed=seed))
        if entry_estimate(Part.whole(problem, Allocation.empty(problem), False)) < 0.9 * MAX_ENTRIES:
            return
    raise InvalidInputError(
        [Fault("--sizes", f"{size} is too large for one model. Use fewer racks or pickers.")]
    )


def plan_runs(
    sizes: Sequence[Size], hybrid_seconds: Sequence[float], baseline_seconds: Sequence[float], seed: int
) -> list[Run]:
    """Longest first, so that parallel jobs end together. An engine gets a run for each limit."""
    runs = []
    for size in sizes:
        runs += [Run(size, seed, "hybrid", (seconds,)) for seconds in hybrid_seconds]
        runs += [Run(size, seed, "scip", (seconds,)) for seconds in baseline_seconds]
        runs += [Run(size, seed, CP_SAT, tuple(baseline_seconds)), Run(size, seed, "greedy", (1,))]
    return sorted(runs, key=lambda run: -max(run.limits_seconds))


def measure(run: Run) -> tuple[Run, list[Reading]]:
    seconds = max(run.limits_seconds)
    window = generate_window(*run.size, seed=run.seed)
    options = Options(engine="scip", time_limit_seconds=seconds, seed=run.seed)
    if run.solver == CP_SAT:
        found, orders = racks_over_time(replace(window, options=options))
        first_racks = found[0][1]
        return run, [
            Reading(
                run.size, CP_SAT, limit, min([first_racks, *(r for at, r in found if at <= limit)]), orders
            )
            for limit in run.limits_seconds
        ]
    stats = solve(replace(window, options=replace(options, engine=cast(Engine, run.solver)))).stats
    bound = stats.stages[1].bound
    return run, [Reading(run.size, run.solver, seconds, stats.racks_used, stats.orders_picked, bound)]


def measure_all(runs: Sequence[Run], jobs: int) -> Iterator[tuple[Run, list[Reading]]]:
    """In order of finishing. Leaving early, as on Ctrl-C, ends the processes at once."""
    with multiprocessing.get_context("spawn").Pool(min(jobs, len(runs)), _prepare_process) as pool:
        yield from pool.imap_unordered(measure, runs)


def _prepare_process() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warm_up()

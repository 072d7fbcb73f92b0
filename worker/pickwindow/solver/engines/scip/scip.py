"""Runs a model on SCIP within a budget."""

import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future, wait
from dataclasses import dataclass

import numpy as np
from ortools.linear_solver import pywraplp
from ortools.linear_solver.linear_solver_pb2 import MPModelProto, MPSolutionResponse

from pickwindow.domain.errors import PickwindowError
from pickwindow.solver.kernel.arrays import Floats, starts_of
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.kernel.linear import Model

NO_BOUND = 1e19  # SCIP's infinity is 1e20
BOUND_SLACK = 1e-6  # for its tolerances
MAX_MEGABYTES = 400  # by SCIP's own count; it then stops with what it has
POLL_SECONDS = 0.02
GRACE_SECONDS = 0.15
ROWS_BETWEEN_CHECKS = 2000
# Handing a model over, reading the result and freeing both are outside SCIP's own time limit.
HANDOVER_SECONDS_PER_ENTRY = 2e-6
# What one unit of effort buys. A node and a simplex iteration both get dearer as the model grows.
NODE_ENTRIES_PER_EFFORT = 50_000
ITERATION_ENTRIES_PER_EFFORT = 25_000_000


@dataclass(frozen=True, eq=False)
class Result:
    values: Floats | None = None  # integer variables are rounded, so check them exactly before use
    bound: float | None = None  # no solution has a lower objective
    proved: bool = False


def run_scip(
    model: Model, objective: Floats, budget: Budget, hint: Floats, good_enough: float | None, seed: int
) -> Result:
    """Minimise `objective`, a coefficient for each variable, stopping early at the value `good_enough`.

    The hint has a value for each variable, or is empty. So is the result, without a solution in time.
    """
    if not model.variable_count:
        return Result(np.zeros(0), 0.0, proved=True)
    handover_seconds = model.entry_count * HANDOVER_SECONDS_PER_ENTRY
    message = MPModelProto()
    for _ in _fill_in_steps(message, model, objective):
        if budget.seconds_left <= 2 * handover_seconds:
            return Result()
    solver = pywraplp.Solver.CreateSolver("SCIP")
    if fault := solver.LoadModelFromProto(message):
        raise PickwindowError(f"SCIP refused the model: {fault}")
    del message
    solver.SetHint(solver.variables()[: len(hint)], hint.tolist())
    settings = _settings(model, budget, good_enough, seed)
    if not solver.SetSolverSpecificParametersAsString("\n".join(f"{k} = {v}" for k, v in settings.items())):
        raise PickwindowError("SCIP refused its settings.")
    milliseconds = int((budget.seconds_left - handover_seconds) * 1000)
    if milliseconds < 1:  # SCIP reads a limit of 0 as none
        return Result()
    solver.SetTimeLimit(milliseconds)
    status = _solve_watched(solver, budget)
    if status not in (solver.OPTIMAL, solver.FEASIBLE):
        return Result()
    response, bound = MPSolutionResponse(), solver.Objective().BestBound()
    solver.FillSolutionResponseProto(response)
    values = np.where(model.integer, np.rint(response.variable_value), response.variable_value)
    if abs(bound) >= NO_BOUND or not model.is_trusted(objective):
        return Result(values)
    if status == solver.OPTIMAL:
        return Result(values, float(objective @ values), proved=True)
    return Result(values, bound - BOUND_SLACK * max(1, abs(bound) / 100))


def _fill_in_steps(message: MPModelProto, model: Model, objective: Floats) -> Iterator[None]:
    """Yields now and then, so that the caller can give up."""
    yield
    add_variable, add_row = message.variable.add, message.constraint.add
    columns = model.upper.tolist(), model.integer.tolist(), objective.tolist()
    for upper, integer, cost in zip(*columns, strict=True):
        add_variable(lower_bound=0, upper_bound=upper, is_integer=integer, objective_coefficient=cost)
    for length, *arrays in model.families:
        start, variable, weight, lower, upper = (array.tolist() for array in (starts_of(length), *arrays))
        for row, (low, high) in enumerate(zip(lower, upper, strict=True)):
            if row % ROWS_BETWEEN_CHECKS == 0:
                yield
            own = slice(start[row], start[row + 1])
            add_row(var_index=variable[own], coefficient=weight[own], lower_bound=low, upper_bound=high)


def _settings(model: Model, budget: Budget, good_enough: float | None, seed: int) -> dict[str, object]:
    settings: dict[str, object] = {
        "misc/catchctrlc": "FALSE",
        "limits/memory": MAX_MEGABYTES,
        "randomization/randomseedshift": seed % 2**30,
    }
    if good_enough is not None:
        settings["limits/primal"] = good_enough
    if budget.effort is not None:
        entries = max(model.entry_count, 100)
        iterations = int(min(1e9, budget.effort * ITERATION_ENTRIES_PER_EFFORT / entries)) + 1
        settings |= {
            "limits/totalnodes": int(min(1e9, budget.effort * NODE_ENTRIES_PER_EFFORT / entries)) + 1,
            "lp/iterlim": ITERATION_ENTRIES_PER_EFFORT // NODE_ENTRIES_PER_EFFORT,
            "lp/rootiterlim": iterations,
            "separating/maxroundsroot": min(20, iterations // 2000),
            "branching/relpscost/sbiterofs": min(100_000, iterations // 4),
        }
    return settings


def _solve_watched(solver: pywraplp.Solver, budget: Budget) -> int:
    """SCIP heeds an interrupt only between linear programs, so it runs on a thread that can be left behind.

    Such a thread ends with its linear program, or at SCIP's own time limit.
    """
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    status: Future[int] = Future()

    def solve() -> None:
        try:
            status.set_result(solver.Solve(parameters))
        except Exception as error:
            status.set_exception(error)

    threading.Thread(target=solve, name="scip", daemon=True).start()
    give_up_at = np.inf
    while not wait([status], POLL_SECONDS).done:
        if budget.is_spent:
            solver.InterruptSolve()  # again and again, because an early one is lost
            give_up_at = min(give_up_at, time.monotonic() + GRACE_SECONDS)
            if time.monotonic() >= give_up_at:
                return int(pywraplp.Solver.NOT_SOLVED)
    return status.result()

"""What the search can be asked for. Each result is feasible and no worse than the start."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from pickwindow.solver.model.allocation import Allocation, cost_of, score_of
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.completion import complete
from pickwindow.solver.picks import is_feasible
from pickwindow.solver.model.problem import Problem
from pickwindow.solver.engines.racks import schedule
from pickwindow.solver.engines.racks.anneal import anneal
from pickwindow.solver.engines.racks.part import Part, picker_groups
from pickwindow.solver.engines.racks.setup import new_state
from pickwindow.solver.engines.racks.state import SAVING, State
from pickwindow.solver.engines.racks.tuning import Tuning
from pickwindow.solver.tiers import OTHER

SALVAGE_SHARE = 0.02

CostListener = Callable[[float], None]


def more_orders(problem: Problem, start: Allocation, most: tuple[int, ...], budget: Budget) -> Allocation:
    """More in the aims before the cost. `most` bounds must, pinned, first and reserved, as in `Score`."""

    def run(part: Part, s: State, budget: Budget) -> None:
        score = score_of(problem, part.start)
        lacking = np.maximum(0, np.subtract(most, score.counts))
        lacking[2] = max(0, lacking[2] - lacking[0] - lacking[1])  # `first` includes the two before it
        s.wanted = np.minimum(s.wanted + lacking, s.tier_size)
        if not part.counts_reserved:
            s.wanted[OTHER] = 0
        schedule.add_orders(s, budget, _has_all_wanted, math.inf)

    return _search(problem, start, budget, run, picks_others=False)


def less_cost(
    problem: Problem, start: Allocation, bound: float, budget: Budget, on_cost: CostListener
) -> Allocation:
    """Fewer racks or less distance. Ends early at `bound`."""

    def run(part: Part, s: State, budget: Budget) -> None:
        cost_outside = cost_of(problem, part.start) + s.best_aims[SAVING] * s.cost_unit

        def watch(s: State) -> bool:
            cost = float(cost_outside - s.best_aims[SAVING] * s.cost_unit)
            on_cost(cost)
            return cost <= bound + 1e-6

        schedule.reduce_cost(s, budget.share(1 - SALVAGE_SHARE), watch)

    return _search(problem, start, budget, run, picks_others=False)


def more_others(problem: Problem, start: Allocation, most: int, budget: Budget) -> Allocation:
    """More OTHER orders at no more cost, or with weights at the best trade."""

    def run(part: Part, s: State, budget: Budget) -> None:
        room = s.capacity.sum() - s.wanted[:OTHER].sum()
        lacking = most - score_of(problem, part.start).others
        s.wanted[OTHER] = min(s.wanted[OTHER] + lacking, s.tier_size[OTHER], room)
        if s.order_weight:
            schedule.add_orders(s, budget, lambda _: False, math.inf)
        else:
            schedule.add_orders(s, budget, _has_all_wanted, -s.best_aims[SAVING])

    return _search(problem, start, budget, run, picks_others=True)


def _has_all_wanted(s: State) -> bool:
    return bool((schedule.reached(s) >= s.wanted).all()) and not schedule.floors_missed(s)


Run = Callable[[Part, State, Budget], None]


def _search(problem: Problem, start: Allocation, budget: Budget, run: Run, picks_others: bool) -> Allocation:
    best, groups = start, picker_groups(problem)
    for number, pickers in enumerate(groups):
        share = budget.share(1 / (len(groups) - number if budget.effort is None else len(groups)))
        if share.is_spent:
            break
        part = Part.of(problem, best, pickers, picks_others)
        if len(part.orders) and len(part.racks):
            best = _best_of_threads(part, share, run)
    return best


def _best_of_threads(part: Part, budget: Budget, run: Run) -> Allocation:
    """Each thread searches on its own, from its own seed."""
    problem = part.problem
    seeds = np.random.SeedSequence(problem.options.seed % 2**64).spawn(problem.options.threads)
    states = [new_state(part, seed) for seed in seeds]

    def run_one(s: State) -> None:
        run(part, s, budget)
        if s.finished and budget.effort is None:
            for other in states:
                other.finished = True

    with ThreadPoolExecutor(len(states)) as pool:
        others = pool.map(run_one, states[1:])
        run_one(states[0])
        list(others)
    found = [part.with_best_of(s) for s in states if s.improvements]
    found += _salvaged(part, states[0], budget)
    feasible = [allocation for allocation in found if is_feasible(problem, allocation)]
    return max([part.start, *feasible], key=lambda allocation: score_of(problem, allocation))


def _salvaged(part: Part, s: State, budget: Budget) -> list[Allocation]:
    """A search that ended far below its best cost, a few orders short, is finished greedily."""
    if not s.chasing or s.cost + 2 > -s.best_aims[SAVING] or budget.is_spent:
        return []
    schedule.close(s)
    last = part.with_last_of(s)
    return [complete(part.problem, last, budget)] if is_feasible(part.problem, last) else []


def compile_search(problem: Problem) -> None:
    """`problem` is any with an order that a rack can fill."""
    part = Part.of(problem, Allocation.empty(problem), picker_groups(problem)[0], picks_others=False)
    state = new_state(part, np.random.SeedSequence(0))
    schedule.use(state, Tuning())
    anneal(state.handle, 0)

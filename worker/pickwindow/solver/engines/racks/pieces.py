"""Runs a search on a part of any size, on one thread or several."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from pickwindow.solver.engines.racks.layout import new_state
from pickwindow.solver.engines.racks.part import Part
from pickwindow.solver.engines.racks.state import MOST_PICKERS, State
from pickwindow.solver.kernel.arrays import NONE, Ints
from pickwindow.solver.kernel.budget import Budget

MOST_STOCK_ROWS = 30_000_000  # the kernel keeps 16 bytes for each SKU and picker

Search = Callable[[State, Budget, float], None]  # the last argument is the cost outside the state


def improved(part: Part, budget: Budget, search: Search) -> Part:
    """The same part if nothing better was found."""
    size = int(np.clip(MOST_STOCK_ROWS // max(1, part.lines.sku_count), 1, MOST_PICKERS))
    if len(part.pickers) <= size:
        return _best_of_threads(part, budget, search, 0.0)
    crews = np.array_split(np.arange(len(part.pickers)), -(-len(part.pickers) // size))
    for number, pickers in enumerate(crews):
        share = budget.share(1 / (len(crews) - number if budget.effort is None else len(crews)))
        orders, racks = (np.isin(at, [*pickers, NONE]) for at in (part.orders.picker, part.racks.picker))
        piece = part.piece(pickers, orders, racks)
        piece = replace(piece, quota=part.quota - part.assigned + piece.assigned)
        found = _best_of_threads(piece, share, search, part.cost - piece.cost)
        if found is not piece:
            part = _with_piece(part, pickers, found)
    return part


def _with_piece(part: Part, pickers: Ints, piece: Part) -> Part:
    number, at = np.append(pickers, NONE), []
    for items, own in ((part.orders, piece.orders), (part.racks, piece.racks)):
        at.append(np.where(np.isin(items.picker, pickers), NONE, items.picker))
        there = own.picker != NONE
        at[-1][np.searchsorted(items.key, own.key[there])] = number[own.picker[there]]
    return part.moved(*at)


def _best_of_threads(part: Part, budget: Budget, search: Search, outside: float) -> Part:
    """Each thread searches on its own, from its own seed."""
    if budget.is_spent or not len(part.orders):
        return part
    states = [new_state(part, stream) for stream in range(part.problem.options.threads)]

    def run(s: State) -> None:
        search(s, budget, outside)
        if s.finished and budget.effort is None:
            for other in states:
                other.finished = True

    with ThreadPoolExecutor(len(states)) as pool:
        others = pool.map(run, states[1:])
        run(states[0])
        list(others)
    best = max(states, key=_aims)
    return part.moved(best.best_order_picker, best.best_rack_picker) if best.improvements else part


def _aims(s: State) -> tuple[float, ...]:
    *counts, extras = s.groups.columns["best"]
    return (*counts, s.best_busy, s.best_minimums, s.best_value, -s.best_cost, extras)

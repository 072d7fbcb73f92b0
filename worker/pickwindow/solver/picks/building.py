"""Picks, the last orders that fit and the rack sequence, in that order."""

import math
import time
from collections.abc import Sequence

import numpy as np

from pickwindow.domain.balance import with_balance
from pickwindow.domain.leftovers import Leftovers, members
from pickwindow.domain.plan import Plan
from pickwindow.domain.window import WORKLOAD_TOLERANCE, Order, Picker, Window
from pickwindow.solver.budget import Budget
from pickwindow.solver.draft import Draft
from pickwindow.solver.picks import choose_picks, join_split_orders
from pickwindow.solver.picks.ledger import Station
from pickwindow.solver.plan import plan_of
from pickwindow.solver.problem import Problem
from pickwindow.solver.sequence import fit_to_bins, pressure_of, rack_by_rack


def build_plan(problem: Problem, draft: Draft, budget: Budget) -> Plan:
    """The budget is for the rack sequence. With a spent one the plan is still valid."""
    started, window = time.monotonic(), with_balance(problem.window)
    stations = choose_picks(problem, draft.allocation)
    by_priority = np.lexsort((-problem.urgency, problem.tier))
    pressure = pressure_of(problem)
    whole = frozenset(window.orders[number].id for number in np.flatnonzero(problem.whole).tolist())
    waiting = by_priority[~draft.allocation.picked[by_priority]].tolist()
    while True:
        join_split_orders(stations, whole)
        works = [rack_by_rack(*pair, pressure) for pair in zip(window.pickers, stations, strict=True)]
        leftovers = Leftovers(window, works, (window.orders[number] for number in waiting))
        # How shared racks were divided decides what else fits, so only now can that be settled.
        rest = [n for n in waiting if not _add_if_it_fits(window, window.orders[n], stations, leftovers)]
        if len(rest) == len(waiting):
            break
        waiting = rest
    if any(picker.bins is not None for picker in window.pickers):
        works = fit_to_bins(window, works, pressure, whole, budget)
    seconds = draft.seconds + time.monotonic() - started
    return plan_of(problem.window, works, draft.stages, draft.proved, draft.warnings, seconds)


def _add_if_it_fits(window: Window, order: Order, stations: Sequence[Station], leftovers: Leftovers) -> bool:
    """`leftovers` may date from before other orders were added, so it only names the candidates."""
    pickers = leftovers.open_to(order)
    if not pickers:
        return False
    for number in members(leftovers.at_hand.filling(order, pickers)):
        station = stations[number]
        if _has_room(window.pickers[number], station, order):
            station.expect([order])
            if station.can_fill(order):
                station.fill(order)
                return True
    return False


def _has_room(picker: Picker, station: Station, order: Order) -> bool:
    if len(station.orders) >= picker.capacity:
        return False
    if picker.max_workload is None:
        return True
    room = picker.max_workload - math.fsum(other.work for other in station.orders.values())
    return room >= order.work - WORKLOAD_TOLERANCE

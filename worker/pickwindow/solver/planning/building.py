"""Picks, the last orders that fit, the rack sequence, the backlog and the figures, in that order."""

import math
import time
from collections.abc import Sequence

import numpy as np

from pickwindow.domain.leftovers import Leftovers, members
from pickwindow.domain.plan import PickerWork, Plan, Stats, Status
from pickwindow.domain.window import WORKLOAD_TOLERANCE, Order, Picker, Window
from pickwindow.solver.budget import Budget
from pickwindow.solver.draft import Draft
from pickwindow.solver.picks import choose_picks, join_split_orders
from pickwindow.solver.picks.ledger import Station
from pickwindow.solver.planning.backlog import explain
from pickwindow.solver.planning.shortfalls import shortfalls, why_nothing_is_picked
from pickwindow.solver.problem import Problem
from pickwindow.solver.sequence import fit_to_bins, pressure_of, rack_by_rack


def build_plan(problem: Problem, draft: Draft, budget: Budget) -> Plan:
    """The budget is for the rack sequence. With a spent one the plan is still valid."""
    started, window = time.monotonic(), problem.window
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
    waiting.sort()
    orders = [window.orders[number] for number in waiting]
    if any(picker.bins is not None for picker in window.pickers):
        works = fit_to_bins(window, works, pressure, whole, budget)
        leftovers = Leftovers(window, works, orders)
    backlog = explain(window, orders, leftovers)
    warnings = (*window.warnings, *draft.warnings, *shortfalls(problem, stations, waiting, whole))
    if not any(work.orders for work in works):
        warnings += why_nothing_is_picked(window, backlog)
    visits = sum(len(work.racks) for work in works)
    units = sum(pick.quantity for work in works for pick in work.picks)
    stats = Stats(
        racks_used=len({rack for work in works for rack in work.racks}),
        rack_visits=visits,
        orders_picked=len(window.orders) - len(waiting),
        units_picked=units,
        pile_on=round(units / visits, 3) if visits else 0.0,
        stages=draft.stages,
        must_pick_missed=sum(map(window.is_must_pick, orders)),
        distance=_distance(window, works),
        solve_seconds=draft.seconds + time.monotonic() - started,
    )
    status: Status = "optimal" if draft.proved else "feasible"
    return Plan(window.window_id, window.site, status, window.options, tuple(works), backlog, warnings, stats)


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


def _distance(window: Window, works: Sequence[PickerWork]) -> float | None:
    racks = {rack.id: rack for rack in window.racks}
    trips = [
        racks[rack].distance_to(picker)
        for picker, work in zip(window.pickers, works, strict=True)
        for rack in set(work.racks)
    ]
    if None in trips or not (trips or window.options.objective == "distance"):
        return None
    return round(math.fsum(filter(None, trips)), 6)

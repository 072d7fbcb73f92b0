"""Which unit comes from which rack, and whether an allocation allows any such choice."""

from collections import defaultdict

import numpy as np

from pickwindow.domain.errors import PickwindowError
from pickwindow.domain.window import WORKLOAD_TOLERANCE, Order, Rack
from pickwindow.solver.allocation import Allocation, workloads_of
from pickwindow.solver.arrays import NONE, Ints, sum_by
from pickwindow.solver.picks_ledger import RACKS_WEIGHED, Station, Stock
from pickwindow.solver.picks_supply import Shares, divide_stock
from pickwindow.solver.problem import Problem
from pickwindow.solver.tiers import OTHER


def is_feasible(problem: Problem, allocation: Allocation) -> bool:
    """Whether it keeps all that `Allocation` promises. Exact."""
    rules = (_is_well_formed, _visits_are_allowed, _pickers_keep_limits, _homes_visit, _reserves_are_held)
    return all(rule(problem, allocation) for rule in rules) and divide_stock(problem, allocation) is not None


def _is_well_formed(problem: Problem, allocation: Allocation) -> bool:
    def within(values: Ints, low: int, end: int) -> bool:
        return bool(((values >= low) & (values < end)).all())

    by_order = (allocation.order_picker, allocation.home_rack, allocation.reserved)
    return (
        all(len(values) == problem.order_count for values in by_order)
        and len(allocation.visit_rack) == len(allocation.visit_picker)
        and within(allocation.order_picker, NONE, problem.picker_count)
        and within(allocation.home_rack, NONE, problem.rack_count)
        and within(allocation.visit_rack, 0, problem.rack_count)
        and within(allocation.visit_picker, 0, problem.picker_count)
    )


def _visits_are_allowed(problem: Problem, allocation: Allocation) -> bool:
    racks, pickers = allocation.visit_rack, allocation.visit_picker
    return bool(
        problem.may_visit(racks, pickers).all()
        and len(np.unique(racks * problem.picker_count + pickers)) == len(racks)
        and np.bincount(racks).max(initial=0) <= problem.options.max_pickers_per_rack
    )


def _pickers_keep_limits(problem: Problem, allocation: Allocation) -> bool:
    pickers, pins = allocation.order_picker[allocation.picked], problem.order_pin[allocation.picked]
    return bool(
        ((pins == NONE) | (pins == pickers)).all()
        and (np.bincount(pickers, minlength=problem.picker_count) <= problem.capacity).all()
        and (workloads_of(problem, allocation) <= problem.max_workload + WORKLOAD_TOLERANCE).all()
    )


def _homes_visit(problem: Problem, allocation: Allocation) -> bool:
    housed = allocation.home_rack != NONE
    homes = allocation.home_rack[housed] * problem.picker_count + allocation.order_picker[housed]
    visits = allocation.visit_rack * problem.picker_count + allocation.visit_picker
    return bool((problem.whole & allocation.picked)[housed].all() and np.isin(homes, visits).all())


def _reserves_are_held(problem: Problem, allocation: Allocation) -> bool:
    if not allocation.reserved.any():
        return True
    held = allocation.reserved | (allocation.picked & problem.in_first_stage)
    chosen = np.bincount(allocation.visit_rack, minlength=problem.rack_count) > 0
    return bool(
        problem.reserves
        and (problem.tier[allocation.reserved] == OTHER).all()
        and held.sum() <= problem.capacity.sum()
        and (problem.lines.total(held) <= problem.stock.total(chosen)).all()
    )


def choose_picks(problem: Problem, allocation: Allocation) -> list[Station]:
    """A station for each picker, with its orders filled."""
    window = problem.window
    shares = divide_stock(problem, allocation)
    if shares is None:
        raise PickwindowError("The allocation's racks cannot fill its orders.")
    racks: list[list[Rack]] = [[] for _ in window.pickers]
    for rack, picker in zip(allocation.visit_rack.tolist(), allocation.visit_picker.tolist(), strict=True):
        racks[picker].append(window.racks[rack])
    left = {rack.id: dict(rack.stock) for visiting in racks for rack in visiting}
    stations = [Station(visiting, left) for visiting in racks]

    loose: list[list[Order]] = [[] for _ in window.pickers]
    picked = np.flatnonzero(allocation.picked)
    # Large orders choose first: a single unit is never split, whatever is left for it.
    units = sum_by(problem.lines.row, problem.lines.units, problem.order_count)
    picked = picked[np.lexsort((-units[picked], ~problem.whole[picked]))]
    pickers, homes = allocation.order_picker[picked].tolist(), allocation.home_rack[picked].tolist()
    for number, picker, home in zip(picked.tolist(), pickers, homes, strict=True):
        if home == NONE:
            loose[picker].append(window.orders[number])
        else:
            stations[picker].fill_from(window.orders[number], window.racks[home].id)

    claims = _claims(problem, shares)
    for claim in claims.values():
        _adjust(left, claim, -1)
    for picker, station in enumerate(stations):
        _adjust(left, claims.get(picker, []), +1)
        station.expect(loose[picker])
        for order in loose[picker]:
            station.fill(order)
    return stations


def _claims(problem: Problem, shares: Shares) -> dict[int, list[tuple[str, str, int]]]:
    """The rack, SKU and units that are kept from the other pickers until it is a picker's turn."""
    claims = defaultdict(list)
    racks, skus = problem.stock.row[shares.cell], problem.stock.sku[shares.cell]
    for picker, rack, sku, units in np.column_stack((shares.picker, racks, skus, shares.units)).tolist():
        claims[picker].append((problem.window.racks[rack].id, problem.skus[sku], units))
    return claims


def _adjust(left: Stock, claim: list[tuple[str, str, int]], sign: int) -> None:
    for rack, sku, units in claim:
        left[rack][sku] += sign * units


def join_split_orders(stations: list[Station], whole: frozenset[str]) -> None:
    """Until none could come from one rack, as each frees stock for others. `whole` orders try every rack."""
    split = [(station, order) for station in stations for order in station.split_orders()]
    while True:
        still_split = [
            (station, order)
            for station, order in split
            if not station.make_whole(order, None if order.id in whole else RACKS_WEIGHED)
        ]
        if len(still_split) == len(split):
            return
        split = still_split

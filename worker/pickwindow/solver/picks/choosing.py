"""Fills each picker's orders from its racks."""

from collections import defaultdict

import numpy as np

from pickwindow.domain.errors import PickwindowError
from pickwindow.domain.window import Order, Rack
from pickwindow.solver.allocation import Allocation
from pickwindow.solver.arrays import NONE, sum_by
from pickwindow.solver.picks.ledger import RACKS_WEIGHED, Station, Stock
from pickwindow.solver.picks.supply import Shares, divide_stock
from pickwindow.solver.problem import Problem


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

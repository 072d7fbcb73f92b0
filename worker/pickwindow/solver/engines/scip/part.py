"""The share of a window that one model decides, while the rest stays as it is."""

from dataclasses import dataclass, replace

import numpy as np

from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.kernel.arrays import NONE, Flags, Ints, sum_by
from pickwindow.solver.engines.scip.takes import find_takes
from pickwindow.solver.model.problem import Problem
from pickwindow.solver.tiers import OTHER, OUT_OF_STOCK

MIN_SPARE_RACKS = 30
MAX_SPARE_RACKS = 300
MIN_WAITING_ORDERS = 20
MAX_WAITING_ORDERS = 500


@dataclass(frozen=True, eq=False)
class Part:
    problem: Problem
    pickers: Flags
    racks: Flags  # those that may visit the part's pickers
    pickable: Flags  # by order
    reservable: Flags  # by order
    rest: Allocation  # what the other pickers do, and the reservations that stay
    stock_left: Ints  # by stock cell: what the rest does not take, on the part's racks

    @classmethod
    def whole(cls, problem: Problem, start: Allocation, with_others: bool) -> "Part":
        """Leaves out only what cannot matter: OTHER orders unless asked for, and racks that nobody needs."""
        pickers = np.ones(problem.picker_count, bool)
        pickable = _may_be_picked(problem, pickers, with_others)
        reservable = (problem.tier == OTHER) & problem.reserves
        racks = _flags(start.visit_rack, problem.rack_count)
        racks[problem.stock.row[problem.lines.total(pickable | reservable)[problem.stock.sku] > 0]] = True
        return cls(
            problem, pickers, racks, pickable, reservable, Allocation.empty(problem), problem.stock.units
        )

    @classmethod
    def around(cls, problem: Problem, start: Allocation, chosen: Ints, with_others: bool) -> "Part":
        """Some pickers with their orders and racks, and the most promising waiting orders and spare racks."""
        pickers = _flags(chosen, problem.picker_count)
        allowed = _may_be_picked(problem, pickers, with_others)
        own_orders = np.isin(start.order_picker, chosen)
        own_racks = _flags(start.visit_rack[pickers[start.visit_picker]], problem.rack_count)
        waiting_count = int(np.clip(problem.capacity[chosen].sum(), MIN_WAITING_ORDERS, MAX_WAITING_ORDERS))
        waiting = _promising_orders(problem, allowed & ~start.picked, own_racks, waiting_count)
        pickable = (own_orders & allowed) | waiting
        unreserved = (problem.tier == OTHER) & ~start.reserved & problem.reserves
        reservable = _promising_orders(problem, unreserved, own_racks, waiting_count)
        rest = at_pickers(start, ~pickers)
        spare = _promising_racks(problem, start, chosen, pickable | reservable, own_racks)
        if (waiting & problem.in_first_stage).any():  # they go before reservations, which may hold their room
            reservable |= _promising_orders(problem, start.reserved, own_racks, waiting_count)
            rest = replace(rest, reserved=rest.reserved & ~reservable)
        racks, stock_left = own_racks | spare, problem.stock.units
        if racks[rest.visit_rack].any():
            takes = find_takes(problem, start, stock_left)
            by_rest = ~pickers[start.visit_picker[takes.visit]]
            stock_left = stock_left - sum_by(takes.cell[by_rest], takes.units[by_rest], len(stock_left))
        return cls(problem, pickers, racks, pickable, reservable, rest, stock_left)

    def on_racks(self, racks: Ints) -> "Part":
        """Only these racks, and only the orders that they can fill."""
        kept = self.racks & _flags(racks, self.problem.rack_count)
        fillable = self.problem.lines.within(self.problem.stock.total(kept))
        return replace(
            self, racks=kept, pickable=self.pickable & fillable, reservable=self.reservable & fillable
        )

    def inside(self, allocation: Allocation) -> Allocation:
        """The allocation's share in this part, less the orders that the part leaves out."""
        own = at_pickers(allocation, self.pickers)
        return replace(
            own,
            order_picker=np.where(self.pickable, own.order_picker, NONE),
            home_rack=np.where(self.pickable, own.home_rack, NONE),
            reserved=own.reserved & self.reservable,
        )

    def with_rest(self, inside: Allocation) -> Allocation:
        rest = self.rest
        return Allocation(
            np.where(inside.picked, inside.order_picker, rest.order_picker),
            np.where(inside.picked, inside.home_rack, rest.home_rack),
            inside.reserved | rest.reserved,
            np.concatenate((rest.visit_rack, inside.visit_rack)),
            np.concatenate((rest.visit_picker, inside.visit_picker)),
        )


def at_pickers(allocation: Allocation, pickers: Flags) -> Allocation:
    """Only the work of these pickers. Reservations belong to no picker, and all stay."""
    orders = np.isin(allocation.order_picker, np.flatnonzero(pickers))
    visits = pickers[allocation.visit_picker]
    return Allocation(
        np.where(orders, allocation.order_picker, NONE),
        np.where(orders, allocation.home_rack, NONE),
        allocation.reserved,
        allocation.visit_rack[visits],
        allocation.visit_picker[visits],
    )


def _flags(numbers: Ints, size: int) -> Flags:
    flags = np.zeros(size, bool)
    flags[numbers] = True
    return flags


def _may_be_picked(problem: Problem, pickers: Flags, with_others: bool) -> Flags:
    pin_holds = (problem.order_pin == NONE) | np.isin(problem.order_pin, np.flatnonzero(pickers))
    return np.asarray(pin_holds & (problem.tier < (OUT_OF_STOCK if with_others else OTHER)))


def _promising_orders(problem: Problem, candidates: Flags, racks: Flags, count: int) -> Flags:
    """By tier, then by the fewest lines that the racks cannot fill, then by urgency."""
    lines, orders = problem.lines, np.flatnonzero(candidates)
    missing = np.bincount(lines.row, lines.units > problem.stock.total(racks)[lines.sku], len(lines))
    ranked = orders[np.lexsort((-problem.urgency[orders], missing[orders], problem.tier[orders]))]
    return _flags(ranked[:count], problem.order_count)


def _promising_racks(problem: Problem, start: Allocation, pickers: Ints, orders: Flags, own: Flags) -> Flags:
    """Those that hold most of what the orders want, and those that hold most of it that is rare."""
    stock, count = problem.stock, problem.rack_count
    free = ~own & (np.bincount(start.visit_rack, minlength=count) < problem.options.max_pickers_per_rack)
    racks = np.flatnonzero(free)
    reachable = np.zeros(len(racks), bool)
    for picker in pickers:
        reachable |= problem.may_visit(racks, picker)
    racks = racks[reachable]
    wanted = np.minimum(stock.units, problem.lines.total(orders)[stock.sku])
    half = int(np.clip(4 * own.sum(), MIN_SPARE_RACKS, MAX_SPARE_RACKS)) // 2
    spare = np.zeros(count, bool)
    for worth_by_cell in (np.sqrt(wanted), wanted / stock.total()[stock.sku]):
        worth = np.bincount(stock.row, worth_by_cell, count)
        left = racks[~spare[racks] & (worth[racks] > 0)]
        spare[left[np.argsort(-worth[left], kind="stable")[:half]]] = True
    return spare

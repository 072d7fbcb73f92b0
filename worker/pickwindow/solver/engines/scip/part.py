"""The share of a window that one model decides, while the rest stays as it is."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pickwindow.solver.kernel.arrays import Flags, Ints, flags_of, sum_by
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.model.problem import Problem
from pickwindow.solver.model.stock_flow import Division, divide_stock

SPARE_RACKS = 30, 300  # at least, and at most
WAITING_ORDERS = 20, 500


class Choice(NamedTuple):
    """What a model decides. The takes follow from it."""

    order_picker: Ints
    visit_rack: Ints
    visit_picker: Ints
    home_rack: Ints  # by order


@dataclass(frozen=True, eq=False)
class Part:
    problem: Problem
    pickers: Flags
    racks: Flags  # those that may visit the part's pickers
    orders: Flags  # those that they may pick
    stock_left: Ints  # by stock cell: what the other pickers do not take
    visits_left: Ints  # by rack

    @classmethod
    def whole(cls, problem: Problem, with_extras: bool) -> "Part":
        """Leaves out only what cannot matter: extras unless asked for, and racks that nobody needs."""
        stock, orders = problem.stock, problem.pickable & (problem.precedence.counted | with_extras)
        racks = flags_of(stock.row[problem.lines.total(orders)[stock.sku] > 0], problem.rack_count)
        visits_left = np.full(problem.rack_count, problem.sharing)
        return cls(problem, np.ones(problem.picker_count, bool), racks, orders, stock.units, visits_left)

    def on_racks(self, racks: Ints) -> "Part":
        """Only these racks, and only the orders that they can fill."""
        kept = self.racks & flags_of(racks, self.problem.rack_count)
        return replace(
            self, racks=kept, orders=self.orders & self.problem.lines.within(self.problem.stock.total(kept))
        )

    def around(self, start: Allocation, chosen: Ints) -> "Part":
        """Some pickers with their orders and racks, and the most promising waiting orders and spare racks."""
        problem, pickers = self.problem, flags_of(chosen, self.problem.picker_count)
        own_visits = pickers[start.visit_picker]
        own_racks = flags_of(start.visit_rack[own_visits], problem.rack_count)
        waiting = self.orders & ~start.picked & problem.takes.reaching(pickers)
        count = int(np.clip(problem.limits.capacity[chosen].sum(), *WAITING_ORDERS))
        orders = (self.orders & np.isin(start.order_picker, chosen)) | _promising_orders(
            problem, waiting, own_racks, count
        )
        elsewhere = start.visit_rack[~own_visits & start.first_meetings(problem)]
        visits_left = self.visits_left - np.bincount(elsewhere, minlength=problem.rack_count)
        spare = self.racks & ~own_racks & (visits_left > 0) & problem.visits.reaching(pickers)
        racks = own_racks | _promising_racks(
            problem, spare, orders, int(np.clip(4 * own_racks.sum(), *SPARE_RACKS))
        )
        by_rest = ~own_visits[start.take_visit]
        taken = sum_by(take_cells(problem, start)[by_rest], start.take_units[by_rest], len(self.stock_left))
        return Part(problem, pickers, racks, orders, self.stock_left - taken, visits_left)

    def divide(self, inside: Choice, current: Allocation) -> Division:
        """The part's choice, together with what the other pickers do in the current allocation."""
        stays = np.isin(current.order_picker, np.flatnonzero(~self.pickers))
        visits, homes = ~self.pickers[current.visit_picker], current.home_racks(self.problem)
        return divide_stock(
            self.problem,
            np.where(stays, current.order_picker, inside.order_picker),
            np.concatenate((current.visit_rack[visits], inside.visit_rack)),
            np.concatenate((current.visit_picker[visits], inside.visit_picker)),
            np.where(stays & self.problem.single_rack, homes, inside.home_rack),
        )


def take_cells(problem: Problem, allocation: Allocation) -> Ints:
    racks = allocation.visit_rack[allocation.take_visit]
    return problem.stock.cells_of(racks, problem.lines.sku[allocation.take_line])


def _promising_orders(problem: Problem, candidates: Flags, racks: Flags, count: int) -> Flags:
    """By rank, then by the fewest lines that the racks cannot fill, then by urgency."""
    lines, orders, precedence = problem.lines, np.flatnonzero(candidates), problem.precedence
    missing = np.bincount(lines.row, lines.units > problem.stock.total(racks)[lines.sku], len(lines))
    ranked = orders[np.lexsort((-precedence.urgency[orders], missing[orders], precedence.rank[orders]))]
    return flags_of(ranked[:count], problem.order_count)


def _promising_racks(problem: Problem, candidates: Flags, orders: Flags, count: int) -> Flags:
    """Those that hold most of what the orders want, and those that hold most of it that is rare."""
    stock, chosen = problem.stock, np.zeros(problem.rack_count, bool)
    wanted = np.minimum(stock.units, problem.lines.total(orders)[stock.sku])
    for worth_by_cell in (np.sqrt(wanted), wanted / stock.total()[stock.sku]):
        worth = np.bincount(stock.row, worth_by_cell, problem.rack_count)
        left = np.flatnonzero(candidates & ~chosen & (worth > 0))
        chosen[left[np.argsort(-worth[left], kind="stable")[: count // 2]]] = True
    return chosen

"""The share of a window that one model decides, while the rest stays as it is."""

from dataclasses import dataclass, replace

import numpy as np

from pickwindow.solver.engines.scip.reduction import rack_appeal
from pickwindow.solver.kernel.arrays import Flags, Floats, Ints, flags_of, sum_by
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.model.problem import Problem

SPARE_RACKS = 30, 300  # at least, and at most
WAITING_ORDERS = 20, 500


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
        kept, lines = self.racks & flags_of(racks, len(self.racks)), self.problem.lines
        return replace(self, racks=kept, orders=self.orders & lines.within(self.problem.stock.total(kept)))

    def around(self, start: Allocation, chosen: Ints) -> "Part":
        """Some pickers with their orders and racks, and the most promising waiting orders and spare racks."""
        problem, lines, precedence = self.problem, self.problem.lines, self.problem.precedence
        pickers = flags_of(chosen, problem.picker_count)
        is_own = pickers[start.visit_picker]
        racks = flags_of(start.visit_rack[is_own], problem.rack_count)
        missing = np.bincount(lines.row, lines.units > problem.stock.total(racks)[lines.sku], len(lines))
        waiting = self.orders & ~start.picked & problem.takes.reaching(pickers)
        count = np.clip(problem.limits.capacity[chosen].sum(), *WAITING_ORDERS)
        orders = _first(waiting, count, precedence.rank, missing, -precedence.urgency)
        orders |= self.orders & np.isin(start.order_picker, chosen)
        elsewhere = start.visit_rack[~is_own & start.first_meetings(problem)]
        visits_left = self.visits_left - np.bincount(elsewhere, minlength=problem.rack_count)
        spare = self.racks & ~racks & (visits_left > 0) & problem.visits.reaching(pickers)
        racks |= _first(spare, np.clip(4 * racks.sum(), *SPARE_RACKS), -rack_appeal(problem, orders))
        by_rest = start.take_units * ~is_own[start.take_visit]
        taken = sum_by(start.take_cells(problem), by_rest, len(self.stock_left))
        return Part(problem, pickers, racks, orders, self.stock_left - taken, visits_left)

    @property
    def entry_estimate(self) -> int:
        """About how many matrix entries its rules have, leaving out those for single-rack orders."""
        lines, stock = self.problem.lines, self.problem.stock
        cells = (self.racks[stock.row] & (lines.total(self.orders) > 0)[stock.sku]).sum()
        per_picker = self.orders[lines.row].sum() + 2 * self.orders.sum() + self.racks.sum()
        return int((per_picker + (4 if self.problem.sharing > 1 else 1) * cells) * self.pickers.sum())


def _first(candidates: Flags, count: int, *keys: Floats | Ints) -> Flags:
    ranked = np.lexsort(keys[::-1])
    return flags_of(ranked[candidates[ranked]][:count], len(candidates))

"""What one search works on: some pickers, the orders and racks open to them, and where those stand."""

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from pickwindow.solver.kernel.arrays import NONE, Flags, Floats, Ints, Table, flags_of, starts_of, sum_by
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.model.goal import Goal
from pickwindow.solver.model.limits import UNLIMITED
from pickwindow.solver.model.problem import Problem
from pickwindow.solver.model.stock_flow import divide_stock

Columns = np.recarray[Any, Any]


def columns(**arrays: Any) -> Columns:
    return np.rec.fromarrays(list(arrays.values()), [(name, array.dtype) for name, array in arrays.items()])


@dataclass(frozen=True, eq=False)
class Part:
    """Each `number` is the problem's. A `picker` is a position in `pickers`, or NONE."""

    problem: Problem
    orders: Columns  # number (it rises), picker, held (it may have no other picker), group
    racks: Columns  # number, picker, held
    pickers: Columns  # number, capacity, max_work, min_load, min_work
    lines: Table
    stock: Table
    quota: Ints  # by group

    @classmethod
    def of(cls, problem: Problem, start: Allocation, goal: Goal) -> "Part":
        """Orders that are picked from a single rack by rule stay out, and keep their rack and their room."""
        stays = _homes(problem, start) != NONE
        held = start.picked & (start.order_picker == problem.previous_picker)
        # They outrank the cost, so they join the orders that have no choice.
        group = np.where(held | stays, 0, goal.group)
        quota = goal.quota - _count(goal.group[held | stays], goal) + _count(group[held & ~stays], goal)
        quota[goal.extras] = 0
        group[stays | (problem.single_rack & ~start.picked)] = NONE
        orders = columns(number=np.arange(len(group)), picker=start.order_picker, held=held, group=group)
        racks, stock = _racks(problem, start, stays)
        whole = cls(problem, orders, racks, _pickers(problem, start, stays), problem.lines, stock, quota)
        working = np.flatnonzero(problem.limits.capacity > 0)
        return whole.piece(working, group != NONE, np.ones(len(racks), bool))

    def piece(self, pickers: Ints, orders: Flags, racks: Flags) -> "Part":
        """Less what is of no use there. The quotas stay as they are."""
        own = np.full(len(self.pickers) + 1, NONE)  # the last entry is for NONE
        own[pickers] = np.arange(len(pickers))
        present = flags_of(self.pickers.number[pickers], self.problem.picker_count)
        racks = racks & self.problem.visits.reaching(present)[self.racks.number]
        orders = orders & self.problem.takes.reaching(present)[self.orders.number]
        orders &= self.lines.within(self.stock.total(racks))
        asked = self.lines.total(orders) > 0
        racks &= flags_of(self.stock.row[asked[self.stock.sku]], len(racks)) | (self.racks.picker != NONE)
        lines, stock = _cut(self.lines, orders, asked), _cut(self.stock, racks, asked)
        tables = rows_of(self.orders, orders), rows_of(self.racks, racks), rows_of(self.pickers, pickers)
        piece = Part(self.problem, *tables, lines, stock, self.quota)
        piece.orders.picker, piece.racks.picker = own[piece.orders.picker], own[piece.racks.picker]
        return piece

    def moved(self, order_picker: Ints, rack_picker: Ints) -> "Part":
        orders, racks = self.orders.copy(), self.racks.copy()
        orders.picker, racks.picker = order_picker, rack_picker
        return replace(self, orders=orders, racks=racks)

    def costs(self, racks: Ints, pickers: Ints) -> Floats:
        """The arguments are positions, and broadcast."""
        cost = self.problem.least_cost(self.racks.number[racks], self.pickers.number[pickers])
        return np.asarray(cost * ~self.racks.held[racks])

    @property
    def cost(self) -> float:
        used = np.flatnonzero(self.racks.picker != NONE)
        return float(self.costs(used, self.racks.picker[used]).sum())

    @property
    def assigned(self) -> Ints:
        """By group."""
        return np.bincount(self.orders.group[self.orders.picker != NONE], minlength=len(self.quota))

    def allocation(self, start: Allocation) -> Allocation:
        """With the orders of the start that stayed out."""
        home = _homes(self.problem, start)
        stays, used = home != NONE, self.racks[self.racks.picker != NONE]
        number = np.append(self.pickers.number, NONE)
        order_picker = np.where(stays, start.order_picker, NONE)
        order_picker[self.orders.number] = number[self.orders.picker]
        racks = np.concatenate((used["number"], home[stays]))
        pickers = np.concatenate((number[used["picker"]], order_picker[stays]))
        return divide_stock(self.problem, order_picker, racks, pickers, home)


def _homes(problem: Problem, start: Allocation) -> Ints:
    return np.where(problem.single_rack, start.home_racks(problem), NONE)


def _count(groups: Ints, goal: Goal) -> Ints:
    return np.bincount(groups[groups != NONE], minlength=len(goal.quota))


def rows_of(table: Columns, rows: Flags | Ints) -> Columns:
    return cast(Columns, table[rows])


def _pickers(problem: Problem, start: Allocation, stays: Flags) -> Columns:
    limits, count, at = problem.limits, problem.picker_count, start.order_picker[stays]
    load, work = np.bincount(at, minlength=count), np.bincount(at, problem.workload[stays], count)
    return columns(
        number=np.arange(count),
        capacity=limits.capacity - load,
        max_work=limits.max_workload - work,
        min_load=(limits.busy_orders if problem.piles_on else UNLIMITED) - load,
        min_work=(limits.busy_workload if problem.piles_on else limits.min_workload) - work,
    )


def _racks(problem: Problem, start: Allocation, stays: Flags) -> tuple[Columns, Table]:
    """A shared rack keeps one picker. That of an order that stays is held there, and is paid for."""
    takes, stock = stays[problem.lines.row[start.take_line]], problem.stock
    home_visits = start.take_visit[takes]
    picker, held = np.full(len(stock), NONE), flags_of(start.visit_rack[home_visits], len(stock))
    picker[start.visit_rack] = start.visit_picker
    picker[start.visit_rack[home_visits]] = start.visit_picker[home_visits]
    cells = stock.cells_of(start.visit_rack[home_visits], problem.lines.sku[start.take_line[takes]])
    left = replace(stock, units=stock.units - sum_by(cells, start.take_units[takes], len(stock.units)))
    return columns(number=np.arange(len(stock)), picker=picker, held=held), left


def _cut(table: Table, rows: Flags, skus: Flags) -> Table:
    cells = np.flatnonzero(rows[table.row] & skus[table.sku] & (table.units > 0))
    start = starts_of(np.bincount(table.row[cells], minlength=len(table))[rows])
    return Table(start, (np.cumsum(skus) - 1)[table.sku[cells]], table.units[cells], int(skus.sum()))

"""The piece of a problem that one search works on: some pickers, and the orders and racks open to them."""

from dataclasses import dataclass

import numpy as np

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.kernel.arrays import NONE, Flags, Ints, Table, starts_of
from pickwindow.solver.model.problem import Problem
from pickwindow.solver.engines.racks.state import MOST_PICKERS, State
from pickwindow.solver.tiers import FIRST, OTHER

# The kernel keeps 16 bytes for each SKU and picker.
MOST_BALANCES = 30_000_000


def picker_groups(problem: Problem) -> list[Ints]:
    """The pickers in as few groups as the kernel can take, with zones kept together."""
    working = np.flatnonzero(problem.capacity > 0)
    working = working[np.argsort(problem.picker_zone[working], kind="stable")]
    size = int(np.clip(MOST_BALANCES // max(1, len(problem.skus)), 1, MOST_PICKERS))
    return np.array_split(working, -(-len(working) // size)) if len(working) else []


@dataclass(frozen=True, eq=False)
class Part:
    """`pickers`, `orders` and `racks` give the problem's number for each of the part's own."""

    problem: Problem
    start: Allocation
    picks_others: bool  # the second stage
    pickers: Ints
    orders: Ints
    racks: Ints
    lines: Table
    stock: Table
    order_pickers: Ints  # masks
    rack_pickers: Ints
    pool_outside: Ints  # by SKU, what the other pickers leave over

    @classmethod
    def of(cls, problem: Problem, start: Allocation, pickers: Ints, picks_others: bool) -> "Part":
        inside = np.isin(start.order_picker, pickers)
        outside_racks = _flags(start.visit_rack[~np.isin(start.visit_picker, pickers)], problem.rack_count)
        all_orders, all_racks = np.arange(problem.order_count), np.arange(problem.rack_count)
        rack_masks = _masks(problem.may_visit(all_racks[:, None], pickers))
        order_masks = _masks(_may_take(problem, all_orders[:, None], pickers))
        is_other = problem.tier == OTHER
        open_racks = (rack_masks != 0) & ~outside_racks
        wanted = (inside | ~start.picked) & (order_masks != 0) & (problem.tier <= OTHER)
        wanted &= problem.lines.within(problem.stock.total(open_racks))
        if picks_others and problem.reserves:
            wanted &= inside | is_other  # the reserve was worked out for these first-stage orders
        elif _pools(problem, picks_others):
            wanted |= is_other
            order_masks[is_other] = _masks(np.ones((1, len(pickers)), bool))[0]
        elif not picks_others and not problem.min_workload.any():
            wanted &= ~is_other
        asked = problem.lines.total(wanted) > 0
        open_racks &= _flags(problem.stock.row[asked[problem.stock.sku]], problem.rack_count) | _flags(
            start.visit_rack, problem.rack_count
        )
        picked_outside = start.picked & ~inside & problem.in_first_stage
        pool = problem.stock.total(outside_racks) - problem.lines.total(picked_outside)
        return cls(
            problem, start, picks_others, pickers, np.flatnonzero(wanted), np.flatnonzero(open_racks),
            _cut(problem.lines, wanted, asked), _cut(problem.stock, open_racks, asked),
            order_masks[wanted], rack_masks[open_racks], pool[asked],
        )  # fmt: skip

    @property
    def pools(self) -> bool:
        return _pools(self.problem, self.picks_others)

    @property
    def counts_reserved(self) -> bool:
        return self.problem.reserves and not self.picks_others

    @property
    def reserve_room(self) -> int:
        outside = self.start.picked & ~np.isin(self.start.order_picker, self.pickers)
        taken = outside & self.problem.in_first_stage if self.pools else outside
        return int(self.problem.capacity.sum() - taken.sum())

    def own_pickers(self, pickers: Ints) -> Ints:
        return _renumbered(pickers, self.pickers, self.problem.picker_count)

    def own_racks(self, racks: Ints) -> Ints:
        return _renumbered(racks, self.racks, self.problem.rack_count)

    def with_best_of(self, state: State) -> Allocation:
        """The start, with this part replaced by the best that a search found."""
        return self._replaced(state, state.best_order_picker, state.best_rack_picker, state.best_line_cell)

    def with_last_of(self, state: State) -> Allocation:
        return self._replaced(state, state.order_picker, state.rack_picker, state.line_cell)

    def _replaced(self, state: State, order_at: Ints, rack_at: Ints, line_cell: Ints) -> Allocation:
        start, tier = self.start, self.problem.tier[self.orders]
        placed = order_at != NONE
        picked = placed & ~state.pooled
        inside = np.isin(start.order_picker, self.pickers)
        order_picker = np.where(inside, NONE, start.order_picker)
        order_picker[self.orders[picked]] = self.pickers[order_at[picked]]

        bound = np.flatnonzero(line_cell != NONE)
        bound_order, bound_rack = self.lines.row[bound], self.stock.row[line_cell[bound]]
        home_rack, is_home = np.where(inside, NONE, start.home_rack), state.whole[bound_order]
        home_rack[self.orders[bound_order[is_home]]] = self.racks[bound_rack[is_home]]

        used = np.flatnonzero(rack_at != NONE)
        owners = (used, rack_at[used])
        racks, pickers = np.unique(np.hstack([owners, (bound_rack, order_at[bound_order])]), axis=1)
        kept = ~np.isin(start.visit_picker, self.pickers)

        reserved = start.reserved
        if self.counts_reserved:
            room = self.reserve_room - int((placed & (tier <= FIRST)).sum())
            reserved = _flags(self.orders[placed & (tier == OTHER)][:room], len(reserved))
            if not self.pools:
                reserved |= (order_picker != NONE) & (self.problem.tier == OTHER)
        return Allocation(
            order_picker,
            home_rack,
            reserved,
            np.concatenate((start.visit_rack[kept], self.racks[racks])),
            np.concatenate((start.visit_picker[kept], self.pickers[pickers])),
        )


def _pools(problem: Problem, picks_others: bool) -> bool:
    # Floors need OTHER orders at real pickers. An order placed there is as good as reserved.
    return problem.reserves and not picks_others and not problem.min_workload.any()


def _may_take(problem: Problem, orders: Ints, pickers: Ints) -> Flags:
    pin = problem.order_pin[orders]
    is_light = problem.workload[orders] <= problem.max_workload[pickers] + WORKLOAD_TOLERANCE
    return np.asarray(((pin == NONE) | (pin == pickers)) & is_light)


def _masks(allowed: Flags) -> Ints:
    padded = np.zeros((len(allowed), MOST_PICKERS), bool)
    padded[:, : allowed.shape[1]] = allowed
    return np.packbits(padded, axis=1, bitorder="little").view("<i8").reshape(-1).astype(np.int64)


def _flags(members: Ints, size: int) -> Flags:
    flags = np.zeros(size, bool)
    flags[members] = True
    return flags


def _renumbered(numbers: Ints, members: Ints, size: int) -> Ints:
    own = np.full(size + 1, NONE)  # the last entry is for NONE
    own[members] = np.arange(len(members))
    return own[numbers]


def _cut(table: Table, rows: Flags, skus: Flags) -> Table:
    cells = rows[table.row] & skus[table.sku]
    lengths = np.bincount(table.row[cells], minlength=len(table))[rows]
    return Table(
        starts_of(lengths), (np.cumsum(skus) - 1)[table.sku[cells]], table.units[cells], int(skus.sum())
    )

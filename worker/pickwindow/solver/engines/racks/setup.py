"""Lays a part out as the kernel's state."""

import numpy as np

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.model.allocation import workloads_of
from pickwindow.solver.kernel.arrays import NONE, starts_of
from pickwindow.solver.engines.racks.ledger import ENTRY_SIZE
from pickwindow.solver.engines.racks.part import Part
from pickwindow.solver.engines.racks.state import AIM_COUNT, FLOORS, OTHERS, RESERVED, SAVING, TRADE, State
from pickwindow.solver.tiers import OTHER


def new_state(part: Part, seed: np.random.SeedSequence) -> State:
    """Empty until the kernel's first call loads the start."""
    s = State()
    _set_orders(s, part)
    _set_racks(s, part)
    _set_pickers(s, part)
    _set_empty_allocation(s, part)
    _set_workspace(s, part)
    _set_start(s, part)
    s.random = seed.generate_state(1, np.uint64)[0] | np.uint64(1)
    return s


def _set_orders(s: State, part: Part) -> None:
    problem, orders, start = part.problem, part.orders, part.start
    s.order_count = len(orders)
    s.order_start, s.line_order = part.lines.start, part.lines.row
    s.line_sku, s.line_units = part.lines.sku, part.lines.units
    s.tier, s.order_pickers = problem.tier[orders], part.order_pickers
    s.tier_size = np.bincount(s.tier, minlength=OTHER + 1)
    is_split = start.picked & (start.home_rack == NONE)  # must-pick orders that found no rack of their own
    s.whole = (problem.whole & ~is_split)[orders]
    s.reserving, s.counts_reserved, s.reserve_room = part.pools, part.counts_reserved, part.reserve_room
    s.pooled = (s.tier == OTHER) & part.pools
    s.workload, s.urgency = problem.workload[orders], problem.urgency[orders]
    s.mean_workload = float(s.workload.mean()) or 1.0
    s.least_urgent_first = np.lexsort((s.workload if problem.min_workload.any() else -s.workload, s.urgency))


def _set_racks(s: State, part: Part) -> None:
    problem, stock = part.problem, part.stock
    s.rack_count = len(part.racks)
    s.rack_start, s.cell_rack, s.cell_sku, s.cell_units = stock.start, stock.row, stock.sku, stock.units
    s.holder_start, s.holder_cell = stock.by_sku
    s.rack_pickers = part.rack_pickers
    s.most_guests = min(problem.options.max_pickers_per_rack, len(part.pickers)) - 1
    s.binding = s.most_guests > 0 or bool(s.whole.any())
    s.locked = np.isin(part.racks, part.start.visit_rack) & (part.picks_others and problem.reserves)
    allowed = problem.may_visit(part.racks[:, None], part.pickers)
    s.by_distance, s.cost_grain, s.nearest = problem.by_distance, 1.0, allowed.argmax(axis=1)
    unit = 1.0
    if problem.by_distance:
        distance = np.where(allowed, problem.distance(part.racks[:, None], part.pickers), np.inf)
        visits = problem.distance(part.start.visit_rack, part.start.visit_picker)
        unit = float(visits.mean() if visits.any() else distance[allowed].mean()) or 1.0
        s.distance, s.nearest, s.cost_grain = distance / unit, distance.argmin(axis=1), 1e-5
    s.cost_unit = unit
    if part.picks_others:
        s.rack_weight = (problem.options.rack_weight or 0) * unit
        s.order_weight = problem.options.order_weight or 0


def _set_pickers(s: State, part: Part) -> None:
    problem, pickers = part.problem, part.pickers
    s.picker_count, s.columns = len(pickers), len(pickers) + part.pools
    s.capacity = problem.capacity[pickers]
    # Half the tolerance, because the kernel's running sums drift a little.
    s.max_workload = problem.max_workload[pickers] + WORKLOAD_TOLERANCE / 2
    s.min_workload = problem.min_workload[pickers] - WORKLOAD_TOLERANCE / 2
    s.has_workloads = bool(np.isfinite(s.max_workload).any() or (s.min_workload > 0).any())


def _set_empty_allocation(s: State, part: Part) -> None:
    orders, racks, pickers, skus = s.order_count, s.rack_count, s.picker_count, part.lines.sku_count
    s.order_picker, s.rack_picker = np.full(orders, NONE), np.full(racks, NONE)
    s.line_cell, s.cell_left = np.full(len(s.line_sku), NONE), s.cell_units.copy()
    s.balance, s.supply = np.zeros(skus * s.columns, int), np.zeros(skus * s.columns, int)
    if s.reserving:
        s.balance[pickers :: s.columns] = s.supply[pickers :: s.columns] = part.pool_outside
    s.spare, s.stocked = np.zeros(skus, int), np.zeros(skus, int)
    s.guests, s.guest_lines = np.zeros(racks, int), np.zeros(racks * pickers if s.most_guests else 0, int)
    s.load, s.work, s.penalty = np.zeros(pickers, int), np.zeros(pickers), np.zeros(pickers)
    s.placed = np.zeros(OTHER + 1, int)
    s.sku_start, s.sku_line = part.lines.by_sku[0], part.lines.by_sku[1].copy()
    s.line_slot, s.sku_waiting = np.argsort(s.sku_line), np.diff(s.sku_start)
    s.tier_start, s.tier_waiting = starts_of(s.tier_size), s.tier_size.copy()
    s.waiting, s.waiting_count = np.argsort(s.tier, kind="stable"), orders
    s.waiting_slot = np.argsort(s.waiting)
    s.used, s.used_slot = np.zeros(racks, int), np.zeros(racks, int)


def _set_workspace(s: State, part: Part) -> None:
    orders, racks, pickers = s.order_count, s.rack_count, s.picker_count
    s.tier_weight, s.boost, s.weight = np.ones(OTHER + 1), np.zeros(orders), np.ones(orders)
    s.load_price, s.last_loss, s.last_gain = np.zeros(pickers), np.zeros(racks), np.full(racks, np.inf)
    s.work_price = np.zeros(pickers)
    s.journal_room = 2 * (orders + len(s.line_sku)) + 10_000
    s.journal = np.zeros(s.journal_room * ENTRY_SIZE, int)
    s.evicted, s.visited = np.zeros(orders, int), np.zeros(orders, int)
    s.offered, s.aims = np.zeros(part.lines.sku_count, int), np.zeros(AIM_COUNT)
    s.bonus, s.bonus_orders = np.zeros(pickers), np.zeros(pickers, int)
    s.via, s.queue, s.parent = np.zeros(pickers**2, int), np.zeros(pickers, int), np.zeros(pickers, int)
    s.best_order_picker, s.best_rack_picker = s.order_picker.copy(), s.rack_picker.copy()
    s.best_line_cell = s.line_cell.copy()


def _set_start(s: State, part: Part) -> None:
    """The start is also the mark to beat."""
    problem, start = part.problem, part.start
    own_picker = part.own_pickers(start.order_picker[part.orders])
    s.start_order_picker = np.where(s.pooled, np.where(start.reserved[part.orders], 0, NONE), own_picker)
    s.start_home_rack = part.own_racks(start.home_rack[part.orders])
    racks, pickers = part.own_racks(start.visit_rack), part.own_pickers(start.visit_picker)
    s.start_rack_picker = np.full(s.rack_count, NONE)
    s.start_rack_picker[racks[racks != NONE]] = pickers[racks != NONE]

    counts = np.bincount(problem.tier[np.isin(start.order_picker, part.pickers)], minlength=OTHER + 1)
    aims = np.zeros(AIM_COUNT)
    aims[:OTHER] = counts[:OTHER]
    if part.counts_reserved:
        aims[RESERVED] = counts[OTHER] = start.reserved[part.orders].sum()
    else:
        aims[OTHERS] = counts[OTHER]
    s.floor_reached = workloads_of(problem, start)[part.pickers] >= s.min_workload
    aims[FLOORS] = (s.floor_reached & (s.min_workload > 0)).sum()
    if problem.by_distance:
        inside = pickers != NONE
        aims[SAVING] = (
            -problem.distance(start.visit_rack[inside], start.visit_picker[inside]).sum() / s.cost_unit
        )
    else:
        aims[SAVING] = -(s.start_rack_picker != NONE).sum()
    aims[TRADE] = s.order_weight * aims[OTHERS] + s.rack_weight * aims[SAVING]
    s.best_aims, s.wanted = aims, counts

"""Draws the visits and takes that a move starts from. Each may give NONE."""

from pickwindow.solver.engines.sequence.ledger import overlap_at
from pickwindow.solver.engines.sequence.state import State
from pickwindow.solver.kernel.arrays import NONE
from pickwindow.solver.kernel.chance import below, uniform
from pickwindow.solver.kernel.jit import compiled


@compiled
def any_visit(s: State) -> int:
    for _ in range(20):
        visit = 2 * s.picker_count + below(s, s.visit_count - 2 * s.picker_count)
        if visit < s.visit_count and s.visits[visit].rack != NONE and s.visits[visit].uses:
            return visit
    return NONE


@compiled
def weak_visit(s: State) -> int:
    visit, other = any_visit(s), any_visit(s)
    if visit == NONE or other == NONE:
        return visit
    one, two = s.visits[visit], s.visits[other]
    return visit if one.mass * two.price <= two.mass * one.price else other


@compiled
def any_take(s: State, visit: int) -> int:
    if visit == NONE or not s.visits[visit].uses:
        return NONE
    take = s.visits[visit].first_take
    for _ in range(below(s, s.visits[visit].uses)):
        take = s.takes[take].after
        s.ticks += 1
    return take


@compiled
def take_of_sku(s: State, sku: int) -> int:
    row = s.skus[sku]
    return s.lines[s.sku_lines[row.first_line + below(s, row.end_line - row.first_line)]].first_take


@compiled
def related_take(s: State, take: int) -> int:
    """At the same visit or one nearby; beside another visit that offers its SKU; or of a SKU on its rack."""
    visit, kind = s.takes[take].visit, uniform(s)
    if kind < 0.35:
        return any_take(s, visit)
    if kind < 0.7:
        return any_take(s, _nearby(s, visit, 4))
    rack, sku = s.racks[s.visits[visit].rack], s.skus[s.cells[s.takes[take].cell].sku]
    if kind < 0.8 and sku.end_offered > sku.first_holder:
        cell = s.holders[sku.first_holder + below(s, sku.end_offered - sku.first_holder)]
        return any_take(s, _nearby(s, s.racks[s.cells[cell].rack].visit, 1))
    return take_of_sku(s, s.cells[rack.first_cell + below(s, rack.end_cell - rack.first_cell)].sku)


@compiled
def _nearby(s: State, visit: int, most_steps: int) -> int:
    goes_on = uniform(s) < 0.5
    for _ in range(1 + below(s, most_steps)):
        other = s.visits[visit].after if goes_on else s.visits[visit].before
        visit = visit if s.visits[other].rack == NONE else other
    return visit


@compiled
def take_past_a_limit(s: State) -> int:
    """Where bins are overbooked or a picker is overfull; more often as the price of that rises."""
    if s.overlap and uniform(s) < min(0.5, 0.1 * s.overlap_price):
        for _ in range(100):
            visit = any_visit(s)
            s.ticks += 4
            if visit != NONE and overlap_at(s, visit):
                return any_take(s, visit)
    if s.overload > 1e-6 and uniform(s) < 0.25 * s.overload_price:
        start = below(s, s.picker_count)
        for step in range(s.picker_count):
            at = s.pickers[(start + step) % s.picker_count]
            if at.load > at.capacity or at.workload > at.max_workload:
                at.order = s.orders[at.order].after
                return s.lines[s.orders[at.order].first_line].first_take
    return NONE

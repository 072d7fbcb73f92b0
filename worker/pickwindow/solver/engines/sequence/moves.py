"""The search's moves. Each lifts something and places it again, and says whether it came to a valid plan."""

from collections.abc import Callable, Sequence

from pickwindow.solver.engines.sequence.filling import choose_rack
from pickwindow.solver.engines.sequence.journal import lift, strip
from pickwindow.solver.engines.sequence.placing import recreate, sweep, sweep_new_visits
from pickwindow.solver.engines.sequence.sliding import slide
from pickwindow.solver.engines.sequence.state import State
from pickwindow.solver.kernel.arrays import NONE
from pickwindow.solver.kernel.chance import below, uniform
from pickwindow.solver.kernel.jit import compiled

Move = Callable[[State], bool]

MOST_LOOSENED = 12  # takes at one visit
SWEEP_HOPE = 1.0  # what waiting orders may yet gain from the racks that a move calls


@compiled
def reinsert_orders(s: State) -> bool:
    """One to four orders that meet at a visit, follow each other, or want the same SKU."""
    take = _any_take(s, _any_visit(s))
    for _ in range(1 + below(s, 4)):
        if take == NONE:
            break
        related = _related_take(s, take)
        lift(s, s.lines[s.takes[take].line].order)
        take = related if related != NONE and s.takes[related].is_linked else NONE
    return s.queue_length > 0 and _finish(s)


@compiled
def empty_visits(s: State) -> bool:
    """A weak visit, and often some that are near it or hold the same SKUs."""
    visit = _weak_visit(s)
    if visit != NONE and uniform(s) < 0.5:
        s.banned_rack = s.visits[visit].rack
    for _ in range(1 + below(s, 3)):
        if visit == NONE:
            break
        related = _related_take(s, _any_take(s, visit))
        _loosen(s, visit)
        visit = s.takes[related].visit if related != NONE and s.takes[related].is_linked else NONE
    return s.queue_length > 0 and _finish(s)


@compiled
def merge_visits(s: State) -> bool:
    """Chooses another rack for a line of a weak visit, and empties the weak visits that it could also serve."""
    visit = _weak_visit(s)
    if visit == NONE:
        return False
    line, picker = s.takes[_any_take(s, visit)].line, s.visits[visit].picker
    s.banned_rack, s.one_rack_only = s.visits[visit].rack, False
    _loosen(s, visit)
    s.favoured_rack = choose_rack(s, line, picker)
    if s.favoured_rack == NONE:
        return False
    rack, more = s.racks[s.favoured_rack], 1 + below(s, 2)
    count = rack.end_cell - rack.first_cell
    start = below(s, count)
    for step in range(count):
        cell = s.cells[rack.first_cell + (start + step) % count]
        take = _take_of_sku(s, cell.sku) if cell.left and s.skus[cell.sku].appeal > 0.05 else NONE
        if take != NONE and uniform(s) * s.visits[s.takes[take].visit].uses ** 2 < 4:
            _loosen(s, s.takes[take].visit)
            more -= 1
            if not more:
                break
    s.ticks += count
    return _finish(s)


@compiled
def slide_visit(s: State) -> bool:
    visit = _any_visit(s)
    return visit != NONE and s.pickers[s.visits[visit].picker].has_bins and slide(s, visit)


@compiled
def serve_waiting(s: State) -> bool:
    """A waiting order, with the racks that it needs. Orders that have its stock or its racks may make way."""
    if not s.waiting_count:
        return False
    order, other = s.by_state[below(s, s.waiting_count)], s.by_state[below(s, s.waiting_count)]
    if s.orders[other].burden < s.orders[order].burden:
        order = other
    row = s.orders[order]
    for line in range(row.first_line, row.end_line):
        sku = s.lines[line].sku
        if s.skus[sku].left < s.lines[line].units or uniform(s) * (row.end_line - row.first_line) < 0.2:
            take = _take_of_sku(s, sku)
            if take != NONE and uniform(s) < 0.5:
                _loosen(s, s.takes[take].visit)
            elif take != NONE:
                lift(s, s.lines[s.takes[take].line].order)
    lift(s, order)
    return _finish(s)


@compiled
def sweep_visit(s: State) -> bool:
    visit = _any_visit(s)
    return visit != NONE and sweep(s, visit) and s.touched_count > 0


# The moves, each with how often it is tried.
MOVES: dict[Move, float] = {
    reinsert_orders: 4,
    empty_visits: 3,
    merge_visits: 2,
    slide_visit: 2,
    serve_waiting: 3,
    sweep_visit: 0.5,
}
NEED_WAITING_ORDERS, NEED_BINS = (serve_waiting, sweep_visit), (slide_visit,)


def _chain(moves: Sequence[Move]) -> Callable[[State, int], bool]:
    """Compiled code cannot index a list of functions."""
    first = moves[0]
    rest = _chain(moves[1:]) if moves[1:] else compiled(lambda s, number: False)
    return compiled(lambda s, number: rest(s, number - 1) if number else first(s))


make_move = _chain(list(MOVES))


@compiled
def _finish(s: State) -> bool:
    if not s.waiting_count:
        return recreate(s)
    s.limit += SWEEP_HOPE * s.is_bold
    return recreate(s) and sweep_new_visits(s)


@compiled
def _loosen(s: State, visit: int) -> None:
    """Short orders are lifted whole. Long ones mostly keep their other takes, which are hard to find again."""
    for _ in range(MOST_LOOSENED):
        take = s.visits[visit].first_take
        if take == NONE:
            return
        order = s.lines[s.takes[take].line].order
        if uniform(s) * (s.orders[order].end_line - s.orders[order].first_line) ** 2 < 2:
            lift(s, order)
        else:
            strip(s, take)


@compiled
def _any_visit(s: State) -> int:
    for _ in range(20):
        visit = 2 * s.picker_count + below(s, s.visit_count - 2 * s.picker_count)
        if visit < s.visit_count and s.visits[visit].rack != NONE and s.visits[visit].uses:
            return visit
    return NONE


@compiled
def _weak_visit(s: State) -> int:
    visit, other = _any_visit(s), _any_visit(s)
    if visit == NONE or other == NONE:
        return visit
    one, two = s.visits[visit], s.visits[other]
    return visit if one.uses * two.price <= two.uses * one.price else other


@compiled
def _any_take(s: State, visit: int) -> int:
    if visit == NONE or not s.visits[visit].uses:
        return NONE
    take = s.visits[visit].first_take
    for _ in range(below(s, s.visits[visit].uses)):
        take = s.takes[take].after
        s.ticks += 1
    return take


@compiled
def _take_of_sku(s: State, sku: int) -> int:
    row = s.skus[sku]
    return s.lines[s.sku_lines[row.first_line + below(s, row.end_line - row.first_line)]].first_take


@compiled
def _related_take(s: State, take: int) -> int:
    """At the same visit, at one nearby, or of a SKU that the same rack holds. May be NONE."""
    visit, kind = s.takes[take].visit, uniform(s)
    if kind < 0.25:
        return _any_take(s, visit)
    if kind < 0.55:
        goes_on = uniform(s) < 0.5
        for _ in range(1 + below(s, 4)):
            other = s.visits[visit].after if goes_on else s.visits[visit].before
            visit = visit if s.visits[other].rack == NONE else other
        return _any_take(s, visit)
    rack = s.racks[s.visits[visit].rack]
    cell = s.takes[take].cell if kind < 0.65 else rack.first_cell + below(s, rack.end_cell - rack.first_cell)
    return _take_of_sku(s, s.cells[cell].sku)

"""Moves one visit along its sequence, with all its takes."""

from pickwindow.solver.engines.sequence.ledger import count_overlap, overlap_at
from pickwindow.solver.engines.sequence.state import BIN_PRICE, NEVER, State
from pickwindow.solver.kernel.arrays import NONE
from pickwindow.solver.kernel.chance import below, tolerance, uniform
from pickwindow.solver.kernel.jit import compiled

LONGEST_SLIDE = 24


@compiled
def slide(s: State, visit: int) -> bool:
    """Leaves it at the place that suits it best, by noisy prices, and says whether it moved."""
    row = s.visits[visit]
    bins, goes_on = s.pickers[row.picker].bins, uniform(s) < 0.5
    steps = best_steps = open_bins = 0
    best_price = NEVER
    for _ in range(1 + below(s, LONGEST_SLIDE)):
        other = row.after if goes_on else row.before
        if s.visits[other].rack == NONE or s.visits[other].is_free != row.is_free:
            break
        first, second = (visit, other) if goes_on else (other, visit)
        open_bins -= s.visits[first].gap
        _swap(s, first, second)
        open_bins += s.visits[second].gap
        steps += 1
        price = BIN_PRICE * open_bins / bins + s.energy
        noisy_price = price - 0.2 * tolerance(s)
        if (s.leeway or s.overlap <= s.old_overlap) and noisy_price < best_price and price <= s.limit:
            best_steps, best_price = steps, noisy_price
    for _ in range(steps - best_steps):
        first, second = (row.before, visit) if goes_on else (visit, row.after)
        _swap(s, first, second)
    s.energy = 0.0  # it has judged itself, and the journal could not undo it
    return best_steps > 0


@compiled
def _overlap(s: State, first: int, second: int) -> int:
    return overlap_at(s, first) * (s.visits[first].uses > 0) + overlap_at(s, second) * (
        s.visits[second].uses > 0
    )


@compiled
def _swap(s: State, first: int, second: int) -> None:
    one, other = s.visits[first], s.visits[second]
    s.stamp += 2
    overlap = _overlap(s, first, second)
    for side in range(2):  # an order's stamp becomes s.stamp if it takes from both visits
        take = other.first_take if side else one.first_take
        while take != NONE:
            order = s.orders[s.lines[s.takes[take].line].order]
            if not side or order.stamp == s.stamp - 1:
                order.stamp = s.stamp - 1 + side
            take = s.takes[take].after
    before, after, gap_before, gap_after = one.before, other.after, s.visits[one.before].gap, other.gap
    starts, ends = other.gap - other.through, one.gap - other.through  # at the second visit
    take = other.first_take
    while take != NONE:
        order = s.orders[s.lines[s.takes[take].line].order]
        if order.stamp == s.stamp:
            order.stamp = NONE
            if order.last == second:
                order.last, ends = first, ends - 1
            if order.first == first:
                order.first, starts = second, starts + 1
        take = s.takes[take].after
    ends_at_both = gap_before - one.through + one.gap - other.through
    other.through = gap_before - ends
    other.gap = other.through + starts
    one.through, one.gap = other.gap - (ends_at_both - ends), gap_after
    s.visits[before].after, other.before, other.after = second, before, first
    s.visits[after].before, one.before, one.after = first, second, after
    count_overlap(s, _overlap(s, first, second) - overlap)
    s.ticks += 6 + 3 * (one.uses + other.uses)

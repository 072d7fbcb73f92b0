"""Annealing over one picker's rack visits.

A tour is a list of visits. Each order holds a bin over a span of the tour that contains a visit of each rack
it takes from. The number of visits is held still while orders beyond the bins are annealed away. The caller
then keeps that tour and asks for one visit less.
"""

import math
from typing import NamedTuple

from pickwindow.solver.arrays import NONE, Floats, Ints
from pickwindow.solver.jit import compiled, entry_point

NEVER = 1 << 40  # a place after every visit
RANDOM_RANGE = 2**31 - 1
SPAN_NOISE = 1.5  # in visits


class Job(NamedTuple):
    """A take is some units that an order gets from one rack; a cell is a rack's stock of one item."""

    bins: int
    pressure: Floats  # by order: the price of each visit that it ends later
    take_start: Ints  # by order
    take_order: Ints
    take_units: Ints
    take_item: Ints
    movable: Ints  # the takes that more than one rack could give, sorted by item
    movable_start: Ints  # by item
    cell_start: Ints  # by item
    cell_rack: Ints
    user_start: Ints  # by rack
    users: Ints  # the orders that could take from each rack


class Tour(NamedTuple):
    rack: Ints  # by place
    start: Ints  # by order: the places of its span
    end: Ints


class Work(NamedTuple):
    tour: Tour
    trial: Tour
    take_cell: Ints
    cell_free: Ints
    first_place: Ints  # by rack, in the trial
    next_place: Ints  # by place: the same rack's next visit
    crossing: Ints  # by place: the change in the number of orders that stay open right through a visit
    opening: Ints  # by place: orders that begin here and stay open
    passing: Ints  # by place: 1 if an order begins and ends here
    random: Ints  # the generator's state


class Aim(NamedTuple):
    """A tour without overflow that is early enough. Prices and temperature are in units of overflow."""

    temperature: float
    span_price: float = 0.0
    lateness_price: float = 0.0
    lateness_below: float = math.inf
    drop_first: bool = False  # begin by dropping the visit that is missed least; some rack must repeat


class Price(NamedTuple):
    overflow: int  # orders beyond the bins, over all visits
    lateness: float
    cost: float


class Splice(NamedTuple):
    """`length` visits are cut out. They go back at `put`, unless it is NEVER, or the rack `new` does."""

    cut: int
    length: int
    put: int
    flip: bool
    new: int


@compiled
def _random(work: Work) -> float:
    work.random[0] = work.random[0] * 48271 % RANDOM_RANGE
    return float(work.random[0] / RANDOM_RANGE)


@compiled
def _below(work: Work, end: int) -> int:
    return int(_random(work) * end)


@compiled
def _copy(source: Tour, target: Tour, visits: int) -> None:
    for place in range(visits):
        target.rack[place] = source.rack[place]
    for order in range(len(source.start)):
        target.start[order] = source.start[order]
        target.end[order] = source.end[order]


@compiled
def _link_visits(work: Work, visits: int) -> None:
    for rack in range(len(work.first_place)):
        work.first_place[rack] = NEVER
    for place in range(visits - 1, -1, -1):
        rack = work.trial.rack[place]
        work.next_place[place] = work.first_place[rack]
        work.first_place[rack] = place


@compiled
def _choose_span(job: Job, work: Work, order: int, noise: float) -> bool:
    """The shortest span in the trial, give or take `noise` visits. False if a rack never comes."""
    best, earliest = math.inf, 0
    while True:
        end = earliest
        for take in range(job.take_start[order], job.take_start[order + 1]):
            place = work.first_place[job.cell_rack[work.take_cell[take]]]
            while place < earliest:
                place = work.next_place[place]
            end = end if end > place else place
        if end == NEVER:
            return best < math.inf
        start = end
        for take in range(job.take_start[order], job.take_start[order + 1]):
            place = work.first_place[job.cell_rack[work.take_cell[take]]]
            while work.next_place[place] <= end:
                place = work.next_place[place]
            start = start if start < place else place
        length = end - start + noise * _random(work)
        if length < best:
            best, work.trial.start[order], work.trial.end[order] = length, start, end
        earliest = start + 1


@compiled
def _price(job: Job, work: Work, visits: int, aim: Aim) -> Price:
    """Of the trial. At a visit, orders that end go first, then those that it fills alone, then new ones."""
    for place in range(visits + 1):
        work.crossing[place] = work.opening[place] = work.passing[place] = 0
    spans, lateness = 0, 0.0
    for order in range(len(job.pressure)):
        start, end = work.trial.start[order], work.trial.end[order]
        spans += end - start
        lateness += job.pressure[order] * end
        if start == end:
            work.passing[start] = 1
        else:
            work.opening[start] += 1
            work.crossing[start + 1] += 1
            work.crossing[end] -= 1
    overflow = through = 0
    for place in range(visits):
        through += work.crossing[place]
        beyond = through + (work.opening[place] or work.passing[place]) - job.bins
        overflow += beyond if beyond > 0 else 0
    return Price(overflow, lateness, overflow + aim.span_price * spans + aim.lateness_price * lateness)


@compiled
def _splice(job: Job, work: Work, visits: int, splice: Splice) -> bool:
    """Makes the trial from the tour. False if some order is left without a rack."""
    tour, trial = work.tour, work.trial
    cut, length, put, flip, new = splice
    added = length if put != NEVER else 0
    for place in range(visits - length):
        trial.rack[place + added * (place >= put)] = tour.rack[place + length * (place >= cut)]
    for step in range(added):
        trial.rack[put + step] = (
            new if new != NONE else tour.rack[cut + (length - 1 - step if flip else step)]
        )
    for order in range(len(tour.start)):
        start = tour.start[order] - length * (tour.start[order] >= cut)
        end = tour.end[order] - length * (tour.end[order] >= cut)
        trial.start[order], trial.end[order] = start + added * (start >= put), end + added * (end >= put)
    _link_visits(work, visits - length + added)
    for step in range(length + (new != NONE)):
        rack = tour.rack[cut + step] if step < length else new
        for user in range(job.user_start[rack], job.user_start[rack + 1]):
            if not _choose_span(job, work, job.users[user], SPAN_NOISE):
                return False
    return True


@compiled
def _random_splice(job: Job, work: Work, visits: int) -> Splice:
    """Moves a visit or a run of them, turns a run round, or spends a repeated visit on another rack."""
    cut, length, flip, new = _below(work, visits), 1, False, NONE
    kind = _random(work)
    if kind < 0.25:
        length, flip = 1 + _below(work, visits - cut) // (1 + _below(work, 4)), kind < 0.17
    put = cut if kind < 0.1 else _below(work, visits - length + 1)
    if kind > 0.6:
        take = _below(work, len(job.take_order))
        order = job.take_order[take]
        beside = work.tour.start[order] + 1 if kind > 0.8 else work.tour.end[order]
        put, new = beside - (beside > cut), job.cell_rack[_random_cell(job, work, take)]
    return Splice(cut, length, put, flip, new)


@compiled
def _random_cell(job: Job, work: Work, take: int) -> int:
    first, end = job.cell_start[job.take_item[take]], job.cell_start[job.take_item[take] + 1]
    return int(first + _below(work, end - first))


@compiled
def _shift(job: Job, work: Work, take: int, cell: int) -> None:
    work.cell_free[work.take_cell[take]] += job.take_units[take]
    work.cell_free[cell] -= job.take_units[take]
    work.take_cell[take] = cell


@compiled
def _try_other_rack(job: Job, work: Work, visits: int, aim: Aim, ceiling: float) -> Price:
    """Gets a take from another rack's spare stock, or trades racks with another order's take."""
    take = other = job.movable[_below(work, len(job.movable))]
    home, cell = work.take_cell[take], _random_cell(job, work, take)
    if work.cell_free[cell] < job.take_units[take]:
        first, end = job.movable_start[job.take_item[take]], job.movable_start[job.take_item[take] + 1]
        other = job.movable[first + _below(work, end - first)]
        cell = work.take_cell[other]
    if cell == home:
        return Price(0, 0.0, math.inf)
    _shift(job, work, other, home)
    _shift(job, work, take, cell)
    if work.cell_free[home] >= 0 and work.cell_free[cell] >= 0:
        _copy(work.tour, work.trial, visits)
        _link_visits(work, visits)
        is_served = _choose_span(job, work, job.take_order[take], SPAN_NOISE)
        if is_served and _choose_span(job, work, job.take_order[other], SPAN_NOISE):
            price = _price(job, work, visits, aim)
            if price.cost < ceiling:
                return price
    _shift(job, work, other, cell)
    _shift(job, work, take, home)
    return Price(0, 0.0, math.inf)


@compiled
def _try_other_span(job: Job, work: Work, visits: int, aim: Aim) -> Price:
    _copy(work.tour, work.trial, visits)
    _link_visits(work, visits)
    _choose_span(job, work, _below(work, len(job.pressure)), visits * _random(work))
    return _price(job, work, visits, aim)


@compiled
def _try_splice(job: Job, work: Work, visits: int, aim: Aim, splice: Splice) -> Price:
    if not _splice(job, work, visits, splice):
        return Price(0, 0.0, math.inf)
    return _price(job, work, visits - (splice.put == NEVER), aim)


@entry_point
def anneal(job: Job, work: Work, visits: int, steps: int, aim: Aim) -> tuple[int, Price, int]:
    """Returns the tour's visits, its price and the steps made. It ends as soon as the aim is met."""
    if aim.drop_first:
        best, best_cost = 0, math.inf
        for place in range(visits):
            cost = _try_splice(job, work, visits, aim, Splice(place, 1, NEVER, False, NONE)).cost
            if cost < best_cost:
                best, best_cost = place, cost
        _try_splice(job, work, visits, aim, Splice(best, 1, NEVER, False, NONE))
        visits -= 1
        _copy(work.trial, work.tour, visits)
    _copy(work.tour, work.trial, visits)
    price, step = _price(job, work, visits, aim), 0
    while step < steps and (price.overflow or price.lateness >= aim.lateness_below):
        step += 1
        ceiling = price.cost - aim.temperature * math.log(_random(work))
        kind = _random(work)
        if kind < 0.05:
            offer = _try_other_span(job, work, visits, aim)
        elif kind < 0.3 and len(job.movable):
            offer = _try_other_rack(job, work, visits, aim, ceiling)
        else:
            offer = _try_splice(job, work, visits, aim, _random_splice(job, work, visits))
        if offer.cost < ceiling:
            price = offer
            _copy(work.trial, work.tour, visits)
    return visits, price, step

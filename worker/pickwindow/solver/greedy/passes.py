"""The passes of completion over a builder."""

import numpy as np

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.arrays import NONE, Flags, Floats, Ints
from pickwindow.solver.bounds.orders import most_of
from pickwindow.solver.greedy.builder import Builder
from pickwindow.solver.greedy.ranking import scarcity
from pickwindow.solver.greedy.state import LOOK
from pickwindow.solver.tiers import FIRST, OTHER

_FLOOR_ROUNDS = 50
_LEAST_PROMISE = 1.5  # orders
_RISK = 0.015  # the share of moves that may lose an order, at the start of a spell
_SPELLS = 6
_TRIES = 20  # moves for one waiting order before the next has its turn
_WORKLOAD_USE = 0.9  # on average, since some pickers draw heavier orders than others


def pick_tier(builder: Builder, tier: Flags, lower: Flags) -> None:
    """Picks as many orders of `tier` as it can. The `lower` orders make way if they must."""
    if not (tier & ~builder.picked).any() and not _split(builder, tier).any():
        return
    goal = most_of(builder.problem, tier, int((builder.picked & ~tier & ~lower).sum()))
    with builder.settings(split_below=FIRST):
        _construct(builder, tier)
        if (builder.picked & tier).sum() < goal and (builder.picked & lower).any():
            builder.unpick(lower)
            _construct(builder, tier)
        if _squeeze_in(builder, tier, goal):
            _construct(builder, tier)


def _split(builder: Builder, orders: Flags) -> Flags:
    return np.asarray(
        orders & builder.picked & builder.problem.whole & (builder.state.orders["home"] == NONE)
    )


def _construct(builder: Builder, tier: Flags) -> None:
    problem, waiting = builder.problem, tier & ~builder.picked
    if not waiting.any() or not builder.room.any():
        return
    line_count, greed = np.diff(problem.lines.start), _greed(builder, waiting)
    # Hard orders go first, while there is a choice of pickers. Easy ones follow their racks.
    queue = np.lexsort((-scarcity(problem), -line_count, -problem.urgency, greed))
    queue = queue[waiting[queue]]
    light = _light_enough(builder, queue)
    builder.line_up(light)
    if len(queue) > builder.room.sum() or len(light) < len(queue):
        with builder.settings(may_open=False):
            builder.construct(light)
        _send_best_racks(builder)
        builder.construct(light[np.lexsort((line_count[light], greed[light]))])
        builder.line_up(queue)
        queue = queue[np.lexsort((line_count[queue], greed[queue]))]  # the hard ones can now be left
    else:
        with builder.without(_spare_pickers(builder)):
            builder.construct(queue)
    builder.construct(queue)
    if builder.room.any() and not builder.picked[queue].all():  # placing looks at only so many holders
        builder.sweep(builder.allocation(), queue[~builder.picked[queue]])


def _light_enough(builder: Builder, queue: Ints) -> Ints:
    """The queue less its heaviest orders, which would use up the workload before the places are filled."""
    problem, room = builder.problem, builder.room
    spare = (problem.max_workload - builder.state.pickers["load"])[room > 0].sum()
    workloads = np.sort(problem.workload[queue])
    totals, counts = np.cumsum(workloads), np.arange(1, len(queue) + 1)
    # So many of the lightest can fill every place, whichever of them the racks choose.
    fitting = totals * np.minimum(1, room.sum() / counts) <= _WORKLOAD_USE * spare
    return np.asarray(queue[problem.workload[queue] <= workloads[max(1, fitting.sum()) - 1]])


def _spare_pickers(builder: Builder) -> Ints:
    """Those beyond the roomiest ones that can take every order. Fewer pickers can pool more stock."""
    problem, room = builder.problem, builder.room
    if problem.by_distance or problem.min_workload.any() or np.isfinite(problem.max_workload).any():
        return room[:0]
    by_room = np.argsort(-room, kind="stable")
    waiting = (~builder.picked & (problem.tier <= OTHER)).sum()
    spare = by_room[np.searchsorted(np.cumsum(room[by_room]), waiting) + 1 :]
    return np.asarray(spare[room[spare] == problem.capacity[spare]])


def _send_best_racks(builder: Builder) -> None:
    """With more orders than places, racks choose the orders: those that complete most go first."""
    hope = builder.state.racks["hope"]
    threshold = min(hope.max(), builder.room.max())
    while threshold >= _LEAST_PROMISE and builder.room.any() and not builder.is_spent:
        racks = np.flatnonzero(hope >= threshold)
        with builder.settings(threshold=threshold, part_credit=0.02, multi_credit=1, depth=LOOK):
            builder.deal_racks(racks[np.argsort(-hope[racks], kind="stable")])
        threshold *= 0.93


def _greed(builder: Builder, waiting: Flags) -> Floats:
    """What each order takes of the stock and the workload that are too little for all. Mostly 0."""
    problem, state = builder.problem, builder.state
    lines = problem.lines
    left = np.bincount(state.cells["sku"], state.cells["left"], lines.sku_count)
    demand = lines.total(waiting)
    price = np.maximum(demand - left, 0) / np.maximum(demand, 1)
    greed = np.bincount(lines.row, lines.units * price[lines.sku], len(lines)).astype(float)
    spare = (problem.max_workload - state.pickers["load"])[builder.room > 0].sum()
    expected = problem.workload[waiting].mean() * min(waiting.sum(), builder.room.sum())
    return np.asarray(greed + problem.workload * (expected > spare))


def _squeeze_in(builder: Builder, tier: Flags, goal: int) -> bool:
    """Pushes orders aside for those that still wait, and says whether it gave up short of the goal.

    A spell of moves that lose nothing comes first. Each later spell starts out by risking an order now
    and then, and is kept only if it ends better.
    """
    size = len(builder.state.lines) + len(builder.state.cells)
    spell = min(3000 * size, 3_000_000 + 20 * size)
    random = np.random.default_rng(abs(builder.problem.options.seed))
    if _push(builder, tier, goal, spell, 0, random):
        return False
    for _ in range(_SPELLS):
        if builder.is_spent:
            break
        worth, before = builder.tally["worth"], builder.snapshot()
        if _push(builder, tier, goal, spell, _RISK, random) and builder.tally["worth"] >= worth:
            return False
        if builder.tally["worth"] < worth:
            builder.restore(before)
        if builder.tally["worth"] <= worth:
            break
    return True


def _push(
    builder: Builder, tier: Flags, goal: int, work: int, risk: float, random: np.random.Generator
) -> bool:
    """Whether the goal was met within this much work. The risk falls to nothing on the way."""
    end, stake = builder.work + work, builder.state.orders["worth"][tier].max()
    while not builder.is_spent and builder.work < end:
        missing = max(0, goal - int((builder.picked & tier).sum()))
        wanted = np.flatnonzero((tier & ~builder.picked & (missing > 0)) | _split(builder, tier))
        if not len(wanted):
            return True
        queue = random.permutation(wanted)[: 20 + 4 * missing]
        anywhere, heat = np.full(len(queue), NONE), max(0, 1.25 * (end - builder.work) / work - 0.25)
        builder.line_up(queue[:0])
        builder.construct(queue)  # the last round may have freed stock
        queue = queue[~builder.picked[queue] | _split(builder, tier)[queue]]
        with builder.settings(tries=_TRIES, care=300, noise=0.03, stake=stake, risk=risk * heat**2):
            builder.mend(queue, anywhere[: len(queue)], anywhere[: len(queue)], work // 10)
        builder.tally["work"] += 10_000 + len(tier)  # for this loop itself
    return False


def shed_visits(builder: Builder) -> None:
    """Drops each visit whose orders can be filled from other visits, the least used first."""
    racks, pickers, takes = builder.visits()
    by_use = np.argsort(takes, kind="stable")
    work = 1_000_000 + 50 * len(builder.state.cells)
    with builder.settings(may_open=False, split_below=FIRST):
        builder.mend(np.zeros(len(racks), np.int64), pickers[by_use], racks[by_use], work)


def raise_floors(builder: Builder, movable: Flags) -> None:
    """Moves orders at random to pickers below their min_workload, for as long as that helps."""
    problem, orders = builder.problem, np.flatnonzero(movable)
    random = np.random.default_rng(abs(problem.options.seed))
    attainable = (problem.capacity > 0) & (problem.min_workload <= problem.max_workload)
    best, idle_rounds = (np.inf, np.inf), 0
    builder.line_up(orders[:0])
    for _ in range(_FLOOR_ROUNDS):
        short = (problem.min_workload - builder.state.pickers["load"]) * attainable
        below = np.flatnonzero(short > WORKLOAD_TOLERANCE)
        standing = (len(below), short[below].sum())
        best, idle_rounds = min(best, standing), 0 if standing < best else idle_rounds + 1
        if not len(below) or not len(orders) or idle_rounds == 5 or builder.is_spent:
            return
        pickers = np.repeat(below, 30)
        with builder.settings(minds_floors=True, care=300, split_below=FIRST):
            builder.mend(random.choice(orders, len(pickers)), pickers, np.full(len(pickers), NONE), 1_000_000)

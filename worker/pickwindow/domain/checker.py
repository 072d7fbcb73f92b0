"""Whether a plan keeps every rule of its window. Each rule is one function that yields its faults."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain, groupby

from pickwindow.domain.leftovers import Leftovers, Units, members, short_skus, units_taken
from pickwindow.domain.plan import Pick, PickerWork, Plan
from pickwindow.domain.window import WORKLOAD_TOLERANCE, Order, Window

# Solvers add workloads up in different orders, so their tolerance needs a margin here.
_OVERLOAD_TOLERANCE = 5 * WORKLOAD_TOLERANCE


def check_plan(window: Window, plan: Plan) -> list[str]:
    """What is wrong with the plan; nothing if it is valid. The options in force are the plan's."""
    case = _Case(replace(window, options=plan.options), plan)
    # The other rules look ids up, so they can only run once these hold.
    faults = [*each_picker_appears_once(case), *each_order_appears_once(case), *racks_are_known(case)]
    return faults or [fault for rule in RULES for fault in rule(case)]


class _Case:
    def __init__(self, window: Window, plan: Plan):
        self.window = window
        self.plan = plan
        self.orders = {order.id: order for order in window.orders}
        self.racks = {rack.id: rack for rack in window.racks}
        self.pickers = {picker.id: picker for picker in window.pickers}
        self.taken = units_taken(plan.pickers)

    @cached_property
    def waiting(self) -> list[Order]:
        return [self.orders[entry.order] for entry in self.plan.backlog]

    @cached_property
    def leftovers(self) -> Leftovers:
        return Leftovers(self.window, self.plan.pickers, self.waiting)


def each_picker_appears_once(case: _Case) -> Iterator[str]:
    return _once("picker", case.pickers, (work.id for work in case.plan.pickers))


def each_order_appears_once(case: _Case) -> Iterator[str]:
    picked = chain.from_iterable(work.orders for work in case.plan.pickers)
    return _once("order", case.orders, chain(picked, (entry.order for entry in case.plan.backlog)))


def _once(kind: str, given: Iterable[str], named: Iterable[str]) -> Iterator[str]:
    times = Counter(named)
    for name in given:
        if (count := times.pop(name, 0)) != 1:
            yield f"{kind} {name!r} " + (f"is in the plan {count} times" if count else "is not in the plan")
    for name in times:
        yield f"{kind} {name!r} is not in the snapshot"


def racks_are_known(case: _Case) -> Iterator[str]:
    for rack in dict.fromkeys(chain(*(work.racks for work in case.plan.pickers), case.taken)):
        if rack not in case.racks:
            yield f"rack {rack!r} is not in the snapshot"


def plan_names_its_window(case: _Case) -> Iterator[str]:
    for name, planned, given in (
        ("window_id", case.plan.window_id, case.window.window_id),
        ("site", case.plan.site, case.window.site),
    ):
        if planned != given:
            yield f"the plan's {name} is {planned!r}, the snapshot's is {given!r}"


def quantities_are_whole(case: _Case) -> Iterator[str]:
    for work in case.plan.pickers:
        for pick in work.picks:
            if not isinstance(pick.quantity, int) or pick.quantity < 1:
                yield f"order {pick.order!r} has a pick of {pick.quantity!r}, not a whole number of 1 or more"


def orders_are_filled(case: _Case) -> Iterator[str]:
    for work in case.plan.pickers:
        received: dict[str, Units] = defaultdict(dict)
        for pick in work.picks:
            units = received[pick.order]
            units[pick.sku] = units.get(pick.sku, 0) + pick.quantity
        for order in work.orders:
            got, wanted = received.pop(order, {}), case.orders[order].lines
            if got != wanted:
                sku = next(sku for sku in chain(wanted, got) if got.get(sku) != wanted.get(sku))
                yield f"order {order!r} gets {got.get(sku, 0)} of SKU {sku!r}, not {wanted.get(sku, 0)}"
        for order in received:
            yield f"picker {work.id!r} picks for order {order!r}, which is not one of its orders"


def racks_hold_the_picks(case: _Case) -> Iterator[str]:
    for rack, taken in case.taken.items():
        stock = case.racks[rack].stock
        for sku, units in taken.items():
            if units > stock.get(sku, 0):
                yield f"rack {rack!r} gives {units} of SKU {sku!r} but holds {stock.get(sku, 0)}"


def max_pickers_per_rack(case: _Case) -> Iterator[str]:
    limit = case.plan.options.max_pickers_per_rack
    pickers = Counter(rack for work in case.plan.pickers for rack in dict.fromkeys(work.racks))
    for rack, count in pickers.items():
        if count > limit:
            yield f"rack {rack!r} goes to {count} pickers; max_pickers_per_rack is {limit}"


def capacity(case: _Case) -> Iterator[str]:
    for work in case.plan.pickers:
        if len(work.orders) > (limit := case.pickers[work.id].capacity):
            yield f"picker {work.id!r} has {len(work.orders)} orders; its capacity is {limit}"


def max_workload(case: _Case) -> Iterator[str]:
    for work in case.plan.pickers:
        if (limit := case.pickers[work.id].max_workload) is not None:
            load = math.fsum(case.orders[order].work for order in work.orders)
            if load > limit + _OVERLOAD_TOLERANCE:
                yield f"picker {work.id!r} has a workload of {load}; its max_workload is {limit}"


def zones(case: _Case) -> Iterator[str]:
    for work in case.plan.pickers:
        if (zone := case.pickers[work.id].zone) is not None:
            for rack in dict.fromkeys(work.racks):
                if (home := case.racks[rack].zone) not in (None, zone):
                    yield f"rack {rack!r} of zone {home!r} goes to picker {work.id!r} in zone {zone!r}"


def pins(case: _Case) -> Iterator[str]:
    for work in case.plan.pickers:
        for order in work.orders:
            if (pin := case.orders[order].pinned_to) not in (None, work.id):
                yield f"order {order!r} is pinned to picker {pin!r} but goes to {work.id!r}"
        for rack in dict.fromkeys(work.racks):
            if (pin := case.racks[rack].pinned_to) not in (None, work.id):
                yield f"rack {rack!r} is pinned to picker {pin!r} but goes to {work.id!r}"


def racks_follow_the_picks(case: _Case) -> Iterator[str]:
    for work in case.plan.pickers:
        if list(work.racks) != [rack for rack, _ in groupby([pick.rack for pick in work.picks])]:
            yield f"picker {work.id!r}: racks does not list the racks as its picks meet them"


def racks_return_only_for_bins(case: _Case) -> Iterator[str]:
    for work in case.plan.pickers:
        if case.pickers[work.id].bins is None:
            for rack, count in Counter(work.racks).items():
                if count > 1:
                    yield f"rack {rack!r} comes {count} times to picker {work.id!r}, whose bins are unlimited"


def bins(case: _Case) -> Iterator[str]:
    for work in case.plan.pickers:
        if (limit := case.pickers[work.id].bins) is not None and (peak := most_open(work.picks)) > limit:
            yield f"picker {work.id!r} has {peak} orders open at once; its bins are {limit}"


def most_open(picks: tuple[Pick, ...]) -> int:
    """An order is open from its first pick to its last."""
    last = {pick.order: place for place, pick in enumerate(picks)}
    peak, open_orders = 0, set()
    for place, pick in enumerate(picks):
        open_orders.add(pick.order)
        peak = max(peak, len(open_orders))
        if last[pick.order] == place:
            open_orders.remove(pick.order)
    return peak


def single_rack(case: _Case) -> Iterator[str]:
    """Under that strategy an order is split only when no visiting rack could still give it whole."""
    if case.plan.options.strategy == "single_rack":
        for work in case.plan.pickers:
            yield from _needless_splits(case, work)


def _needless_splits(case: _Case, work: PickerWork) -> Iterator[str]:
    sources: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for pick in work.picks:
        sources[pick.order][pick.rack][pick.sku] += pick.quantity
    split = [case.orders[order] for order in work.orders if len(sources[order]) > 1]
    holders: dict[str, list[str]] = {sku: [] for order in split for sku in order.lines}
    for rack in dict.fromkeys(work.racks):
        stock, taken = case.racks[rack].stock, case.taken.get(rack, {})
        for sku in holders.keys() & stock.keys():
            if stock[sku] > taken.get(sku, 0):
                holders[sku].append(rack)
    for order in split:
        for rack in [*sources[order.id], *min((holders[sku] for sku in order.lines), key=len)]:
            stock, taken, own = case.racks[rack].stock, case.taken.get(rack, {}), sources[order.id][rack]
            free = {sku: stock.get(sku, 0) - taken.get(sku, 0) + own[sku] for sku in order.lines}
            if not short_skus(order, free):
                yield f"order {order.id!r} is split, yet rack {rack!r} could give it whole"
                break


def no_waiting_order_fits(case: _Case) -> Iterator[str]:
    for order in case.waiting:
        pickers = case.leftovers.open_to(order)
        if pickers and (able := case.leftovers.at_hand.filling(order, pickers)):
            picker = case.window.pickers[next(members(able))]
            yield f"order {order.id!r} waits, yet picker {picker.id!r} has room and stock for it"


def reasons_are_true(case: _Case) -> Iterator[str]:
    for entry, order in zip(case.plan.backlog, case.waiting, strict=True):
        if objection := _objection(case.leftovers, order, entry.reason):
            yield f"order {order.id!r} waits as {entry.reason!r}, but {objection}"
        if entry.skus and (strangers := [sku for sku in entry.skus if sku not in order.lines]):
            yield f"order {order.id!r} is said to wait for SKU {strangers[0]!r}, which it does not ask for"


def _objection(leftovers: Leftovers, order: Order, reason: str) -> str | None:
    """Other planners may have reasons of their own. Those only have to agree with the stock."""
    if missing := short_skus(order, leftovers.in_stock):
        return None if reason == "out_of_stock" else f"all racks together are short of SKU {missing[0]!r}"
    match reason:
        case "out_of_stock":
            return "the racks together can fill it"
        case "stock_taken" if not short_skus(order, leftovers.left):
            return "the stock that is left can fill it"
        case "no_capacity" if leftovers.open_to(order):
            return "a picker has room for it"
        case "pin_not_met" if order.pinned_to is None:
            return "it has no pin"
        case "stock_out_of_reach" if short_skus(order, leftovers.left):
            return "its stock is taken"
        case "stock_out_of_reach" if leftovers.in_reach.filling(order, leftovers.open_to(order)):
            return "a picker with room could get its stock"
        case "racks_not_chosen" if not leftovers.in_reach.filling(order, leftovers.open_to(order)):
            return "no picker with room could get its stock"
    return None


def stats_are_true(case: _Case) -> Iterator[str]:
    works, stats = case.plan.pickers, case.plan.stats
    visits = sum(len(work.racks) for work in works)
    units = sum(sum(taken.values()) for taken in case.taken.values())
    for name, stated, true in (
        ("racks_used", stats.racks_used, len(case.taken)),
        ("rack_visits", stats.rack_visits, visits),
        ("orders_picked", stats.orders_picked, sum(len(work.orders) for work in works)),
        ("units_picked", stats.units_picked, units),
        ("must_pick_missed", stats.must_pick_missed, sum(map(case.window.is_must_pick, case.waiting))),
    ):
        if stated != true:
            yield f"stats.{name} is {stated}, the plan gives {true}"
    pile_on = units / visits if visits else 0.0
    if not math.isclose(stats.pile_on, pile_on, abs_tol=0.0051):  # it may be rounded to two places
        yield f"stats.pile_on is {stats.pile_on}, the plan gives {pile_on:.3f}"


def distance_is_true(case: _Case) -> Iterator[str]:
    if (stated := case.plan.stats.distance) is None:
        return
    trips = [
        case.racks[rack].distance_to(case.pickers[work.id])
        for work in case.plan.pickers
        for rack in set(work.racks)
    ]
    if None in trips:
        yield f"stats.distance is {stated}, but the snapshot does not give every distance"
    elif not math.isclose(stated, true := math.fsum(filter(None, trips)), abs_tol=0.0051):
        yield f"stats.distance is {stated}, the plan gives {true}"


def bounds_are_on_the_right_side(case: _Case) -> Iterator[str]:
    """The first stage minimises and the second maximises."""
    for stage in case.plan.stats.stages:
        if stage.bound is None:
            continue
        if stage.objective is None:
            yield f"stage {stage.name} has a bound but no objective"
        elif (stage.bound - stage.objective) * (-1 if stage.name == "second_stage" else 1) > 1e-6:
            yield f"stage {stage.name}: the objective {stage.objective} is past its bound {stage.bound}"


RULES = (
    plan_names_its_window,
    quantities_are_whole,
    orders_are_filled,
    racks_hold_the_picks,
    max_pickers_per_rack,
    capacity,
    max_workload,
    zones,
    pins,
    racks_follow_the_picks,
    racks_return_only_for_bins,
    bins,
    single_rack,
    no_waiting_order_fits,
    reasons_are_true,
    stats_are_true,
    distance_is_true,
    bounds_are_on_the_right_side,
)

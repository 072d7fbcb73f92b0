import random
from collections import Counter
from dataclasses import replace
from typing import get_args

from pickwindow.domain.balance import balanced
from pickwindow.domain.checker import check_plan
from pickwindow.domain.plan import BacklogEntry, Reason, Stage
from pickwindow.domain.window import Order, Picker, Rack
from pickwindow.solver.plan import plan_of
from tests.domain.cases import NOON, mixed_window, random_works, window_of, work_of


def reason_by_definition(window, plan, order):
    """Picker by picker and rack by rack, with none of the product's shortcuts. None if the order fits."""
    left = {rack.id: Counter(rack.stock) for rack in window.racks}
    for pick in (pick for work in plan.pickers for pick in work.picks):
        left[pick.rack][pick.sku] -= pick.quantity
    workload = {order.id: order.work for order in window.orders}
    sent = Counter(rack for work in plan.pickers for rack in set(work.racks))
    free = [rack for rack in window.racks if sent[rack.id] < window.options.max_pickers_per_rack]
    open_and_waiting = [o for o in window.orders if o.bin and o.id in {entry.order for entry in plan.backlog}]
    with_room = [
        (picker, set(work.racks))
        for picker, work in zip(balanced(window), plan.pickers, strict=True)
        if len(work.orders) < picker.capacity
        and sum(map(workload.get, work.orders)) + order.work <= (picker.max_workload or 1e9) + 1e-9
        and picker.may_take(order)
        and (order.bin or sum(o.pinned_to == picker.id for o in open_and_waiting) < (picker.bins or 1e9))
    ]
    asked = [picker for picker in window.pickers if picker.id == order.pinned_to] or window.pickers

    def fills(racks):
        return sum((left[rack] for rack in racks), Counter()) >= Counter(order.lines)

    if any(fills(racks) for _, racks in with_room):
        return None
    if not sum((Counter(rack.stock) for rack in window.racks), Counter()) >= Counter(order.lines):
        return "out_of_stock"
    if order.needs and not any(order.needs <= picker.skills for picker in asked):
        return "no_skill"
    if order.pinned_to:
        return "pin_not_met"
    if not fills(left):
        return "stock_taken"
    if any(
        fills(racks | {rack.id for rack in free if rack.may_visit(picker)}) for picker, racks in with_room
    ):
        return "racks_not_chosen"
    return "stock_out_of_reach" if with_room else "no_capacity"


def test_any_valid_work_becomes_a_valid_plan_with_true_reasons():
    reasons = Counter()
    for seed in range(600):
        rng = random.Random(seed)
        window = mixed_window(rng)
        plan = plan_of(window, random_works(rng, window))
        assert check_plan(window, plan) == [], seed
        orders = {order.id: order for order in window.orders}
        for entry in plan.backlog:
            assert entry.reason == reason_by_definition(window, plan, orders[entry.order]), seed
            assert entry.skus or entry.reason in ("no_capacity", "pin_not_met", "no_skill"), seed
            reasons[entry.reason] += 1
    assert all(reasons[reason] > 20 for reason in get_args(Reason) if reason != "invalid"), reasons


def test_entries_name_what_holds_the_order_up():
    orders = [{"A": 1}, {"B": 1, "Z": 1}, {"A": 1, "B": 1}, {"B": 1, "C": 1}, {"C": 1, "D": 1}]
    orders += [Order("o5", {"D": 1}, pinned_to="p0"), Order("o6", {"B": 1}, pinned_to="p1")]
    racks = [{"A": 1, "B": 1}, {"C": 1}, Rack("r2", {"D": 1}, zone="x")]
    window = window_of(orders, racks, [Picker("p0", 9, zone="y"), 0])
    *entries, clash, full = plan_of(window, [work_of("p0", "o0 r0 A")]).backlog
    assert entries == [
        BacklogEntry("o1", "out_of_stock", ("Z",)),
        BacklogEntry("o2", "stock_taken", ("A",)),
        BacklogEntry("o3", "racks_not_chosen", ("C",)),
        BacklogEntry("o4", "stock_out_of_reach", ("D",)),
    ]
    assert clash.skus == ("D",)
    assert "another zone" in clash.detail
    assert full.detail == "Picker 'p1' has no room for it."


def test_entries_have_the_due_time_and_the_wait_and_invalid_orders_their_cause():
    window = window_of([Order("old", {"Z": 1}, due_at=NOON, windows_waited=2)], [], [1])
    window = replace(window, invalid_orders={"bad": "Found 0."})
    plan = plan_of(window, [])
    assert plan.backlog == (
        BacklogEntry("old", "out_of_stock", ("Z",), due_at=NOON, windows_waited=2),
        BacklogEntry("bad", "invalid", detail="Found 0."),
    )
    assert check_plan(window, plan) == []


def test_status_stages_and_seconds_come_from_the_solver():
    window, works = window_of([{"A": 1}], [{"A": 1}], [1]), [work_of("p0", "o0 r0 A")]
    stages = (Stage("rack_reduction", 2), Stage("first_stage", 3, 1, 1))
    plan = plan_of(window, works, stages, proved=True, seconds=5)
    assert (plan.status, plan.stats.stages, plan.warnings) == ("optimal", stages, ())
    assert plan.stats.solve_seconds > 5
    assert plan_of(window, works).status == "feasible"

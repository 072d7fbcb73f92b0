import random
from collections import Counter
from dataclasses import replace
from typing import get_args

from pickwindow.domain.checker import check_plan
from pickwindow.domain.plan import BacklogEntry, Reason, Stage
from pickwindow.domain.window import Order, Picker, Rack
from pickwindow.solver.problem import Problem
from tests.plans.cases import allocation_of, mixed_window, plan_of, random_allocation, window_of


def reason_by_definition(window, plan, order):
    """Picker by picker and rack by rack, with none of the product's shortcuts. None if the order fits."""
    left = {rack.id: Counter(rack.stock) for rack in window.racks}
    for pick in (pick for work in plan.pickers for pick in work.picks):
        left[pick.rack][pick.sku] -= pick.quantity
    work_of = {order.id: order.work for order in window.orders}
    sent = Counter(rack for work in plan.pickers for rack in set(work.racks))
    free = [rack for rack in window.racks if sent[rack.id] < window.options.max_pickers_per_rack]
    with_room = [
        (picker, set(work.racks))
        for picker, work in zip(window.pickers, plan.pickers, strict=True)
        if len(work.orders) < picker.capacity
        and sum(map(work_of.get, work.orders)) + order.work <= (picker.max_workload or 1e9) + 1e-9
        and order.pinned_to in (None, picker.id)
    ]

    def fills(racks):
        return sum((left[rack] for rack in racks), Counter()) >= Counter(order.lines)

    if any(fills(racks) for _, racks in with_room):
        return None
    if not sum((Counter(rack.stock) for rack in window.racks), Counter()) >= Counter(order.lines):
        return "out_of_stock"
    if order.pinned_to:
        return "pin_not_met"
    if not fills(left):
        return "stock_taken"
    if any(
        fills(racks | {rack.id for rack in free if rack.may_visit(picker)}) for picker, racks in with_room
    ):
        return "racks_not_chosen"
    return "stock_out_of_reach" if with_room else "no_capacity"


def test_any_feasible_allocation_becomes_a_valid_plan_with_true_reasons():
    reasons = Counter()
    for seed in range(400):
        rng = random.Random(seed)
        window = mixed_window(rng)
        allocation = random_allocation(rng, Problem.of(window))
        plan = plan_of(window, allocation, effort=rng.choice([0, 0.003]))
        assert check_plan(window, plan) == [], seed
        for order, picker in zip(window.orders, allocation.order_picker, strict=True):
            assert picker < 0 or order.id in plan.pickers[picker].orders, seed
        orders = {order.id: order for order in window.orders}
        for entry in plan.backlog:
            assert entry.reason == reason_by_definition(window, plan, orders[entry.order]), seed
            assert entry.skus or entry.reason in ("no_capacity", "pin_not_met"), seed
            reasons[entry.reason] += 1
    assert all(reasons[reason] > 20 for reason in get_args(Reason)), reasons


def test_the_last_place_goes_to_the_most_pressing_order_that_fits():
    window = window_of([{"A": 1}, {"A": 1}, Order("o2", {"A": 1}, windows_waited=1)], [{"A": 3}], [2])
    plan = plan_of(window, allocation_of([0, -1, -1], [(0, 0)]))
    assert plan.pickers[0].orders == ("o2", "o0")


def test_entries_name_what_holds_the_order_up():
    orders = [{"A": 1}, {"B": 1, "Z": 1}, {"A": 1, "B": 1}, {"B": 1, "C": 1}, {"C": 1, "D": 1}]
    orders += [Order("o5", {"D": 1}, pinned_to="p0"), Order("o6", {"B": 1}, pinned_to="p1")]
    racks = [{"A": 1, "B": 1}, {"C": 1}, Rack("r2", {"D": 1}, zone="x")]
    window = window_of(orders, racks, [Picker("p0", 9, zone="y"), 0])
    *entries, clash, full = plan_of(window, allocation_of([0] + [-1] * 6, [(0, 0)])).backlog
    assert entries == [
        BacklogEntry("o1", "out_of_stock", ("Z",)),
        BacklogEntry("o2", "stock_taken", ("A",)),
        BacklogEntry("o3", "racks_not_chosen", ("C",)),
        BacklogEntry("o4", "stock_out_of_reach", ("D",)),
    ]
    assert clash.skus == ("D",)
    assert "another zone" in clash.detail
    assert full.detail == "Picker 'p1' has no room for it."


def test_each_kind_of_trouble_makes_one_warning():
    orders = [Order(f"m{number}", {"Z": 1}, must_pick=True) for number in range(50)]
    orders += [Order("lost", {"A": 1}, pinned_to="gone"), Order("stuck", {"A": 1}, pinned_to="p1")]
    racks = [Rack("r0", {"A": 9}, "gone"), Rack("r1", {}, "p0", "x"), Rack("r2", {}, "p1")]
    window = window_of(
        [*orders, {"A": 2}], racks, [Picker("p0", 1, "y", min_workload=1), 0], strategy="singles_later"
    )
    plan = plan_of(replace(window, warnings=("read",)), allocation_of([-1] * 53, []), warnings=("solved",))
    assert plan.warnings == (
        "read",
        "solved",
        "Must-pick orders left in the backlog (50): 'm0', 'm1', 'm2', 'm3', 'm4' and 45 more.",
        "Orders pinned to a picker that is not in the snapshot (1): 'lost'.",
        "Pinned orders that their picker cannot take (1): 'stuck'.",
        "Racks left unused, being pinned to a picker that is not in the snapshot (1): 'r0'.",
        "Racks left unused, being pinned to a picker in another zone (1): 'r1'.",
        "Racks left unused, being pinned to a picker with a capacity of 0 (1): 'r2'.",
        "Pickers below their min_workload (1): 'p0'.",
        "First-stage orders left in the backlog (1): 'o52'.",
    )
    assert plan.stats.must_pick_missed == 50


def test_an_ordinary_backlog_is_no_cause_for_a_warning():
    plan = plan_of(window_of([{"A": 1}] * 2, [{"A": 2}], [1]), allocation_of([0, -1], [(0, 0)]))
    assert (len(plan.backlog), plan.warnings) == (1, ())


def test_status_stages_and_seconds_come_from_the_draft():
    window, allocation = window_of([{"A": 1}], [{"A": 1}], [1]), allocation_of([0], [(0, 0)])
    stages = (Stage("rack_reduction", 2), Stage("first_stage", 3, 1, 1))
    plan = plan_of(window, allocation, stages=stages, proved=True)
    assert (plan.status, plan.stats.stages, plan.warnings) == ("optimal", stages, ())
    assert plan.stats.solve_seconds > 5
    assert plan_of(window, allocation).status == "feasible"

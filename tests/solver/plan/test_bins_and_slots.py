from pickwindow.domain.checker import check_plan
from pickwindow.domain.plan import Pick
from pickwindow.domain.window import Order, Picker, Rack
from pickwindow.solver.plan import plan_of
from tests.domain.cases import window_of, work_of


def picks_of(window, *works):
    plan = plan_of(window, works)
    assert check_plan(window, plan) == []
    return [pick for work in plan.pickers for pick in work.picks]


def test_within_a_visit_orders_end_before_others_start():
    orders = [{"A": 1, "B": 1}, {"B": 1, "C": 1}, {"B": 1}]
    window = window_of(orders, [{"A": 1}, {"B": 3}, {"C": 1}], [Picker("p", 3, bins=1)])

    picks = picks_of(window, work_of("p", "o0 r0 A", "o1 r1 B", "o2 r1 B", "o0 r1 B", "o1 r2 C"))

    assert [(pick.order, pick.bin) for pick in picks] == [
        ("o0", 1),
        ("o0", 1),
        ("o2", 1),
        ("o1", 1),
        ("o1", 1),
    ]


def test_an_open_order_keeps_its_bin_until_it_is_done_and_for_good_if_it_waits():
    waits, ends = (
        Order("waits", {"Z": 1}, pinned_to="p", bin=1),
        Order("ends", {"B": 1}, pinned_to="p", bin=2),
    )
    window = window_of(
        [waits, ends, {"A": 1, "C": 1}, {"C": 1, "D": 1}], [{s: 2} for s in "ABCD"], [Picker("p", 9, bins=3)]
    )

    picks = picks_of(window, work_of("p", "o2 r0 A", "ends r1 B", "o3 r3 D", "o2 r2 C", "o3 r2 C"))

    assert {pick.order: pick.bin for pick in picks} == {"o2": 3, "ends": 2, "o3": 2}


def test_without_bins_and_slots_the_picks_stay_as_they_are():
    work = work_of("p0", "o0 r0 A", "o1 r0 A", "o0 r1 B")

    assert picks_of(window_of([{"A": 1, "B": 1}, {"A": 1}], [{"A": 2}, {"B": 1}], [2]), work) == list(
        work.picks
    )


def test_a_pick_is_split_over_slots_only_where_none_has_enough_also_across_pickers():
    rack = Rack("r", {"A": 7}, slots={"A": {"top": 1, "low": 4, None: 2}})
    window = window_of([{"A": 3}, {"A": 4}], [rack], [1, 1], max_pickers_per_rack=2)

    picks = picks_of(window, work_of("p0", Pick("o0", "r", "A", 3)), work_of("p1", Pick("o1", "r", "A", 4)))

    assert [(pick.order, pick.slot, pick.quantity) for pick in picks] == [
        ("o0", "low", 3), ("o1", None, 2), ("o1", "top", 1), ("o1", "low", 1)
    ]  # fmt: skip


def test_work_that_needs_too_many_bins_or_units_is_left_for_the_checker_to_find():
    racks = [Rack("r0", {"A": 1}, slots={"A": {"top": 1}}), {"B": 2}]
    window = window_of([{"A": 1, "B": 1}] * 2, racks, [Picker("p", 2, bins=1)])

    faults = check_plan(window, plan_of(window, [work_of("p", "o0 r0 A", "o1 r0 A", "o0 r1 B", "o1 r1 B")]))

    assert all(any(words in fault for fault in faults) for words in ("open at once", "from slot 'top'"))

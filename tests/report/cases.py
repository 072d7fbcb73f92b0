"""A window that is small enough to check by hand, with ids that try to be markup."""

from dataclasses import replace

from pickwindow.domain.plan import BacklogEntry, Pick, PickerWork, Plan, Stage, Stats
from pickwindow.domain.window import Options, Order, Picker, Position, Rack, Window

MARKUP = "</script><!--<img src=x onerror=\"document.title='run'\">$style"

WINDOW = Window(
    MARKUP,
    orders=(
        Order("007", {"A": 2, MARKUP: 1}),
        Order(MARKUP, {"A": 1}),
        Order("late", {"GONE": 1, "RARE": 2}, must_pick=True),
        Order("later", {"GONE": 3}),
        *(Order(f"extra-{number}", {"A": 1}) for number in range(30)),
    ),
    racks=(
        Rack("r1", {"A": 3}, position=Position(0, 5)),
        Rack(MARKUP, {MARKUP: 1}, position=Position(4, 5)),
        Rack("idle", {"A": 9, "RARE": 1}, position=Position(8, 5)),
    ),
    pickers=(Picker("__proto__", 2, position=Position(4, 0)), Picker(MARKUP, 0)),
    site=MARKUP,
)
PLAN = Plan(
    MARKUP,
    MARKUP,
    "feasible",
    Options(),
    pickers=(
        PickerWork(
            "__proto__",
            ("007", MARKUP),
            ("r1", MARKUP),
            (Pick("007", "r1", "A", 2), Pick(MARKUP, "r1", "A", 1), Pick("007", MARKUP, MARKUP, 1)),
        ),
        PickerWork(MARKUP, (), (), ()),
    ),
    backlog=(
        *(BacklogEntry(f"extra-{number}", "no_capacity", (), MARKUP) for number in range(30)),
        BacklogEntry("later", "out_of_stock", ("GONE",)),
        BacklogEntry("late", "out_of_stock", ("GONE", "RARE")),
    ),
    warnings=(MARKUP,),
    stats=Stats(2, 2, 2, 4, 2.0, 0.1, (Stage("first_stage", 0.1, 2, 1),), must_pick_missed=1),
)


def plan_with(trips, orders):
    return replace(PLAN, stats=replace(PLAN.stats, rack_visits=trips, orders_picked=orders))

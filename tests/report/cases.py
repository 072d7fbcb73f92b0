"""A window that is small enough to check by hand, with ids that try to be markup."""

from datetime import UTC, datetime, timedelta

from pickwindow.domain.figures import stats_of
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

END = datetime(2027, 3, 15, 10, 15, tzinfo=UTC)
# One picker with two bins. "near" is there already, and comes back once "big" has freed its bin.
SHIFT = Window(
    "w",
    orders=(
        Order("big", {"A": 1, "B": 1}, pinned_to="p", bin=2),
        Order("pair", {"A": 1, "B": 1}),
        Order("one", {"A": 1}),
        Order("undated", {"GONE": 1}, windows_waited=3),
        Order("noon", {"A": 1}, due_at=END + timedelta(minutes=105)),
        Order("soon", {"A": 1}, due_at=END + timedelta(minutes=5), windows_waited=1),
        Order("overdue", {"GONE": 1}, due_at=END - timedelta(minutes=20), windows_waited=2),
    ),
    racks=(Rack("near", {"A": 9}, at="p"), Rack("far", {"B": 9})),
    pickers=(Picker("p", 3, bins=2),),
    ends_at=END,
    invalid_orders={"broken": "Found 0."},
)
_PICKS = (
    Pick("big", "near", "A", 1, 2),
    Pick("pair", "near", "A", 1, 1),
    Pick("big", "far", "B", 1, 2),
    Pick("pair", "far", "B", 1, 1),
    Pick("one", "near", "A", 1, 1),
)
_WORK = PickerWork("p", ("big", "pair", "one"), ("near", "far", "near"), _PICKS)
SHIFT_PLAN = Plan(
    "w",
    "default",
    "optimal",
    Options(),
    (_WORK,),
    (
        BacklogEntry("broken", "invalid", (), "Found 0."),
        BacklogEntry("undated", "out_of_stock", ("GONE",)),
        BacklogEntry("noon", "no_capacity"),
        BacklogEntry("soon", "no_capacity"),
        BacklogEntry("overdue", "out_of_stock", ("GONE",)),
    ),
    (),
    stats_of(SHIFT, [_WORK]),
)

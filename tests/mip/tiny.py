"""Tiny random windows that mix every rule."""

from datetime import UTC, datetime, timedelta
from random import Random

from pickwindow.domain.window import Options, Order, Picker, Position, Rack, Window

STRATEGIES = ("all", "singles_later", "single_rack", "urgent")
ENDS_AT = datetime(2026, 1, 1, 12, tzinfo=UTC)


def tiny_window(seed: int, huge: bool = False, **options) -> Window:
    """With `huge`, most quantities are near a multiple of 250 million, so that one unit can decide."""
    random = Random(seed)
    rule_share = random.choice((0, 0.15, 0.35))
    skus = "abcd"[: random.randint(2, 4)]
    picker_ids = [f"p{number}" for number in range(random.choice((1, 2, 2, 2, 3)))]
    is_crowded = len(picker_ids) == 3

    def maybe(*values):
        return random.choice(values) if random.random() < rule_share else None

    def units_by_sku(sku_count, quantities):
        units = {sku: random.choice(quantities) for sku in random.sample(skus, sku_count)}
        if huge and random.random() < 0.7:
            return {sku: count * 250_000_000 - random.randint(0, 1) for sku, count in units.items()}
        return units

    def position():
        return Position(random.randint(0, 6) / 2, random.randint(0, 3) * 1.1)

    orders = tuple(
        Order(
            f"o{number}",
            units_by_sku(random.choice((1, 1, 2)), (1, 1, 1, 2, 3)),
            must_pick=random.random() < 0.15,
            due_at=maybe(*(ENDS_AT + timedelta(hours=hours) for hours in (0, 1, 2))),
            windows_waited=maybe(1, 2, 4) or 0,
            workload=maybe(0, 0.1, 0.2, 1.5),
            pinned_to=maybe(*picker_ids, "absent", None, None),
        )
        for number in range(random.randint(2, 4 if is_crowded else 5))
    )
    racks = tuple(
        Rack(
            f"r{number}",
            units_by_sku(random.randint(1, min(3, len(skus))), (1, 1, 2, 3, 4)),
            pinned_to=maybe(*picker_ids, None),
            zone=maybe("north", "south"),
            position=position(),
            distances={picker: 0.7 for picker in picker_ids if maybe(True)},
        )
        for number in range(random.randint(2, 3 if is_crowded else 4))
    )
    work_unit = 250_000_000 if huge else 1
    pickers = tuple(
        Picker(
            picker,
            random.choice((0, 1, 2, 2, 2, 3, 3, 5)),
            zone=maybe("north", "south"),
            position=position(),
            max_workload=maybe(3 * work_unit, 4.5 * work_unit),
            min_workload=maybe(0.3, work_unit, 3 * work_unit),
        )
        for picker in picker_ids
    )
    weights = maybe((1, 2), (1, 0.6), (2, 1))
    drawn = {
        "strategy": random.choice(STRATEGIES),
        "objective": random.choice(("racks", "racks", "distance")),
        "max_pickers_per_rack": random.choice((1, 1, 2)),
        "combined": random.random() < 0.2 or weights is not None,
        "rack_weight": weights and weights[0],
        "order_weight": weights and weights[1],
    }
    return Window(f"tiny-{seed}", orders, racks, pickers, options=Options(**drawn | options), ends_at=ENDS_AT)

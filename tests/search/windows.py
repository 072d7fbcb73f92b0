"""Mid-sized windows that mix every rule."""

import random
from dataclasses import replace

from pickwindow.domain.window import Options, Position
from pickwindow.lab.generator import generate_window

STRATEGIES = ("all", "singles_later", "single_rack", "urgent")


def plain_window(orders=120, skus=150, racks=60, pickers=4, backlog_factor=1, **options):
    window = generate_window(orders, skus, racks, pickers, seed=1, backlog_factor=backlog_factor)
    return replace(window, options=Options(**options))


def mixed_window(seed, orders=60, **options):
    rng = random.Random(seed)
    window = generate_window(orders, 2 * orders, orders // 2, 4, seed=seed, backlog_factor=rng.choice([1, 2]))
    has = {rule: rng.random() < 0.5 for rule in ("pins", "zones", "limits", "floors", "sharing", "distance")}
    ids = [picker.id for picker in window.pickers]

    def pin():
        return rng.choice(ids) if has["pins"] and rng.random() < 0.08 else None

    def place():
        zone = rng.choice(["a", "b", None]) if has["zones"] else None
        return {"zone": zone, "position": Position(rng.randint(0, 30), rng.randint(0, 30))}

    def limits(picker):
        return {
            "max_workload": picker.capacity * rng.uniform(1.3, 2) if has["limits"] else None,
            "min_workload": picker.capacity * 0.8 if has["floors"] else None,
        }

    chosen = {
        "strategy": STRATEGIES[seed % 4],
        "objective": "distance" if has["distance"] else "racks",
        "max_pickers_per_rack": rng.choice([2, 3]) if has["sharing"] else 1,
    }
    return replace(
        window,
        orders=tuple(
            replace(order, must_pick=rng.random() < 0.15, pinned_to=pin(), windows_waited=rng.randint(0, 2))
            for order in window.orders
        ),
        racks=tuple(replace(rack, pinned_to=pin(), **place()) for rack in window.racks),
        pickers=tuple(replace(picker, **place(), **limits(picker)) for picker in window.pickers),
        options=Options(**chosen | options),
    )

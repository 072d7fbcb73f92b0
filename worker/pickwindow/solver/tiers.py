"""Which orders go before which: the strategies, must-pick orders, pins and urgency."""

import math
from collections.abc import Sequence

import numpy as np

from pickwindow.domain.window import Order, Window
from pickwindow.solver.arrays import Flags, Floats, Ints, Table
from pickwindow.solver.jit import entry_point

MUST = 0
PINNED = 1  # work under way is not dropped to save a rack
FIRST = 2  # the rest of the strategy's first-stage orders
OTHER = 3
OUT_OF_STOCK = 4


def classify(window: Window, lines: Table, stock: Table) -> tuple[Ints, Flags]:
    """Each order's tier, and whether it is to be picked from one rack."""
    strategy = window.options.strategy
    several_units = np.array([order.units > 1 for order in window.orders], bool)
    whole = np.zeros(len(lines), bool)
    if strategy == "single_rack":
        first = np.zeros(len(lines), bool)
        _flag_one_rack_orders(
            lines.start, lines.sku, lines.units, stock.start, stock.sku, stock.units, stock.row,
            *stock.by_sku, first,
        )  # fmt: skip
        whole = first & several_units
    elif strategy == "singles_later":
        first = several_units
    else:
        first = np.full(len(lines), strategy in ("all", "pile_on"))
    tier = np.where(first, FIRST, OTHER)
    tier[np.array([order.pinned_to is not None for order in window.orders], bool)] = PINNED
    tier[np.array([window.is_must_pick(order) for order in window.orders], bool)] = MUST
    tier[~lines.within(stock.total())] = OUT_OF_STOCK
    return tier, whole


def urgency_of(orders: Sequence[Order]) -> Floats:
    """Rank from 0 to 1: due sooner first, then waited longer."""
    keys = [
        (-order.due_at.timestamp() if order.due_at else -math.inf, order.windows_waited) for order in orders
    ]
    rank = {key: number for number, key in enumerate(sorted(set(keys)))}
    return np.array([rank[key] / max(1, len(rank) - 1) for key in keys], float)


@entry_point
def _flag_one_rack_orders(
    order_start: Ints, line_sku: Ints, line_units: Ints, rack_start: Ints, cell_sku: Ints, cell_units: Ints,
    cell_rack: Ints, sku_start: Ints, sku_cells: Ints, flags: Flags,
) -> None:  # fmt: skip
    for order in range(len(flags)):
        lines = range(order_start[order], order_start[order + 1])
        rarest = line_sku[order_start[order]]
        for line in lines:
            sku = line_sku[line]
            if sku_start[sku + 1] - sku_start[sku] < sku_start[rarest + 1] - sku_start[rarest]:
                rarest = sku
        for holder in range(sku_start[rarest], sku_start[rarest + 1]):
            rack = cell_rack[sku_cells[holder]]
            cell, last = rack_start[rack], rack_start[rack + 1] - 1
            for line in lines:
                while cell < last and cell_sku[cell] < line_sku[line]:
                    cell += 1
                if cell_sku[cell] != line_sku[line] or cell_units[cell] < line_units[line]:
                    break
            else:
                flags[order] = True
                break

"""An order's homes: the racks that could fill it alone."""

import numpy as np

from pickwindow.solver.kernel.arrays import NONE, Ints, Table
from pickwindow.solver.kernel.jit import entry_point

MOST_HOMES = 1_000_000  # over all the orders


def homes(lines: Table, stock: Table, orders: Ints, most: int | None = None) -> Ints:
    """A row of racks for each of the orders, padded with NONE. One that is not padded may be cut short."""
    found = np.full((len(orders), most or min(len(stock), MOST_HOMES // max(len(orders), 1)) + 1), NONE)
    cells = stock.start, stock.sku, stock.units, stock.row, *stock.by_sku
    _find_homes(orders, (lines.start, lines.sku, lines.units), cells, found)
    return found


@entry_point
def _find_homes(orders: Ints, order_lines: tuple[Ints, ...], cells: tuple[Ints, ...], found: Ints) -> None:
    order_start, line_sku, line_units = order_lines
    rack_start, cell_sku, cell_units, cell_rack, sku_start, sku_cells = cells
    for row, order in enumerate(orders):
        lines = range(order_start[order], order_start[order + 1])
        rarest, count = line_sku[order_start[order]], 0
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
                found[row, count] = rack
                count += 1
                if count == found.shape[1]:
                    break

"""The orders that one rack can fill."""

import numpy as np

from pickwindow.solver.kernel.arrays import Flags, Ints, Table
from pickwindow.solver.kernel.jit import entry_point


def fits_one_rack(lines: Table, stock: Table) -> Flags:
    flags = np.zeros(len(lines), bool)
    _flag_orders(
        lines.start, lines.sku, lines.units, stock.start, stock.sku, stock.units, stock.row,
        *stock.by_sku, flags,
    )  # fmt: skip
    return flags


@entry_point
def _flag_orders(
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

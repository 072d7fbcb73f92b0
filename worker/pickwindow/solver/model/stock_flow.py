"""Divides the stock of the visiting racks among the picked orders, by a maximum flow."""

import numpy as np

from pickwindow.solver.kernel.arrays import NONE, Ints, find, ranges, sum_by
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.model.problem import Problem

_SOURCE, _SINK = 0, 1


def divide_stock(
    problem: Problem, order_picker: Ints, visit_rack: Ints, visit_picker: Ints, home_rack: Ints | None = None
) -> Allocation:
    """An order with a home rack takes all from that. The others share what is left at their picker.

    Orders that do not get all their units are left out, and so are visits that give nothing.
    """
    lines, stock, skus, racks = problem.lines, problem.stock, problem.lines.sku_count, problem.rack_count
    meetings = np.unique(visit_picker * racks + visit_rack)
    picker, rack = np.divmod(meetings, max(racks, 1))
    line_picker = order_picker[lines.row]
    home = np.full(len(lines.row), NONE) if home_rack is None else home_rack[lines.row]

    homed = np.flatnonzero((line_picker != NONE) & (home != NONE))
    home_cell = stock.cells_of(home[homed], lines.sku[homed])
    home_visit = find(meetings, line_picker[homed] * racks + home[homed])
    homed, home_cell, home_visit = (
        a[(home_cell != NONE) & (home_visit != NONE)] for a in (homed, home_cell, home_visit)
    )
    left = stock.units - sum_by(home_cell, lines.units[homed], len(stock.units))
    homed, home_visit = homed[left[home_cell] >= 0], home_visit[left[home_cell] >= 0]

    loose = np.flatnonzero((line_picker != NONE) & (home == NONE))
    wants, want_of_line = np.unique(line_picker[loose] * skus + lines.sku[loose], return_inverse=True)
    cell = ranges(stock.start[rack], stock.start[rack + 1])
    visit = np.repeat(np.arange(len(rack)), np.diff(stock.start)[rack])
    want = find(wants, picker[visit] * skus + stock.sku[cell])
    arcs = np.argsort(want, kind="stable")[np.count_nonzero(want == NONE) :]
    demand = sum_by(want_of_line, lines.units[loose], len(wants))
    flow = _max_flow(np.maximum(left, 0), demand, cell[arcs], want[arcs])
    line, giver, units = _share_out(lines.units[loose], want_of_line, flow, want[arcs])

    line = np.concatenate((homed, loose[line]))
    visit = np.concatenate((home_visit, visit[arcs][giver]))
    units = np.concatenate((lines.units[homed], units))
    is_short = (line_picker != NONE) & (sum_by(line, units, len(lines.row)) < lines.units)
    order_picker = order_picker.copy()
    order_picker[lines.row[is_short]] = NONE
    kept = order_picker[lines.row[line]] != NONE
    giving, visit = np.unique(visit[kept], return_inverse=True)
    # Racks that are there already come first, so that they are no trips.
    arrival = np.lexsort((problem.free_at[rack[giving]] != picker[giving], picker[giving]))
    giving, visit = giving[arrival], np.argsort(arrival)[visit]
    return Allocation(order_picker, rack[giving], picker[giving], line[kept], visit, units[kept])


def _max_flow(supply: Ints, demand: Ints, giver: Ints, taker: Ints) -> Ints:
    """The units on each arc from a giver to a taker."""
    from ortools.graph.python.max_flow import SimpleMaxFlow

    if not len(giver):
        return np.zeros(0, np.int64)
    givers, node = np.unique(giver, return_inverse=True)
    giver_node, taker_node = 2 + np.arange(len(givers)), 2 + len(givers) + np.arange(len(demand))
    network = SimpleMaxFlow()
    arcs = network.add_arcs_with_capacity(giver_node[node], taker_node[taker], supply[giver])
    network.add_arcs_with_capacity(np.full(len(givers), _SOURCE), giver_node, supply[givers])
    network.add_arcs_with_capacity(taker_node, np.full(len(demand), _SINK), demand)
    network.solve(_SOURCE, _SINK)
    return np.asarray(network.flows(arcs), np.int64)


def _share_out(needed: Ints, line_want: Ints, flow: Ints, arc_want: Ints) -> tuple[Ints, Ints, Ints]:
    """Lays each want's lines and arcs end to end. Gives the line, the arc and the units of each overlap."""
    by_want = np.argsort(line_want, kind="stable")
    line_end = np.cumsum(needed[by_want])
    demand = sum_by(line_want, needed, int(line_want.max(initial=NONE)) + 1)
    unmet = demand - sum_by(arc_want, flow, len(demand))
    arc_end = np.cumsum(flow) + (np.cumsum(unmet) - unmet)[arc_want]
    end = np.union1d(line_end, arc_end[flow > 0])
    start = np.concatenate(([0], end))[:-1]
    arc = np.searchsorted(arc_end, end)
    is_given = np.append(arc_end - flow, np.iinfo(np.int64).max)[arc] <= start
    return by_want[np.searchsorted(line_end, end)][is_given], arc[is_given], (end - start)[is_given]

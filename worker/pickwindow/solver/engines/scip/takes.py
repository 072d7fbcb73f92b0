"""How many units each picker takes from each rack, in exact integers, and which visits are needless."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from ortools.graph.python import max_flow

from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.kernel.arrays import NONE, Ints, sum_by
from pickwindow.solver.engines.scip.model import join
from pickwindow.solver.model.problem import Problem

SOURCE, SINK = 0, 1


class Takes(NamedTuple):
    """One entry for each visit and each stock cell of its rack."""

    visit: Ints
    cell: Ints
    units: Ints
    for_whole_orders: Ints  # the share of `units` that no other rack may give
    short_skus: Ints  # empty when the visits can fill the orders


def find_takes(problem: Problem, allocation: Allocation, stock_left: Ints) -> Takes:
    """Whole orders take from their home racks first. The other orders share the rest by a maximum flow."""
    lines, stock, skus = problem.lines, problem.stock, problem.lines.sku_count
    visit, cell = join(allocation.visit_rack, stock.row)
    at_picker = allocation.visit_picker[visit] * skus + stock.sku[cell]
    line_at_picker = allocation.order_picker[lines.row] * skus + lines.sku
    home, racks = allocation.home_rack[lines.row], problem.rack_count

    homed = np.flatnonzero(home != NONE)
    line, take = join(line_at_picker[homed] * racks + home[homed], at_picker * racks + stock.row[cell])
    fixed = sum_by(take, lines.units[homed[line]], len(cell))
    left = stock_left - sum_by(cell, fixed, len(stock_left))

    free = allocation.picked[lines.row] & (home == NONE)
    needs, need_of_line = np.unique(line_at_picker[free], return_inverse=True)
    need_units = sum_by(need_of_line, lines.units[free], len(needs))
    take, need = join(at_picker, needs)
    cells, giver = np.unique(cell[take], return_inverse=True)
    flow = _max_flow(np.maximum(left[cells], 0), need_units, giver, need)
    unmet = sum_by(need, flow, len(needs)) < need_units
    short = np.union1d(needs[unmet] % max(skus, 1), stock.sku[left < 0])
    return Takes(visit, cell, fixed + sum_by(take, flow, len(cell)), fixed, short)


def _max_flow(supply: Ints, demand: Ints, giver: Ints, taker: Ints) -> Ints:
    if not len(giver):
        return np.zeros(0, np.int64)
    givers, takers = 2 + np.arange(len(supply)), 2 + len(supply) + np.arange(len(demand))
    network = max_flow.SimpleMaxFlow()
    arcs = network.add_arcs_with_capacity(givers[giver], takers[taker], supply[giver])
    network.add_arcs_with_capacity(np.full(len(supply), SOURCE), givers, supply)
    network.add_arcs_with_capacity(takers, np.full(len(demand), SINK), demand)
    network.solve(SOURCE, SINK)
    return np.asarray(network.flows(arcs), np.int64)


def reserve_margin(problem: Problem, allocation: Allocation) -> Ints:
    """By SKU: the chosen racks' stock, less what the picked first-stage and the reserved orders want."""
    chosen = np.bincount(allocation.visit_rack, minlength=problem.rack_count) > 0
    covered = (allocation.picked & problem.in_first_stage) | allocation.reserved
    return problem.stock.total(chosen) - problem.lines.total(covered)


def drop_needless_visits(
    problem: Problem, inside: Allocation, whole: Allocation, stock_left: Ints
) -> Allocation:
    """Drops each visit of `inside`, a share of `whole`, whose units the picker's other racks can give."""
    stock, takes = problem.stock, find_takes(problem, inside, stock_left)
    margin = reserve_margin(problem, whole)
    visits_of_rack = np.bincount(whole.visit_rack, minlength=problem.rack_count)
    spare = stock_left - sum_by(takes.cell, takes.units, len(stock_left))
    units, kept = takes.units.copy(), np.ones(len(inside.visit_rack), bool)
    wanted = (inside.visit_picker[takes.visit] * stock.sku_count + stock.sku[takes.cell]).tolist()
    alike: dict[int, list[int]] = defaultdict(list)
    for take, key in enumerate(wanted):
        alike[key].append(take)
    first_take = np.searchsorted(takes.visit, np.arange(len(kept) + 1))

    def stand_ins(take: int) -> list[int]:
        return [other for other in alike[wanted[take]] if other != take and kept[takes.visit[other]]]

    given = sum_by(takes.visit, units, len(kept))
    price = problem.distance(inside.visit_rack, inside.visit_picker) if problem.by_distance else 1
    for visit in np.argsort(-price / (1.0 + given), kind="stable"):
        own, rack = np.arange(first_take[visit], first_take[visit + 1]), inside.visit_rack[visit]
        cells, giving = takes.cell[own], own[units[own] > 0]
        is_last = visits_of_rack[rack] == 1
        if (
            takes.for_whole_orders[own].any()
            or (is_last and problem.reserves and (margin[stock.sku[cells]] < stock.units[cells]).any())
            or any(spare[takes.cell[stand_ins(take)]].sum() < units[take] for take in giving)
        ):
            continue
        for take in giving:
            spare[takes.cell[take]] += units[take]
            for other in stand_ins(take):
                moved = min(units[take], spare[takes.cell[other]])
                units[take] -= moved
                units[other] += moved
                spare[takes.cell[other]] -= moved
        kept[visit] = False
        visits_of_rack[rack] -= 1
        if is_last:
            margin[stock.sku[cells]] -= stock.units[cells]
    return replace(inside, visit_rack=inside.visit_rack[kept], visit_picker=inside.visit_picker[kept])

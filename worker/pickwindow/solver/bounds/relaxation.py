"""The pooled relaxation: choose racks that hold the orders' stock between them, whatever the pickers."""

from dataclasses import dataclass

import numpy as np

from pickwindow.solver.bounds.counting import gamma
from pickwindow.solver.bounds.demand import Demand, Quota
from pickwindow.solver.bounds.orders import most_workload
from pickwindow.solver.kernel.arrays import NONE, Flags, Floats, Ints, Table, ranges, starts_of

_SIZES = 3  # lines of more units than this are held to the same inequality
_MOST_HOME_CHECKS = 3_000_000


@dataclass(frozen=True, eq=False)
class Rows:
    """Inequalities: the sum of a row's weights times their variables is at least its `need`."""

    row: Ints
    column: Ints
    weight: Floats
    need: Floats

    @classmethod
    def joined(cls, parts: list["Rows"]) -> "Rows":
        offsets = starts_of(np.array([len(part.need) for part in parts]))
        return cls(
            np.concatenate([part.row + offset for part, offset in zip(parts, offsets, strict=False)]),
            np.concatenate([part.column for part in parts]),
            np.concatenate([part.weight for part in parts]).astype(float),
            np.concatenate([part.need for part in parts]).astype(float),
        )

    def only(self, kept: Flags) -> "Rows":
        entries, number = kept[self.row], np.cumsum(kept) - 1
        return Rows(number[self.row[entries]], self.column[entries], self.weight[entries], self.need[kept])

    def shortfall(self, values: Floats) -> Floats:
        return self.need - np.bincount(self.row, self.weight * values[self.column], len(self.need))


class Relaxation:
    """Rows over variables from 0 to 1: the racks, then the optional orders, then helpers."""

    def __init__(self, demand: Demand, with_limits: bool = False) -> None:
        problem, stock, needed = demand.problem, demand.stock, demand.certain_units
        self.demand, (self.leaders, self.copies) = demand, _distinct_optional_orders(demand)
        column, self.column_count = np.full(problem.order_count, NONE), problem.rack_count + len(self.leaders)
        column[self.leaders] = np.arange(problem.rack_count, self.column_count)
        units = np.minimum(stock.units, needed[stock.sku])
        parts = [_by_sku(demand, units / np.maximum(needed[stock.sku], 1), needed > 0), _homes(demand)]
        if len(self.leaders):
            links, self.column_count = _holder_links(demand, column, self.column_count)
            parts += [_supply(demand, column, self.copies), *links, *_racks_for_the_orders(demand)]
            for weight, need in demand.quotas + (_limits(demand) if with_limits else []):
                parts.append(_one_row(column[self.leaders], (weight * self.copies)[self.leaders], need))
        self.rows = Rows.joined(parts)

    def costs(self, reward: Floats) -> Floats:
        """By variable: a rack's cost, or minus an order's reward."""
        costs = np.concatenate((self.demand.rack_cost, -(reward * self.copies)[self.leaders]))
        return np.pad(costs, (0, self.column_count - len(costs)))


def homes(lines: Table, stock: Table, orders: Ints) -> tuple[int, Ints, Ints]:
    """How many of the orders there was time for, and each one's position with each rack that can fill it."""
    (start, by_sku), sku = stock.by_sku, lines.sku[lines.start[orders]]
    sku = sku[np.cumsum(np.diff(start)[sku] * np.diff(lines.start)[orders]) <= _MOST_HOME_CHECKS]
    position = np.repeat(np.arange(len(sku)), np.diff(start)[sku])
    rack = stock.row[by_sku[ranges(start[sku], start[sku + 1])]]
    first, end = lines.start[orders[position]], lines.start[orders[position] + 1]
    pair, line = np.repeat(np.arange(len(rack)), end - first), ranges(first, end)
    held = np.append(stock.units, 0)[stock.cells_of(rack[pair], lines.sku[line])]
    fills = np.bincount(pair[held < lines.units[line]], minlength=len(rack)) == 0
    return len(sku), position[fills], rack[fills]


def rounding_cuts(demand: Demand, values: Floats) -> Rows:
    """Rows that whole racks meet but `values` do not: gamma, and mixed-integer rounding by SKU."""
    stock, needed = demand.stock, demand.certain_units
    units, fullest = np.minimum(stock.units, needed[stock.sku]), np.zeros_like(needed)
    np.maximum.at(fullest, stock.sku, units)
    fewest = gamma(stock, needed)
    cuts = [_by_sku(demand, 1 / np.maximum(fewest, 1)[stock.sku], fewest > 1)]
    for rank, divisor in enumerate((np.minimum(fullest, needed - 1), fullest - 1, (needed + 1) // 2)):
        step = np.maximum(divisor, 1)
        rest, steps = needed % step, needed // step + 1
        whole, part = np.divmod(units, step[stock.sku])
        weight = whole + np.minimum(part / np.maximum(rest, 1)[stock.sku], 1)
        useful = (rest > 0) & ((rank == 0) | (step < np.minimum(fullest, needed - 1)))
        cuts.append(_by_sku(demand, weight / steps[stock.sku], useful))
    return Rows.joined([cut.only(cut.shortfall(values) > 0.002) for cut in cuts])


def _by_sku(demand: Demand, weight: Floats, skus: Flags) -> Rows:
    """For each flagged SKU, a row in which its holders' weights must add up to 1."""
    return Rows(demand.stock.sku, demand.stock.row, weight, np.ones(len(skus))).only(skus)


def _distinct_optional_orders(demand: Demand) -> tuple[Ints, Ints]:
    """One variable stands for all equal one-line orders. Gives its order, and by order how many it is."""
    problem, lines = demand.problem, demand.problem.lines
    orders = np.flatnonzero(demand.optional)
    line = lines.start[orders]
    keys = np.stack(
        (
            np.where(np.diff(lines.start)[orders] == 1, -1, orders),
            lines.sku[line],
            lines.units[line],
            problem.precedence.rank[orders],
            problem.previous_picker[orders] != NONE,
            problem.workload[orders],
        )
    )
    by_key = np.lexsort(keys)
    starts = np.flatnonzero(np.diff(keys[:, by_key], prepend=-2).any(axis=0))
    copies = np.zeros(problem.order_count, np.int64)
    copies[orders[by_key[starts]]] = np.diff(starts, append=len(orders))
    return np.flatnonzero(copies), copies


def _supply(demand: Demand, column: Ints, copies: Ints) -> Rows:
    """The racks hold the certain orders' units and the chosen optional ones'."""
    lines, stock = demand.problem.lines, demand.stock
    listed = np.flatnonzero(copies[lines.row])
    asked = lines.total(demand.optional)
    scale = np.ones(stock.sku_count)
    np.maximum.at(scale, stock.sku, stock.units.astype(float))
    sku = np.concatenate((stock.sku, lines.sku[listed]))
    units = np.concatenate((stock.units, -lines.units[listed] * copies[lines.row[listed]]))
    rows = Rows(
        sku,
        np.concatenate((stock.row, column[lines.row[listed]])),
        units / scale[sku],
        demand.certain_units / scale,
    )
    return rows.only(asked > 0)


def _limits(demand: Demand) -> list[Quota]:
    """The pickers' capacity and workload, as quotas with the sign turned."""
    problem, certain = demand.problem, demand.certain
    return [
        Quota(-np.ones(problem.order_count), certain.sum() - demand.places.sum()),
        Quota(-problem.workload, problem.workload[certain].sum() - most_workload(problem) * (1 + 1e-12)),
    ]


def _racks_for_the_orders(demand: Demand) -> list[Rows]:
    """No rack serves more orders than its pickers take."""
    most = np.sort(demand.places)[::-1][: demand.problem.sharing].sum()
    served = np.minimum(demand.credit(demand.orders), most)
    return [_one_row(np.arange(len(served)), served, demand.count)] if demand.count else []


def _one_row(columns: Ints, weight: Floats, need: float) -> Rows:
    # A long row would otherwise move far slower than the rest.
    columns, weight = columns[weight != 0], weight[weight != 0]
    scale = np.sqrt(len(columns)) / max(abs(need), np.abs(weight).max(initial=1e-9))
    return Rows(np.zeros_like(columns), columns, weight * scale, np.array([need * scale]))


def _holder_links(demand: Demand, column: Ints, column_count: int) -> tuple[list[Rows], int]:
    """An order needs holders of each of its SKUs. A helper stands for 'so many units are there'."""
    lines, stock, parts = demand.problem.lines, demand.stock, []
    listed = np.flatnonzero(column[lines.row] >= 0)
    asked = lines.total(demand.optional) + demand.certain_units
    listed = listed[asked[lines.sku[listed]] > lines.units[listed]]  # else the supply row says as much
    for size in range(1, _SIZES + 1):
        own = listed[np.minimum(lines.units[listed], _SIZES) == size]
        own = own[demand.certain_units[lines.sku[own]] < size]
        skus, helper_of_line = np.unique(lines.sku[own], return_inverse=True)
        helpers, each = column_count + np.arange(len(skus)), np.arange(len(own))
        held = _by_sku(demand, np.minimum(stock.units / size, 1), np.isin(np.arange(stock.sku_count), skus))
        parts.append(_at_least(held, helpers))
        parts.append(
            _at_least(
                Rows(each, helpers[helper_of_line], np.ones(len(own)), np.ones(len(own))),
                column[lines.row[own]],
            )
        )
        column_count += len(skus)
    return parts, column_count


def _at_least(rows: Rows, columns: Ints) -> Rows:
    """Each row's sum must reach a variable in place of 1."""
    return Rows(
        np.concatenate((rows.row, np.arange(len(columns)))),
        np.concatenate((rows.column, columns)),
        np.concatenate((rows.weight, -np.ones(len(columns)))),
        np.zeros(len(columns)),
    )


def _homes(demand: Demand) -> Rows:
    """Where no single-rack order is split, each needs one of the racks that can fill it."""
    problem, level = demand.problem, demand.problem.precedence.unsplit_level
    members = problem.precedence.members(level)
    all_unsplit = level != NONE and demand.score.counts[level] == members.sum()
    count, row, rack = homes(
        problem.lines, demand.stock, np.flatnonzero(members & problem.single_rack & all_unsplit)
    )
    return Rows(row, rack, np.ones(len(row)), np.ones(count))

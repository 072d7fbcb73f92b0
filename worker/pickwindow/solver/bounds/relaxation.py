"""The pooled relaxation: choose racks that hold the orders' stock between them, whatever the pickers."""

from dataclasses import dataclass

import numpy as np

from pickwindow.solver.kernel.arrays import Flags, Floats, Ints, starts_of
from pickwindow.solver.bounds.counting import gamma
from pickwindow.solver.bounds.demand import Demand
from pickwindow.solver.kernel.arrays import ranges
from pickwindow.solver.tiers import FIRST

_LEVELS = 3  # lines of more units than this are held to the same inequality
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


def relax(demand: Demand) -> tuple[Floats, Rows]:
    """Costs and rows over variables from 0 to 1: the racks, then the optional orders, then helpers."""
    problem, stock, needed = demand.problem, demand.stock, demand.certain_units
    units = np.minimum(stock.units, needed[stock.sku])
    parts = [_by_sku(demand, units / np.maximum(needed[stock.sku], 1), needed > 0)]
    column = np.full(problem.order_count, -1)
    column_count = problem.rack_count
    if demand.quotas:
        leaders, copies = _distinct_optional_orders(demand)
        column[leaders] = column_count + np.arange(len(leaders))
        parts += [_supply(demand, column, copies), *_quotas(demand, column, copies)]
        links, column_count = _holder_links(demand, column, column_count + len(leaders))
        parts += links
    parts.append(_homes(demand, column))
    return np.concatenate((demand.rack_cost, np.zeros(column_count - problem.rack_count))), Rows.joined(parts)


def rounding_cuts(demand: Demand, values: Floats) -> Rows:
    """Rows that whole racks meet but `values` do not: gamma, and mixed-integer rounding by SKU."""
    stock, needed = demand.stock, demand.certain_units
    units, fullest = np.minimum(stock.units, needed[stock.sku]), np.zeros_like(needed)
    np.maximum.at(fullest, stock.sku, units)
    fewest = gamma(demand)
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
            problem.tier[orders],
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


def _quotas(demand: Demand, column: Ints, copies: Ints) -> list[Rows]:
    """Enough orders of each group; and racks enough for them, as none serves more than its pickers take."""
    problem, parts = demand.problem, []
    for orders, count in demand.quotas:
        leaders = np.flatnonzero(orders & (copies > 0))
        parts.append(_one_row(column[leaders], copies[leaders] / count))
    if demand.first_count:
        most = np.sort(problem.capacity)[::-1][: problem.options.max_pickers_per_rack].sum()
        served = np.minimum(demand.credit(demand.first), most)
        parts.append(_one_row(np.arange(problem.rack_count), served / demand.first_count))
    return parts


def _one_row(columns: Ints, weight: Floats) -> Rows:
    scale = max(1.0, np.sqrt(len(columns)))  # a long row would otherwise move far slower than the rest
    return Rows(np.zeros_like(columns), columns, weight * scale, np.array([scale]))


def _holder_links(demand: Demand, column: Ints, column_count: int) -> tuple[list[Rows], int]:
    """An order needs holders of each of its SKUs. A helper stands for 'so many units are there'."""
    lines, stock, parts = demand.problem.lines, demand.stock, []
    listed = np.flatnonzero(column[lines.row] >= 0)
    asked = lines.total(demand.optional) + demand.certain_units
    listed = listed[asked[lines.sku[listed]] > lines.units[listed]]  # else the supply row says as much
    for level in range(1, _LEVELS + 1):
        own = listed[np.minimum(lines.units[listed], _LEVELS) == level]
        own = own[demand.certain_units[lines.sku[own]] < level]
        skus, helper_of_line = np.unique(lines.sku[own], return_inverse=True)
        helpers, each = column_count + np.arange(len(skus)), np.arange(len(own))
        held = _by_sku(demand, np.minimum(stock.units / level, 1), np.isin(np.arange(stock.sku_count), skus))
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
    """Each row's sum must reach a variable in place of 1; still 1 where the column is -1."""
    linked = np.flatnonzero(columns >= 0)
    return Rows(
        np.concatenate((rows.row, linked)),
        np.concatenate((rows.column, columns[linked])),
        np.concatenate((rows.weight, -np.ones(len(linked)))),
        (columns < 0).astype(float),
    )


def _homes(demand: Demand, column: Ints) -> Rows:
    """An order that counts only when one rack fills it needs one of the racks that can."""
    problem, lines, stock = demand.problem, demand.problem.lines, demand.stock
    start, by_sku = stock.by_sku
    orders = np.flatnonzero(problem.whole & (problem.tier == FIRST) & (demand.certain | (column >= 0)))
    sku = lines.sku[lines.start[orders]]
    checks = np.cumsum(np.diff(start)[sku] * np.diff(lines.start)[orders])
    orders, sku = orders[checks <= _MOST_HOME_CHECKS], sku[checks <= _MOST_HOME_CHECKS]
    row = np.repeat(np.arange(len(orders)), np.diff(start)[sku])
    rack = stock.row[by_sku[ranges(start[sku], start[sku + 1])]]
    first, end = lines.start[orders[row]], lines.start[orders[row] + 1]
    pair, line = np.repeat(np.arange(len(row)), end - first), ranges(first, end)
    keys, wanted = stock.row * stock.sku_count + stock.sku, rack[pair] * stock.sku_count + lines.sku[line]
    cell = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    lacks = (keys[cell] != wanted) | (stock.units[cell] < lines.units[line])
    fills = np.bincount(pair[lacks], minlength=len(row)) == 0
    return _at_least(
        Rows(row[fills], rack[fills], np.ones(fills.sum()), np.ones(len(orders))), column[orders]
    )

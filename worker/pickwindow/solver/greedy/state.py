"""The records that the compiled moves work on: an allocation, down to which unit comes from where."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pickwindow.solver.arrays import NONE, Floats, Ints, starts_of
from pickwindow.solver.problem import Problem
from pickwindow.solver.tiers import MUST, OTHER, PINNED

Records = Any  # a structured array; numpy's types cannot describe its fields

LOOK = 200  # cells or lines to pass over before giving up, so that a popular SKU costs no more than others
# Sums of these compare as the first three aims do: a window has fewer than 2**20 orders.
MUST_WORTH, PINNED_WORTH = 2**41, 2**21


def _kind(ints: list[str], floats: Sequence[str] = ()) -> np.dtype[Any]:
    fields = [(name, "i8") for names in ints for name in names.split()]
    return np.dtype((np.record, fields + [(name, "f8") for names in floats for name in names.split()]))


ORDER = _kind(
    [
        "first_line end_line whole pin tier worth",
        "rank",  # its place in the queue
        "picker home first_take end_take",
    ],
    ["workload urgency"],
)
LINE = _kind(["sku units order next_waiting"])
SKU = _kind(["first_waiting first_holder holders", "marked_rack swept_by misses"])
RACK = _kind(["first_cell end_cell pin zone first_visit visits"], ["x y", "hope"])  # its last promise
CELL = _kind(["sku rack left"])
PICKER = _kind(
    ["zone room", "seen_by counted_for units_seen"], ["load load_error max_load min_load x y cover"]
)
VISIT = _kind(["picker next uses"])
TAKE = _kind(["cell units"])
LINK = _kind(["next previous"])
EVICTION = _kind(["order picker home first_take end_take"])

SETTINGS = {
    "may_open": 1,  # whether racks may be sent for
    "split_below": 0,  # whole orders of the tiers before this one may come from several racks
    "look": LOOK,  # other pickers' cells to pass over
    "patience": LOOK,  # orders of one SKU that a sweep may fail on
    "care": 4000,  # work to spend on choosing a rack
    "depth": 12,  # waiting lines of one SKU that count towards a rack's promise
    "tries": 1,  # moves for each entry of `mend`
    "minds_floors": 0,
    "stake": 0,  # the worth that a move may lose, with the chance `risk`
    "risk": 0.0,
    "multi_credit": 2.0,  # promise of an order of several lines, which has fewer chances than others
    "part_credit": 0.3,  # promise of a line of an order that the rack does not complete
    "noise": 0.0,  # in the choice of a rack
    "threshold": 0.0,  # see `deal_racks`
}
TALLY = _kind(
    [
        "worth floors room work",  # totals
        "free_visit end_take evictions offers openings",  # how far the arrays are in use
        "lacking stamp random sharing by_distance",
        *(name for name, value in SETTINGS.items() if isinstance(value, int)),
    ],
    [
        "shortfall cost",  # changes in the move under way: of work below the floors, and of the cost
        *(name for name, value in SETTINGS.items() if isinstance(value, float)),
    ],
)


class State(NamedTuple):
    orders: Records
    lines: Records  # an order's lines, rarest SKU first
    skus: Records
    racks: Records
    cells: Records
    pickers: Records
    visits: Records  # chained by rack; the unused ones from `free_visit`
    takes: Records  # a log; each picked order owns a stretch of it
    # Rings of the cells with stock left. After the cells come two heads for each SKU: of the racks that
    # visit somebody, and of the idle ones.
    shelves: Records
    members: Records  # rings of each picker's orders; the heads come after the orders
    evictions: Records  # what it takes to undo the move under way
    holders: Ints  # all cells, by SKU
    scratch: Ints
    opened: Ints  # the racks sent for the order last placed
    distance_keys: Ints
    distances: Floats
    tally: Records  # one record: running totals, and the settings in force


def empty_state(problem: Problem, rack_appeal: Floats) -> State:
    """Nothing picked. Idle racks will be looked at in descending `rack_appeal`."""
    lines, stock = problem.lines, problem.stock
    sku_start, holders = stock.by_sku
    holder_count = np.diff(sku_start)
    rarest_first = np.argsort(lines.row * (problem.rack_count + 1) + holder_count[lines.sku], kind="stable")
    (rack_x, rack_y), (picker_x, picker_y) = problem.positions
    worth = np.select([problem.tier == MUST, problem.tier == PINNED], [MUST_WORTH, PINNED_WORTH])
    sharing = min(problem.options.max_pickers_per_rack, problem.picker_count)
    cell_count = len(stock.sku)
    log_size = 2 * (len(lines.sku) + cell_count) + 1000
    visit_count = min(problem.rack_count * sharing, log_size) + 1
    distance_keys, distances = problem.given_distances if problem.by_distance else (holders[:0], np.zeros(0))
    by_appeal = np.argsort(-rack_appeal[stock.row], kind="stable")
    return State(
        orders=records(
            ORDER, problem.order_count, first_line=lines.start[:-1], end_line=lines.start[1:],
            whole=problem.whole, pin=problem.order_pin, tier=problem.tier,
            worth=worth + (problem.tier < OTHER), picker=NONE, home=NONE, workload=problem.workload,
            urgency=problem.urgency,
        ),
        lines=records(
            LINE, len(lines.sku), sku=lines.sku[rarest_first], units=lines.units[rarest_first],
            order=lines.row,
        ),
        skus=records(
            SKU, stock.sku_count, first_waiting=NONE, first_holder=sku_start[:-1], holders=holder_count,
            marked_rack=NONE,
        ),
        racks=records(
            RACK, problem.rack_count, first_cell=stock.start[:-1], end_cell=stock.start[1:],
            pin=problem.rack_pin, zone=problem.rack_zone, first_visit=NONE, x=rack_x, y=rack_y,
            hope=rack_appeal,
        ),
        cells=records(CELL, cell_count, sku=stock.sku, rack=stock.row, left=stock.units),
        pickers=records(
            PICKER, problem.picker_count, zone=problem.picker_zone, room=problem.capacity,
            max_load=problem.max_workload, min_load=problem.min_workload, x=picker_x, y=picker_y,
        ),
        visits=records(VISIT, visit_count, next=np.append(np.arange(1, visit_count), NONE)),
        takes=records(TAKE, log_size),
        shelves=rings(by_appeal, 2 * stock.sku[by_appeal] + 1, cell_count, 2 * stock.sku_count),
        members=rings(holders[:0], holders[:0], problem.order_count, problem.picker_count),
        evictions=records(EVICTION, problem.order_count),
        holders=holders,
        scratch=np.zeros(stock.sku_count + problem.picker_count, np.int64),
        opened=np.zeros(problem.rack_count, np.int64),
        distance_keys=distance_keys,
        distances=distances,
        tally=records(
            TALLY, 1, room=problem.capacity.sum(), random=problem.options.seed % 2**30 + 1, sharing=sharing,
            by_distance=problem.by_distance, **SETTINGS,
        ),
    )  # fmt: skip


def records(kind: np.dtype[Any], count: int, **fields: Any) -> Records:
    array = np.zeros(count, kind)
    for name, values in fields.items():
        array[name] = values
    return array


def rings(nodes: Ints, ring_of_node: Ints, node_count: int, ring_count: int) -> Records:
    """Links that join `nodes`, in their order, behind their rings' heads. Other nodes link to themselves."""
    everything = np.arange(node_count + ring_count)
    links = records(LINK, len(everything), next=everything, previous=everything)
    ring = np.concatenate((np.arange(ring_count), ring_of_node))
    chain = np.concatenate((everything[node_count:], nodes))[np.argsort(ring, kind="stable")]
    start = starts_of(np.bincount(ring, minlength=ring_count))
    following = np.roll(chain, -1)
    following[start[1:] - 1] = chain[start[:-1]]
    links["next"][chain] = following
    links["previous"][following] = chain
    return links

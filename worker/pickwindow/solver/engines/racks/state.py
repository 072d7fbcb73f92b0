"""Everything the kernel reads and writes. A set of pickers is a bit mask, so a search has at most 64."""

from typing import cast

import numpy as np

from pickwindow.solver.kernel.arrays import Flags, Floats, Ints
from pickwindow.solver.kernel.struct import Struct, opener
from pickwindow.solver.engines.racks.tuning import Tuning

MOST_PICKERS = 64

# NumPy scalars, because Numba compiles a function again for each plain integer literal passed to it.
NOBODY = cast(
    int, np.int64(-1)
)  # the picker of a waiting order or an unused rack; also no rack, order or cell
EVERYONE = cast(int, np.int64(-1))  # the mask with every bit set
START = cast(int, np.int64(0))  # the journal's mark at the start of a move

# Positions in an array of aims, as in `Score`. The first three and OTHERS count the orders of a tier.
RESERVED, FLOORS, TRADE, SAVING, OTHERS, AIM_COUNT = 3, 4, 5, 6, 7, 8


class State(Struct):
    # Sizes and rules.
    order_count: int
    rack_count: int
    picker_count: int
    columns: int  # of `balance`: one for each picker, then the pool of all chosen racks
    most_guests: int  # pickers that a rack may visit besides its own
    reserving: bool  # OTHER orders only need stock in the pool
    counts_reserved: bool  # placed OTHER orders count as reserved, not as picked
    reserve_room: int  # how many first-stage and reserved orders fit the pickers together
    binding: bool  # some lines draw on one rack: whole orders, and guests' orders
    by_distance: bool
    cost_unit: float  # the distance that counts as 1
    has_workloads: bool
    mean_workload: float
    rack_weight: float
    order_weight: float

    # Orders and their lines.
    order_start: Ints
    line_order: Ints
    line_sku: Ints
    line_units: Ints
    tier: Ints
    whole: Flags
    pooled: Flags
    order_pickers: Ints  # mask of those allowed
    workload: Floats
    urgency: Floats
    least_urgent_first: Ints

    # Racks and their cells: a cell is one SKU on one rack.
    rack_start: Ints
    cell_rack: Ints
    cell_sku: Ints
    cell_units: Ints
    holder_start: Ints  # by SKU, into holder_cell
    holder_cell: Ints
    rack_pickers: Ints  # mask of those allowed
    locked: Flags  # may change picker but not be dropped
    distance: Floats  # rack by picker, in units of a typical visit
    nearest: Ints

    # Pickers.
    capacity: Ints
    max_workload: Floats
    min_workload: Floats

    # Where the search sets out from.
    start_order_picker: Ints
    start_home_rack: Ints
    floor_reached: Flags
    start_rack_picker: Ints

    # The allocation. Stock always suffices; capacity and workload may be exceeded, at a price.
    order_picker: Ints
    rack_picker: Ints
    line_cell: Ints  # the cell that a line is bound to, or NOBODY for its picker's common stock

    # Kept in step with the allocation.
    balance: Ints  # SKU by column: supply less demand
    supply: Ints
    spare: Ints  # by SKU, mask of pickers whose balance is above 0
    stocked: Ints  # by SKU, mask of pickers whose supply is above 0
    cell_left: Ints  # units not bound to a line
    guest_lines: Ints  # rack by picker
    guests: Ints  # by rack, a mask
    load: Ints
    work: Floats
    penalty: Floats
    placed: Ints  # by tier
    sku_start: Ints  # by SKU, into sku_line, where the lines of waiting orders come first
    sku_line: Ints
    line_slot: Ints
    sku_waiting: Ints
    tier_start: Ints  # by tier, into waiting, where the orders that do wait come first
    tier_waiting: Ints
    waiting: Ints
    waiting_slot: Ints
    waiting_count: int
    used: Ints
    used_slot: Ints
    used_count: int
    cost: float
    energy: float  # rack_price * cost + waiting orders' weights + pickers' penalties, up to a constant

    # What steers the search.
    tuning: Tuning
    move_odds: Floats  # running total of the moves' rates
    moves_per_step: int
    temperature: float
    rack_price: float
    overload_price: float
    budget: float  # moves may not take the cost above it
    cost_grain: float  # the least saving that counts
    closing: bool  # the next call only makes the allocation feasible
    lowest_rack_price: float
    settling: bool  # the cost is led to the budget, not by the rack price
    chasing: bool  # the budget follows the best cost down
    wanted: Ints  # by tier
    tier_size: Ints
    tier_weight: Floats
    boost: Floats  # by order: rises while it waits
    weight: Floats
    load_price: Floats  # by picker: rises while it is overloaded
    work_price: Floats  # likewise for workload; below 0 for a picker that is under its floor
    last_loss: Floats  # by rack, as last estimated
    last_gain: Floats

    # The best allocation found.
    best_aims: Floats
    best_order_picker: Ints
    best_rack_picker: Ints
    best_line_cell: Ints
    improvements: int
    finished: bool  # nothing better is wanted
    misfit: float  # excess and shortfall over all pickers, when the kernel last returned

    # Undo journal and scratch space.
    journal: Ints
    journal_size: int
    journal_room: int
    evicted: Ints
    evicted_count: int
    aims: Floats
    offered: Ints  # by SKU
    visited: Ints  # by order
    visit: int
    bonus: Floats  # by picker
    bonus_orders: Ints
    energy_limit: float  # of the move under way
    cost_limit: float
    chosen_picker: int
    chosen_gain: float
    via: Ints  # picker by picker
    queue: Ints
    parent: Ints
    random: np.uint64
    ticks: int  # counted work, roughly proportional to time
    next_record_tick: int
    steps_to_reweigh: int


open_state = opener(State)

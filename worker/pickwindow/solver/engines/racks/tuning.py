"""The search's settings, for each kind of window. Energies are in units of one unassigned order.

The figures come from stochastic tuning on generated windows of each kind. Most may be halved or doubled
for less than 1% in racks.
"""

from dataclasses import dataclass, replace

MANY_RACKS = 120
MANY_ORDERS_PER_RACK = 16
MANY_LINES_PER_ORDER = 2
REAL_CHOICE = 1.1  # orders for each one to be picked


@dataclass(frozen=True)
class Tuning:
    """The defaults suit a large window in which every order is to be picked."""

    # A round first cools with a price on racks, then settles below the best cost and cools again.
    priced_share: float = 0.88
    hot: float = 0.38
    cold: float = 0.11
    settled: float = 0.18
    frozen: float = 0.15
    # The rack price holds the number of unassigned orders to this, and lets it fall to none along the curve.
    unassigned_per_rack: float = 0.38
    unassigned_curve: float = 0.55

    boost_step: float = 0.01
    boost_decay: float = 0.04
    load_price_step: float = 0.002
    load_price_decay: float = 0.003
    stuck_price_step: float = 0.003
    early_violation_price: float = 0.07
    violation_price: float = 0.07
    violation_curve: float = 0.01

    # Tries of each move in one step.
    shuffle_order: float = 4.0
    squeeze_order: float = 2.0
    add_rack: float = 1.0
    rescue_order: float = 0.05
    fetch_rack: float = 2.0
    drop_rack: float = 1.3
    swap_rack: float = 1.0
    upgrade_rack: float = 0.2
    send_rack: float = 0.2
    exchange_racks: float = 0.1

    noise: float = 0.12  # on estimated gains, so that ties break at random
    near_miss: float = 0.5  # a move that fails by less than this gets a second effort
    follow_share: float = 0.8  # failed relocations after which the rack's partners follow
    harmless_excess: float = 0.6
    violation_share: float = 0.4
    size_share: float = 0.3
    forced_share: float = 0.05
    shortlist: int = 4
    split_share: float = 0.5
    rough_margin: float = 0.5
    swap_margin: float = 0.3
    relocation_margin: float = 0.5
    drop_sample: int = 5
    upgrade_sample: int = 20


LARGE = Tuning()
SMALL = Tuning(
    priced_share=0.4,
    hot=0.42,
    cold=0.16,
    settled=0.22,
    frozen=0.15,
    unassigned_curve=1,
    boost_step=0.025,
    boost_decay=0.02,
    load_price_step=0.001,
    load_price_decay=0.006,
    early_violation_price=0.13,
    violation_price=0.13,
    shuffle_order=3,
    squeeze_order=0.4,
    add_rack=0.4,
    rescue_order=0.03,
    fetch_rack=1.7,
    drop_rack=2,
    near_miss=2,
    follow_share=0.15,
    drop_sample=3,
)
# Orders compete for the same stock, so more work goes into making them fit.
THOROUGH = replace(
    SMALL,
    priced_share=0.6,
    unassigned_per_rack=0.6,
    settled=0.32,
    frozen=0.2,
    shuffle_order=7,
    squeeze_order=3,
    send_rack=0.4,
    exchange_racks=0.3,
    near_miss=4,
)
# Long orders and few SKUs: no one rack helps, so orders are rescued whole and overload has to be dear.
LONG = Tuning(
    priced_share=0.6,
    hot=0.24,
    cold=0.13,
    settled=0.14,
    frozen=0.12,
    unassigned_per_rack=0.27,
    boost_step=0.07,
    load_price_step=0.005,
    load_price_decay=0.001,
    early_violation_price=0.35,
    violation_price=0.35,
    violation_curve=0.02,
    shuffle_order=5.5,
    squeeze_order=1.5,
    add_rack=0.8,
    rescue_order=0.8,
    fetch_rack=0.6,
    drop_rack=0.8,
    near_miss=1,
    follow_share=0.15,
    drop_sample=3,
)
# Many orders on each rack: rack moves are big steps, and most need a second effort.
DENSE = Tuning(
    priced_share=0.15,
    hot=0.75,
    cold=0.65,
    settled=0.6,
    frozen=0.25,
    unassigned_per_rack=0.25,
    load_price_step=0.009,
    load_price_decay=0.018,
    early_violation_price=0.3,
    violation_price=0.2,
    violation_curve=0.004,
    shuffle_order=1,
    squeeze_order=5,
    add_rack=0.4,
    rescue_order=0.02,
    fetch_rack=0.8,
    swap_rack=0.6,
    upgrade_rack=3,
    send_rack=0.8,
    exchange_racks=0.7,
    near_miss=6,
    drop_sample=7,
)
# A backlog to choose from: the best racks win, and any orders will do.
BACKLOG = Tuning(
    priced_share=0.85,
    hot=0.48,
    cold=0.16,
    settled=0.14,
    frozen=0.12,
    unassigned_per_rack=0.5,
    unassigned_curve=0.8,
    load_price_step=0.0045,
    load_price_decay=0.007,
    early_violation_price=0.15,
    violation_price=0.45,
    violation_curve=0.003,
    shuffle_order=0.8,
    squeeze_order=1.5,
    add_rack=0.4,
    fetch_rack=3.5,
    swap_rack=0.15,
    upgrade_rack=3,
    exchange_racks=1,
    noise=0.3,
    near_miss=1.4,
    follow_share=0.9,
    drop_sample=4,
)


def tunings_for(
    groups: int, racks: float, orders: int, candidates: int, lines_per_order: float
) -> list[Tuning]:
    """The settings that a search takes in turn, the most promising first."""
    is_dense = orders > MANY_ORDERS_PER_RACK * racks
    if candidates > REAL_CHOICE * orders:
        backlog = replace(BACKLOG, rescue_order=0.05 + 0.3 * min(2, max(0, lines_per_order - 1.5)))
        if is_dense:  # a picker has few racks, so its capacity decides which are worth having
            backlog = replace(backlog, hot=0.4, early_violation_price=0.6, violation_price=0.85)
        if groups > 1:  # some orders have to be picked after all
            backlog = replace(
                backlog,
                boost_step=0.1,
                swap_rack=1.5,
                add_rack=1,
                upgrade_rack=1.5,
                fetch_rack=2,
                exchange_racks=0.3,
            )
        if racks > MANY_RACKS:
            return [backlog]
        return [backlog, DENSE, DENSE] if is_dense else [backlog, SMALL, backlog, LONG]
    if lines_per_order > MANY_LINES_PER_ORDER:
        return [LONG, LONG, SMALL]
    if racks > MANY_RACKS:
        return [LARGE]
    return [SMALL, THOROUGH, DENSE] if is_dense else [SMALL, THOROUGH, LONG, THOROUGH]

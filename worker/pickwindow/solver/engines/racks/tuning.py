"""The settings that differ between kinds of window. Energies are in units of one unassigned order.

Each has four figures, for the styles LARGE (many racks), SMALL, LONG (long orders) and BACKLOG (a choice of
orders). They come from stochastic tuning. Most may be halved or doubled for less than 1% in racks.
"""

from dataclasses import dataclass, field, fields, replace
from typing import Any

MANY_RACKS = 120
MANY_LINES_PER_ORDER = 2
REAL_CHOICE = 1.1  # orders for each one to be picked


def _by_style(*figures: float) -> Any:
    return field(metadata={"figures": figures})


@dataclass(frozen=True)
class Tuning:
    # A round first cools with a price on racks, then settles below the best cost and cools again.
    round_seconds: float = _by_style(0.25, 0.25, 0.25, 0.08)  # past which 20 racks gain no more
    priced_share: float = _by_style(0.91, 0.25, 0.6, 0.8)
    hot: float = _by_style(0.36, 0.65, 0.24, 0.36)
    cold: float = _by_style(0.13, 0.22, 0.13, 0.13)
    settled: float = _by_style(0.14, 0.15, 0.14, 0.13)
    frozen: float = _by_style(0.09, 0.16, 0.12, 0.12)
    unassigned_per_rack: float = _by_style(0.25, 0.45, 0.27, 0.6)  # the rack price aims at so many at first
    overpricing: float = _by_style(0.5, 0, 0.5, 0.35)  # lets a round under pile_on shrink to its minimums

    # The prices of an order that stays unassigned, and of a picker's room and overload.
    boost_step: float = _by_style(0.0006, 0.04, 0.07, 0.005)
    boost_decay: float = _by_style(0.0012, 0.06, 0.04, 0.01)
    load_price_step: float = _by_style(0.004, 0.003, 0.005, 0.01)
    load_price_decay: float = _by_style(0.005, 0.02, 0.001, 0.006)
    early_violation_price: float = _by_style(0.07, 0.22, 0.35, 0.18)
    violation_price: float = _by_style(0.06, 0.06, 0.35, 0.5)

    # How often each move is tried.
    shuffle_order: float = _by_style(3.3, 4, 5.5, 0.5)
    squeeze_order: float = _by_style(1, 0.5, 1.5, 2)
    add_rack: float = _by_style(0.8, 1, 0.8, 1)
    rescue_order: float = _by_style(0.02, 0.01, 0.07, 0.03)  # times the square of an order's lines
    fetch_rack: float = _by_style(2.8, 1.1, 0.6, 5)
    drop_rack: float = _by_style(1.5, 0.9, 0.8, 1.5)
    swap_rack: float = _by_style(2, 1.2, 1, 0.6)
    upgrade_rack: float = _by_style(0.1, 0.1, 0.2, 3)
    send_rack: float = _by_style(0.45, 0.8, 0.2, 0.2)
    exchange_racks: float = _by_style(0.01, 0.1, 0.1, 3)

    noise: float = _by_style(0.15, 0.06, 0.12, 0.3)  # on estimated gains, so that ties break at random
    near_miss: float = _by_style(0.75, 5, 1, 0.7)  # a move that fails by less gets a second effort
    relocation_margin: float = _by_style(0.85, 15, 0.5, 1)  # by which one may look too dear
    follow_share: float = _by_style(0.45, 0.15, 0.15, 0.7)  # of failed relocations: the partners follow


LARGE, SMALL, LONG, BACKLOG = map(Tuning, *(setting.metadata["figures"] for setting in fields(Tuning)))


def styles_for(racks: float, orders: int, candidates: int, lines_per_order: float) -> list[Tuning]:
    """The styles that a search's rounds take in turn, the most promising first."""
    if candidates > REAL_CHOICE * orders:
        return [BACKLOG] if racks > MANY_RACKS else [BACKLOG, SMALL, BACKLOG, LONG]
    if lines_per_order > MANY_LINES_PER_ORDER:
        return [LONG, LONG, SMALL]
    return [LARGE] if racks > MANY_RACKS else [SMALL, LARGE, SMALL, SMALL, LONG]


def for_regrouping(tuning: Tuning) -> Tuning:
    """The racks are the right ones but at the wrong pickers, so few should be priced out while they move."""
    return replace(tuning, unassigned_per_rack=0.1, load_price_step=0.001, send_rack=2, shuffle_order=1)

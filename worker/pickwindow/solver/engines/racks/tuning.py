"""The search's settings. Energies are in units of one unassigned order."""

from dataclasses import dataclass, field, fields
from typing import Any

MANY_RACKS = 120
MANY_LINES_PER_ORDER = 2
REAL_CHOICE = 1.1  # orders for each one to be picked


def _by_style(*figures: float) -> Any:
    return field(metadata={"figures": figures})


@dataclass(frozen=True)
class Tuning:
    priced_share: float = _by_style(0.88, 0.5, 0.6, 0.85)
    hot: float = _by_style(0.38, 0.42, 0.24, 0.45)
    cold: float = _by_style(0.11, 0.16, 0.13, 0.16)
    settled: float = _by_style(0.18, 0.26, 0.14, 0.14)
    frozen: float = _by_style(0.15, 0.17, 0.12, 0.12)
    heat_curve: float = _by_style(0.3, 0.3, 0.3, 0.2)
    overpricing: float = _by_style(0.5, 0.01, 0.5, 0.3)
    unassigned_per_rack: float = _by_style(0.38, 0.5, 0.27, 0.5)
    unassigned_curve: float = _by_style(0.55, 1, 0.55, 0.8)
    boost_step: float = _by_style(0.012, 0.025, 0.07, 0.05)
    boost_decay: float = _by_style(0.04, 0.02, 0.04, 0.04)
    load_price_step: float = _by_style(0.002, 0.001, 0.005, 0.0045)
    load_price_decay: float = _by_style(0.003, 0.006, 0.001, 0.007)
    stuck_price_step: float = _by_style(0.002, 0.003, 0.003, 0.003)
    early_violation_price: float = _by_style(0.07, 0.13, 0.35, 0.2)
    violation_price: float = _by_style(0.07, 0.13, 0.35, 0.45)
    violation_curve: float = _by_style(0.01, 0.01, 0.02, 0.003)
    shuffle_order: float = _by_style(4, 5, 5.5, 0.8)
    squeeze_order: float = _by_style(2, 1.5, 1.5, 1.5)
    add_rack: float = _by_style(1, 0.6, 0.8, 0.6)
    rescue_order: float = _by_style(0.02, 0.02, 0.07, 0.05)
    fetch_rack: float = _by_style(2, 1.7, 0.6, 3)
    drop_rack: float = _by_style(1.3, 1.5, 0.8, 1.3)
    swap_rack: float = _by_style(1, 1, 1, 0.4)
    upgrade_rack: float = _by_style(0.1, 0.2, 0.2, 2.5)
    send_rack: float = _by_style(0.2, 0.3, 0.2, 0.2)
    noise: float = _by_style(0.12, 0.12, 0.12, 0.3)
    near_miss: float = _by_style(0.7, 3, 1, 1)
    follow_share: float = _by_style(0.5, 0.15, 0.15, 0.8)
    harmless_excess: float = _by_style(0.6, 0.6, 0.6, 0.6)
    violation_share: float = _by_style(0.4, 0.4, 0.4, 0.4)
    forced_share: float = _by_style(0.05, 0.05, 0.05, 0.05)
    forced_rescue: float = _by_style(0.1, 0.1, 0.3, 0.1)
    shortlist: int = _by_style(4, 4, 4, 4)
    split_share: float = _by_style(0.5, 0.5, 0.5, 0.5)
    rough_margin: float = _by_style(0.5, 0.5, 0.5, 0.5)
    swap_margin: float = _by_style(0.3, 0.5, 0.5, 0.3)
    relocation_margin: float = _by_style(0.5, 0.8, 0.5, 0.5)
    drop_sample: int = _by_style(5, 3, 3, 4)
    upgrade_sample: int = _by_style(20, 20, 20, 20)


LARGE, SMALL, LONG, BACKLOG = map(Tuning, *(setting.metadata["figures"] for setting in fields(Tuning)))


def styles_for(racks: float, orders: int, candidates: int, lines_per_order: float) -> list[Tuning]:
    """The styles that a search's rounds take in turn, the most promising first."""
    if candidates > REAL_CHOICE * orders:
        return [BACKLOG] if racks > MANY_RACKS else [BACKLOG, SMALL, BACKLOG, LONG]
    if lines_per_order > MANY_LINES_PER_ORDER:
        return [LONG, LONG, SMALL]
    return [LARGE] if racks > MANY_RACKS else [SMALL, SMALL, LARGE, LONG]

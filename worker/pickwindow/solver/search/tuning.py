"""The search's settings. Energies are in units of one waiting order."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # A round first anneals with a price on racks, then settles on a fixed number of them.
    priced_share: float = 0.85
    hot: float = 0.25
    cold: float = 0.14
    settled: float = 0.15
    holes_per_rack: float = 0.3  # waiting orders aimed for at the start; the aim falls to none

    holes_curve: float = 0.7

    boost_step: float = 0.02
    boost_decay: float = 0.02
    load_price_step: float = 0.003
    load_price_decay: float = 0.01
    overload_price: float = 0.1
    overload_curve: float = 0.01

    # Tries of each move in one step.
    swaps: float = 1.0
    upgrades: float = 0.2
    adds: float = 1.0
    drops: float = 2.0
    rescues: float = 0.05
    sends: float = 0.2
    fetches: float = 1.0
    exchanges: float = 0.05
    shuffles: float = 4.0
    squeezes: float = 1.0

    noise: float = 0.2  # on estimated gains, so that ties break at random
    near_miss: float = 1.0  # a move that fails by less than this gets a second effort
    fresh_share: float = 0.7  # swaps aimed at an order that the dropped rack served
    follow_share: float = 0.5  # failed relocations after which the rack's partners follow
    candidate_cells: int = 500
    drop_sample: int = 3
    upgrade_sample: int = 25

    @property
    def move_rates(self) -> tuple[float, ...]:
        for_orders = (self.shuffles, self.squeezes, self.adds, self.rescues, self.fetches)
        return (*for_orders, self.drops, self.swaps, self.upgrades, self.sends, self.exchanges)


# Every order is to be picked.
COVER = Tuning(
    hot=0.38,
    cold=0.11,
    settled=0.18,
    holes_per_rack=0.38,
    holes_curve=0.55,
    boost_step=0.01,
    boost_decay=0.04,
    load_price_step=0.002,
    load_price_decay=0.003,
    overload_price=0.07,
    noise=0.12,
    drop_sample=5,
    fresh_share=0.9,
    near_miss=0.5,
    squeezes=2,
    drops=1.3,
    fetches=2,
    exchanges=0.1,
    follow_share=0.8,
)
SMALL = Tuning(
    priced_share=0.4,
    hot=0.48,
    cold=0.17,
    settled=0.24,
    holes_per_rack=0.34,
    holes_curve=1,
    boost_step=0.025,
    load_price_step=0.0007,
    load_price_decay=0.006,
    overload_price=0.13,
    noise=0.12,
    candidate_cells=200,
    fresh_share=0.8,
    near_miss=2,
    shuffles=3,
    squeezes=0.3,
    adds=0.4,
    fetches=1.7,
    rescues=0.03,
    follow_share=0.15,
)
LONG = Tuning(
    priced_share=0.7,
    hot=0.25,
    cold=0.12,
    load_price_step=0.005,
    load_price_decay=0.001,
    overload_price=0.5,
    rescues=1,
)
CHOOSE = Tuning(
    hot=0.55,
    cold=0.2,
    settled=0.18,
    holes_per_rack=0.18,
    holes_curve=0.4,
    load_price_step=0.004,
    overload_price=0.7,
    overload_curve=0.005,
    noise=0.3,
    candidate_cells=150,
    drop_sample=2,
    fresh_share=0.4,
    near_miss=1,
    shuffles=2,
    drops=1.2,
    adds=0.15,
    swaps=0.1,
    sends=0.3,
    fetches=0.7,
    rescues=0.03,
    upgrades=4.5,
    exchanges=0.6,
    follow_share=0.8,
)


def tunings_for(choice: float, racks: float) -> list[Tuning]:
    """`choice` is how many orders there are for each one to be picked."""
    if choice > 1.1:
        return [CHOOSE]
    return [COVER] if racks > 120 else [SMALL, LONG]

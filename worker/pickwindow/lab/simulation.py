"""Plays a shift, window after window, under one way of planning."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import get_args

from pickwindow.domain.carry import carried, with_backlog
from pickwindow.domain.plan import Plan
from pickwindow.domain.window import Options, Order, Strategy, Window
from pickwindow.lab.generator import Size, equal_pickers, generate_window
from pickwindow.lab.simulation_baselines import all_pickers_together, picker_by_picker
from pickwindow.lab.simulation_floor import Arrival, Shelves, draw_arrivals, end_of
from pickwindow.solver.steps import solve

Policy = Callable[[Window], Plan]


def _strategy(strategy: Strategy) -> Policy:
    return lambda window: solve(replace(window, options=replace(window.options, strategy=strategy)))


BASELINES: dict[str, Policy] = {"fcfs": picker_by_picker, "fcfs_pooled": all_pickers_together}
POLICIES = BASELINES | {strategy: _strategy(strategy) for strategy in get_args(Strategy)}


@dataclass(frozen=True, slots=True)
class Shift:
    size: Size  # its orders are what the pickers can take in a window, and what arrives in one
    windows: int
    open_windows: int  # how many windows' worth of orders are open at the start
    options: Options
    bins: int | None = None


@dataclass(slots=True)
class Outcome:
    """The first four lists have a figure for each window."""

    visits: list[int] = field(default_factory=list)
    units: list[int] = field(default_factory=list)
    late: list[int] = field(default_factory=list)  # orders that missed their last chance to be on time
    left_open: list[int] = field(default_factory=list)
    wait_minutes: list[float] = field(default_factory=list)  # of each picked order, to its window's end

    @property
    def visits_per_unit(self) -> float | None:
        return sum(self.visits) / sum(self.units) if any(self.units) else None


def play(shift: Shift, policy: Policy, on_window: Callable[[], None] = lambda: None) -> Outcome:
    """Racks and arrivals depend on the shift alone, so every policy meets the same ones."""
    size, seed = shift.size, shift.options.seed
    racks = generate_window(0, size.skus, size.racks, size.pickers, seed).racks
    pickers = equal_pickers(size.pickers, size.orders, shift.bins)
    shelves, outcome = Shelves(racks), Outcome()
    pending: dict[str, Arrival] = {}
    late: set[str] = set()
    backlog: tuple[Order, ...] = ()
    for number in range(1 - shift.open_windows, shift.windows):
        arrivals = draw_arrivals(racks, size.orders, number, seed)
        pending |= {arrival.order.id: arrival for arrival in arrivals}
        orders, ends_at = tuple(arrival.order for arrival in arrivals), end_of(number)
        window = Window(
            str(number), orders, shelves.racks_at(number), pickers, "shift", shift.options, ends_at
        )
        window = with_backlog(window, backlog)
        if number >= 0:
            plan = policy(window)
            shelves.take(plan, number)
            picked = [pending.pop(order) for work in plan.pickers for order in work.orders]
            missed = {arrival.order.id for arrival in picked if arrival.deadline < ends_at}
            missed |= {order for order, arrival in pending.items() if arrival.deadline < end_of(number + 1)}
            outcome.visits.append(plan.stats.rack_visits)
            outcome.units.append(plan.stats.units_picked)
            outcome.late.append(len(missed - late))
            outcome.left_open.append(len(pending))
            outcome.wait_minutes += [(ends_at - arrival.at) / timedelta(minutes=1) for arrival in picked]
            late |= missed
            on_window()
        backlog = tuple(carried(order) for order in window.orders if order.id in pending)
    return outcome

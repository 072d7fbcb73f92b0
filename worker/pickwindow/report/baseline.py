"""What a plan saves against the greedy engine's plan for the same window."""

from dataclasses import dataclass, replace

from pickwindow.domain.plan import Plan, Stats
from pickwindow.domain.window import Options, Window


@dataclass(frozen=True, slots=True)
class Saving:
    trips: int  # negative where the greedy plan is the better one
    share: float
    is_scaled: bool


def greedy_plan(window: Window, plan: Plan) -> Plan:
    """Under the plan's own strategy and rules, and with time to finish even if the plan had none."""
    from pickwindow.solver.steps import solve

    seconds = max(plan.options.time_limit_seconds, Options().time_limit_seconds)
    options = replace(plan.options, engine="greedy", time_limit_seconds=seconds, effort=None)
    return solve(replace(window, options=options))


def saving(plan: Stats, greedy: Stats) -> Saving | None:
    """Picking fewer orders saves no trips, so the greedy plan's trips are scaled to the same orders."""
    if not plan.orders_picked or not greedy.orders_picked:
        return None
    greedy_trips = greedy.rack_visits * plan.orders_picked / greedy.orders_picked
    trips = greedy_trips - plan.rack_visits
    return Saving(round(trips), trips / greedy_trips, plan.orders_picked != greedy.orders_picked)

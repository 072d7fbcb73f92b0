"""The aims of `Score` in the model: what each one counts, and the most that it could reach."""

import numpy as np

from pickwindow.solver.model.allocation import Score, score_of
from pickwindow.solver.kernel.arrays import Flags, Floats
from pickwindow.solver.engines.scip.part import Part
from pickwindow.solver.engines.scip.variables import Variables
from pickwindow.solver.tiers import FIRST, MUST, OTHER, PINNED

AIMS = Score._fields
COUNTS = AIMS[: AIMS.index("trade")]
# The paper leaves the penalty open. Here a rack outside the reduced set costs this much more.
OUTSIDE_PENALTY = 1.0
TIE_BREAK_RACKS = 0.5


def gains_of(m: Variables) -> dict[str, Floats]:
    """By aim: what each variable adds to it."""
    problem, options = m.problem, m.problem.options
    gains = {aim: np.zeros(m.model.variable_count) for aim in AIMS}
    v, tier = m.v.variable, problem.tier[m.v.item]
    may_split = problem.whole & (problem.tier < FIRST)
    gains["must"][v] = tier == MUST
    gains["pinned"][v] = tier == PINNED
    gains["first"][v] = (tier < OTHER) & ~may_split[m.v.item]
    gains["first"][m.z.variable] = may_split[m.x.item[m.z.x]]
    gains["reserved"][m.w.variable] = 1
    gains["floors"][m.f.variable] = 1
    if problem.by_distance:
        gains["saving"][m.y.variable] = -problem.distance(m.y.item, m.y.picker)
    else:
        gains["saving"][m.u.variable[~np.isin(m.u.item, m.part.rest.visit_rack)]] = -1
    gains["others"][v] = tier == OTHER
    gains["trade"] = (options.order_weight or 0) * gains["others"] + (options.rack_weight or 0) * gains[
        "saving"
    ]
    gains["urgency"][v] = problem.urgency[m.v.item]
    return gains


def outside_penalty(m: Variables, cost: Floats, reduced: Flags) -> Floats:
    penalty = np.zeros(m.model.variable_count)
    for rack, variable in ((m.u.item, m.u.variable), (m.y.item, m.y.variable)):
        penalty[variable] = OUTSIDE_PENALTY * cost[variable] * ~reduced[rack]
    return penalty


def tie_break(m: Variables) -> Floats:
    """Favours racks with stock to spare for the second stage. All racks together earn less than one costs."""
    problem, stock = m.problem, m.problem.stock
    reward = np.zeros(m.model.variable_count)
    if not problem.by_distance and (problem.tier == OTHER).any():
        spare = np.bincount(stock.row, stock.units / problem.lines.total()[stock.sku], len(stock))[m.u.item]
        reward[m.u.variable] = TIE_BREAK_RACKS * spare / max(1.0, spare.sum())
    return reward


def ceilings_of(part: Part, score: Score, least_cost: float) -> Score:
    """For each aim, a value that nothing beats which equals `score` in the aims before it."""
    problem, rest = part.problem, score_of(part.problem, part.rest)
    room = int(problem.capacity[part.pickers].sum())
    must, pinned, first, others = np.bincount(problem.tier[part.pickable], minlength=OTHER + 1).tolist()
    own = Score._make(total - fixed for total, fixed in zip(score, rest, strict=True))
    has_weights = problem.options.order_weight or problem.options.rack_weight
    splits = int((part.pickable & problem.whole & (problem.tier < FIRST)).sum())
    first_picked = min(own.first - own.must - own.pinned + splits, room - own.must - own.pinned - own.others)
    picked_by_tier = {MUST: own.must, PINNED: own.pinned, FIRST: first_picked, OTHER: own.others}
    urgency = sum(
        float(np.sort(problem.urgency[part.pickable & (problem.tier == tier)])[::-1][:count].sum())
        for tier, count in picked_by_tier.items()
    )
    return Score(
        must=rest.must + min(must, room),
        pinned=rest.pinned + min(pinned, room - own.must),
        first=rest.first + min(must + pinned + first, room),
        reserved=min(rest.reserved + int(part.reservable.sum()), int(problem.capacity.sum()) - score.first),
        floors=rest.floors + int((part.pickers & (problem.min_workload > 0)).sum()),
        trade=np.inf if has_weights else 0,
        saving=min(-least_cost, rest.saving),
        others=rest.others + min(others, room - own.first) if score.cost or problem.by_distance else 0,
        urgency=rest.urgency + urgency,
    )


def certain_orders(part: Part, score: Score, kept: tuple[str, ...]) -> Flags:
    """The orders that must be picked (a whole one unsplit) or reserved to keep these aims at their score."""
    problem, rest = part.problem, score_of(part.problem, part.rest)
    counted = {"first": part.pickable & problem.in_first_stage, "reserved": part.reservable}
    certain = np.zeros(problem.order_count, bool)
    for aim, orders in counted.items():
        if aim in kept and getattr(score, aim) - getattr(rest, aim) == orders.sum():
            certain |= orders
    return certain

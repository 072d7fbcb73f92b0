"""Whether a plan keeps every rule of its window. Each rule is one function that yields its faults."""

from pickwindow.domain.checker import backlog, ids, stats, work
from pickwindow.domain.checker.case import Case
from pickwindow.domain.plan import Plan
from pickwindow.domain.window import Window

RULES = (*work.RULES, *backlog.RULES, *stats.RULES)


def check_plan(window: Window, plan: Plan) -> list[str]:
    """What is wrong with the plan; nothing if it is valid. The options in force are the plan's."""
    case = Case(window, plan)
    # The other rules look ids up, so they can only run once these hold.
    faults = [fault for rule in ids.RULES for fault in rule(case)]
    return faults or [fault for rule in RULES for fault in rule(case)]

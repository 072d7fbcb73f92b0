"""Windows along a carry chain, and what their plans say."""

from tests.cluster import snapshot


def carrying(window_id, orders=(), capacity=0, site="default", **fields):
    return snapshot(window_id, orders, capacity, carry_backlog=True, site=site, **fields)


def picked(plan):
    return {order for picker in plan["pickers"] for order in picker["orders"]}


def waiting(plan):
    return {entry["order"] for entry in plan["backlog"]}


def waits(plan):
    return {entry["order"]: entry.get("windows_waited", 0) for entry in plan["backlog"]}


def warned(plan, words):
    return [warning for warning in plan["warnings"] if words in warning]

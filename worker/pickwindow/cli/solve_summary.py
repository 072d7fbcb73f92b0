"""A plan in a few lines, for a person at a terminal."""

from collections import Counter
from collections.abc import Iterator, Sequence

from rich.cells import cell_len

from pickwindow.domain.plan import Plan
from pickwindow.domain.window import Window
from pickwindow.messages.wording import counted, printable

MOST_PICKER_ROWS = 64
MOST_WARNINGS = 10
LONGEST_ID = 32


def summary_lines(plan: Plan, window: Window) -> Iterator[str]:
    stats = plan.stats
    units = counted(stats.units_picked, "unit")
    yield printable(f"Window {plan.window_id} at {plan.site}: {plan.status}, {stats.solve_seconds:.1f} s")
    yield f"  Orders   {stats.orders_picked:,} of {len(window.orders):,} ({units})"
    yield f"  Racks    {stats.racks_used:,} of {len(window.racks):,} ({counted(stats.rack_visits, 'visit')})"
    if stats.distance is not None:
        yield f"  Distance {_figure(stats.distance)}"
    yield f"  Pile-on  {stats.pile_on:,.2f} units a visit"
    yield f"  Gap      {_gap(plan)}"
    reasons = Counter(entry.reason for entry in plan.backlog).most_common()
    yield f"  Backlog  {', '.join(f'{count:,} {printable(reason)}' for reason, count in reasons) or 'none'}"
    if plan.pickers:
        yield ""
        yield from _picker_table(plan, window)
    for warning in plan.warnings[:MOST_WARNINGS]:
        yield f"Warning: {printable(warning)}"
    if len(plan.warnings) > MOST_WARNINGS:
        yield f"The plan has {counted(len(plan.warnings) - MOST_WARNINGS, 'more warning')}."


def _gap(plan: Plan) -> str:
    stage = next((stage for stage in plan.stats.stages if stage.name == "first_stage"), None)
    if stage is None or stage.gap is None or stage.bound is None:
        return "unknown (no bound)"
    return f"{stage.gap:.1%} ({plan.options.objective} cannot go below {_figure(stage.bound)})"


def _picker_table(plan: Plan, window: Window) -> Iterator[str]:
    capacity = {picker.id: picker.capacity for picker in window.pickers}
    work_of = {order.id: order.work for order in window.orders}
    rows = [("Picker", "Orders", "Units", "Workload", "Visits")]
    for work in plan.pickers[:MOST_PICKER_ROWS]:
        name = printable(work.id)
        rows.append(
            (
                name if len(name) <= LONGEST_ID else name[: LONGEST_ID - 3] + "...",
                f"{len(work.orders):,}/{capacity[work.id]:,}",
                f"{sum(pick.quantity for pick in work.picks):,}",
                _figure(sum(work_of[order] for order in work.orders)),
                f"{len(work.racks):,}",
            )
        )
    has_workloads = any(order.workload is not None for order in window.orders)
    yield from _aligned(rows if has_workloads else [(*row[:3], row[4]) for row in rows])
    if len(plan.pickers) > MOST_PICKER_ROWS:
        yield f"  and {counted(len(plan.pickers) - MOST_PICKER_ROWS, 'more picker')}"


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    name_width, *widths = (max(map(cell_len, column)) for column in zip(*rows, strict=True))
    for name, *figures in rows:
        cells = [figure.rjust(width) for figure, width in zip(figures, widths, strict=True)]
        yield "  ".join(["", name + " " * (name_width - cell_len(name)), *cells])


def _figure(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00")

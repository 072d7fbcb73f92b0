"""The benchmark's table and plot."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from pickwindow.lab.bench import CP_SAT, Reading, Size

COLOURS = {"hybrid": "#0072b2", "scip": "#d55e00", CP_SAT: "#009e73", "greedy": "#777777"}


def _columns(readings: Sequence[Reading]) -> dict[tuple[str, float], dict[Size, Reading]]:
    columns: dict[tuple[str, float], dict[Size, Reading]] = defaultdict(dict)
    for reading in sorted(readings, key=lambda r: (list(COLOURS).index(r.solver), r.limit_seconds)):
        columns[reading.solver, reading.limit_seconds][reading.size] = reading
    return columns


def markdown_table(readings: Sequence[Reading]) -> str:
    """Racks used. A plan that leaves orders out says how many, because it needs fewer racks for that."""
    columns, sizes = _columns(readings), sorted({reading.size for reading in readings})
    bounds = {size: max(r.bound or 0 for r in readings if r.size == size) for size in sizes}

    def cell(group: Sequence[Reading]) -> str:
        racks, missed = sum(r.racks for r in group), sum(r.size.orders - r.orders for r in group)
        return f"{racks} ({missed} left)" if missed else str(racks)

    def row(name: str, shown: Sequence[Size]) -> list[str]:
        bound = f"{sum(bounds[size] for size in shown):g}" if all(bounds[size] for size in shown) else "none"
        return [name, *(cell([column[size] for size in shown]) for column in columns.values()), bound]

    titles = [solver if solver == "greedy" else f"{solver}, {seconds:g} s" for solver, seconds in columns]
    rows = [
        ["Orders x SKUs x racks x pickers", *titles, "Bound"],
        ["---", *["---:"] * (len(columns) + 1)],
        *(row(str(size), [size]) for size in sizes),
        row("Total", sizes),
    ]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in rows)


def write_plot(readings: Sequence[Reading], path: Path) -> None:
    totals: dict[str, dict[float, int]] = defaultdict(dict)
    for (solver, seconds), column in _columns(readings).items():
        totals[solver][seconds] = sum(reading.racks for reading in column.values())
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    (greedy_racks,) = totals.pop("greedy").values()
    for solver, racks in totals.items():
        axes.plot(list(racks), list(racks.values()), "o-", color=COLOURS[solver], label=solver)
    axes.axhline(greedy_racks, linestyle="--", color=COLOURS["greedy"], label="greedy", zorder=1)
    limits = sorted({seconds for racks in totals.values() for seconds in racks})
    windows = len({reading.size for reading in readings})
    axes.set_xscale("log")
    axes.set_xticks(limits, [f"{seconds:g}" for seconds in limits])
    axes.minorticks_off()
    axes.set_ylim(0, 1.1 * greedy_racks)
    axes.set_xlabel("Time limit for each window (s)")
    axes.set_ylabel(f"Racks used over {windows} window{'s' * (windows != 1)} (fewer is better)")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left")
    figure.savefig(path, dpi=120)

"""Repeated rack visits under a plain greedy sequence and under the planner's.

Run it as `python -m pickwindow.lab.sequence_study`.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import click

from pickwindow.domain.checker import check_plan
from pickwindow.domain.errors import PickwindowError
from pickwindow.domain.plan import Pick
from pickwindow.domain.window import Engine, Options
from pickwindow.lab.generator import Size, generate_window
from pickwindow.solver.budget import Budget, Control
from pickwindow.solver.planning import build_plan
from pickwindow.solver.problem import Problem
from pickwindow.solver.steps import first_stage, reduce_racks, second_stage, warm_up

# Pickers with 50, 100 and 200 orders each; the more orders, the more they compete for bins.
SIZES = (
    Size(500, 500, 200, 10),
    Size(500, 500, 200, 5),
    Size(3200, 6000, 5000, 32),
    Size(6400, 12000, 10000, 32),
)
BINS = (1, 2, 3, 6)


class Row(NamedTuple):
    bins: int
    racks: int
    plain: int  # this and the next two are repeats
    unsearched: int
    searched: int


def plain_greedy_repeats(picks: Iterable[Pick], bins: int) -> int:
    """Calls the rack that most open orders need. Free bins go to any orders that need the rack at hand.

    Orders that the rack finishes go first, so they never wait for a bin behind one that stays open.
    """
    needs: dict[str, list[str]] = defaultdict(list)
    for order, rack in dict.fromkeys((pick.order, pick.rack) for pick in picks):
        needs[order].append(rack)
    visits: list[str] = []
    in_bins: list[str] = []
    while needs:
        wanted = Counter(rack for order in in_bins or needs for rack in needs[order])
        visits.append(rack := wanted.most_common(1)[0][0])
        served = [order for order in needs if rack in needs[order]]
        for order in sorted(served, key=lambda order: (order not in in_bins, len(needs[order]) > 1)):
            if order not in in_bins and len(in_bins) < bins:
                in_bins.append(order)
            if order in in_bins:
                needs[order].remove(rack)
                if not needs[order]:
                    in_bins.remove(order)
                    del needs[order]
    return len(visits) - len(set(visits))


def compare(
    size: Size, bins: Sequence[int], engine: Engine, effort: float, sequence_effort: float, seed: int
) -> Iterator[Row]:
    """One allocation, sequenced for each number of bins."""
    options = Options(engine=engine, effort=effort, time_limit_seconds=3600, seed=seed)
    window, control = replace(generate_window(*size, seed), options=options), Control()
    draft = second_stage(window, first_stage(window, reduce_racks(window, control), control), control)
    unlimited = build_plan(Problem.of(window), draft, Budget.of(0))
    for count in bins:
        limited = replace(window, pickers=tuple(replace(picker, bins=count) for picker in window.pickers))
        repeats = [sum(plain_greedy_repeats(work.picks, count) for work in unlimited.pickers)]
        for budget in (Budget.of(0), Budget(math.inf, sequence_effort)):
            plan = build_plan(Problem.of(limited), draft, budget)
            if faults := check_plan(limited, plan):
                raise PickwindowError(faults[0])
            repeats.append(plan.stats.rack_visits - plan.stats.racks_used)
        yield Row(count, unlimited.stats.racks_used, *repeats)


@click.command()
@click.option(
    "--effort", type=click.FloatRange(0.01, 3600), default=10.0, help="A tenth goes to the sequence."
)
@click.option("--seed", type=click.IntRange(min=0), default=0)
def main(effort: float, seed: int) -> None:
    """Print the repeated visits on generated windows as a Markdown table."""
    warm_up()
    click.echo("| Orders | Pickers | Racks used | Bins | Plain greedy | Planner, no time | Planner | Saved |")
    click.echo("| ---: " * 8 + "|")
    for size in SIZES:
        for row in compare(size, BINS, "hybrid", 0.9 * effort, 0.1 * effort, seed):
            saved = f"{1 - row.searched / row.plain:.0%}" if row.plain else "-"
            cells = (size.orders, size.pickers, row.racks, row.bins, *row[2:], saved)
            click.echo(f"| {' | '.join(map(str, cells))} |")


if __name__ == "__main__":
    main()

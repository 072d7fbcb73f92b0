"""Tiny random windows that mix every rule, solved from end to end and compared with exhaustive search."""

from functools import cache

import pytest

from pickwindow.solver.steps import solve
from tests.exhaustive import aims_of_plan, best_aims
from tests.solver.windows import tight_window, tiny_window, with_options

BATCHES, BATCH_SIZE = range(5), 24


@cache
def cases(batch):
    seeds = range(batch * BATCH_SIZE, (batch + 1) * BATCH_SIZE)
    windows = [
        tight_window(seed) if seed % 4 == 1 else tiny_window(seed, huge=seed % 8 == 0) for seed in seeds
    ]
    return [(window, best_aims(window)) for window in windows]


def solved(window, **options):
    # The time limit is far off, so that a slow machine changes nothing.
    return solve(with_options(window, time_limit_seconds=600, **{"effort": 0.2} | options))


def is_hard_to_prove(window):
    """SCIP's model has no bins, and it is not trusted with huge figures."""
    return any(p.bins for p in window.pickers) or any(order.units > 10**6 for order in window.orders)


def false_claims(window, plan, best):
    reached, (_, first, second) = aims_of_plan(window, plan), plan.stats.stages
    is_no_easier = all(
        ours <= theirs
        for ours, theirs in zip(
            (*reached.counts, *reached.before("saving")[1:]),
            (*best.counts, *best.before("saving")[1:]),
            strict=True,
        )
    )
    claims = {
        "the oracle is beaten": reached <= best,
        "the objective is not the cost": first.objective == pytest.approx(-reached.saving),
        "a bound is missing": first.bound is not None and second.bound is not None,
        "the bound is above the optimum": not is_no_easier or (first.bound or 0) <= -best.saving + 1e-6,
        "the second bound is below the optimum": reached.before("extras") != best.before("extras")
        or window.options.strategy == "pile_on"
        or second.bound - second.objective >= best.extras - reached.extras,
        "not optimal": plan.status != "optimal" or reached == best,
    }
    return [claim for claim, holds in claims.items() if not holds]


@pytest.mark.parametrize("batch", BATCHES)
def test_the_hybrid_engine_reaches_the_optimum_and_proves_it_without_bins(batch):
    for window, best in cases(batch):
        plan = solved(window)
        assert false_claims(window, plan, best) == [], window.window_id
        assert aims_of_plan(window, plan) == best, window.window_id
        assert plan.status == "optimal" or is_hard_to_prove(window), window.window_id


@pytest.mark.parametrize("batch", BATCHES)
def test_scip_proves_the_optimum_without_bins_and_claims_nothing_false_with_them(batch):
    for window, best in cases(batch):
        plan = solved(
            window,
            engine="scip",
            rack_reduction=bool(batch % 2),
            combined=True if batch > 2 else window.options.combined,
            effort=2,
        )
        assert false_claims(window, plan, best) == [], window.window_id
        assert plan.status == "optimal" or is_hard_to_prove(window), window.window_id


@pytest.mark.parametrize("batch", BATCHES)
def test_the_greedy_engine_claims_nothing_false(batch):
    for window, best in cases(batch):
        assert false_claims(window, solved(window, engine="greedy"), best) == [], window.window_id

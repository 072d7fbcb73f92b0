import math

from pickwindow.solver.kernel.budget import Budget


def test_a_share_of_time_ends_sooner():
    assert 200 < Budget.of(1000).share(0.25).seconds_left <= 250
    assert Budget.of(1000).share(0.25, at_most=3).seconds_left <= 3


def test_a_share_of_effort_leaves_the_clock_out_of_it():
    share = Budget(math.inf, effort=8).share(0.25)
    assert (share.size, share.deadline) == (2, math.inf)


def test_a_stop_spends_every_share():
    budget = Budget.of(1000)
    share = budget.share(0.5)
    assert not share.is_spent
    budget.stop.set()
    assert share.is_spent

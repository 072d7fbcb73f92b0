"""The model holds every real allocation, and its gains are the score's."""

import numpy as np
import pytest

from pickwindow.solver.bounds import Aim
from pickwindow.solver.engines.greedy import first_plan
from pickwindow.solver.engines.scip.aims import Aims
from pickwindow.solver.engines.scip.part import Part
from pickwindow.solver.engines.scip.rules import RULES
from pickwindow.solver.engines.scip.variables import Variables
from pickwindow.solver.model.problem import Problem
from tests.solver.bounds.cases import ample, problem_of
from tests.solver.windows import mixed_window, order


def aims_for(part, allocation):
    m = Variables(part)
    for add_rule in RULES:
        add_rule(m)
    return Aims(m, allocation)


@pytest.mark.parametrize("seed", range(15))
def test_the_hint_keeps_every_row_of_the_whole_model_and_of_a_part(seed):
    problem = Problem.of(mixed_window(seed))
    start, whole = first_plan(problem, ample(1)), Part.whole(problem, with_extras=True)
    for part in (whole, whole.around(start, np.array([1, 2]))):
        aims = aims_for(part, start)

        for rows in aims.model_for(Aim("urgency")).families:
            totals = np.add.reduceat(
                rows.coefficient * aims.hint[rows.variable], rows.length.cumsum() - rows.length
            )
            assert ((rows.lower - 1e-9 <= totals) & (totals <= rows.upper + 1e-9)).all()


@pytest.mark.parametrize("rich_rack", [0, 1, 2])
def test_the_tie_break_favours_the_rack_with_stock_to_spare_by_less_than_a_trip(rich_rack):
    racks = ["ab" if number == rich_rack else "a" for number in range(3)]
    problem = problem_of([order("a", must_pick=True), "b"], racks, [2], strategy="urgent")
    aims = aims_for(Part.whole(problem, with_extras=False), first_plan(problem, ample(1)))

    assert aims.tie_break()[aims.m.u.variable].argmax() == rich_rack
    assert aims.tie_break().sum() < 1


@pytest.mark.parametrize("seed", range(15))
def test_the_gains_of_the_hint_are_the_score(seed):
    problem = Problem.of(mixed_window(seed, count_trips=False))
    aims = aims_for(Part.whole(problem, with_extras=True), first_plan(problem, ample(1)))
    levels = [Aim("counts", level) for level in range(problem.precedence.level_count)]

    for aim in [*levels, *map(Aim, ("minimums", "kept", "saving", "extras", "urgency"))]:
        assert aims.gains(aim) @ aims.hint == pytest.approx(aim.of(aims.score)), aim

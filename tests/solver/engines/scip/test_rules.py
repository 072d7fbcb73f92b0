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
from tests.solver.bounds.cases import ample
from tests.solver.windows import mixed_window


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

        for rows in aims.model_for(Aim("urgency"))[0].families:
            totals = np.add.reduceat(rows.coefficient * aims.hint[rows.variable], rows.start[:-1])
            assert ((rows.lower - 1e-9 <= totals) & (totals <= rows.upper + 1e-9)).all()


@pytest.mark.parametrize("seed", range(15))
def test_the_gains_of_the_hint_are_the_score(seed):
    problem = Problem.of(mixed_window(seed, count_trips=False))
    aims = aims_for(Part.whole(problem, with_extras=True), first_plan(problem, ample(1)))
    levels = [Aim("counts", level) for level in range(problem.precedence.level_count)]

    for aim in [*levels, *map(Aim, ("minimums", "kept", "saving", "extras", "urgency"))]:
        assert aims.gains(aim) @ aims.hint == pytest.approx(aim.of(aims.score)), aim

"""The one door to the compiled moves. With a door each, the code that they share would compile many times."""

from pickwindow.solver.arrays import Ints
from pickwindow.solver.greedy.filling import hold_visits, serve, unpick
from pickwindow.solver.greedy.mending import mend, swap_for_urgent
from pickwindow.solver.greedy.placing import construct, deal_racks
from pickwindow.solver.greedy.state import State
from pickwindow.solver.jit import entry_point

HOLD, LET_GO, UNPICK, SEAT, SWEEP, DEAL, CONSTRUCT, MEND, SWAP = range(9)


@entry_point
def run(state: State, task: int, orders: Ints, pickers: Ints, racks: Ints, work_limit: int) -> int:
    """DEAL, CONSTRUCT and MEND stop at the work limit, and say how many entries they came to."""
    if task == DEAL:
        return deal_racks(state, racks, work_limit)
    if task == CONSTRUCT:
        return construct(state, orders, work_limit)
    if task == MEND:
        return mend(state, orders, pickers, racks, work_limit)
    if task == SWAP:
        swap_for_urgent(state, orders, work_limit)
    elif task == UNPICK:
        unpick(state, orders)
    elif task in (SEAT, SWEEP):
        serve(state, pickers[0], racks, orders, task == SWEEP)
    else:
        hold_visits(state, racks, pickers, 1 if task == HOLD else -1)
    return 0

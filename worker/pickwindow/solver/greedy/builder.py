"""An allocation under construction: the Python side of the compiled moves."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy

import numpy as np

from pickwindow.solver.allocation import Allocation
from pickwindow.solver.arrays import NONE, Flags, Floats, Ints, starts_of
from pickwindow.solver.budget import Budget
from pickwindow.solver.greedy import tasks
from pickwindow.solver.greedy.state import TAKE, State, empty_state, records
from pickwindow.solver.problem import Problem
from pickwindow.solver.ragged import ranges
from pickwindow.solver.tiers import OUT_OF_STOCK

_WORK_PER_SECOND = 30_000_000  # steps of the compiled moves in one unit of effort
_CHUNK = 2_000_000  # between looks at the clock
_NOTHING = np.zeros(0, np.int64)


class Builder:
    def __init__(self, problem: Problem, budget: Budget, rack_appeal: Floats | None = None) -> None:
        self.problem, self._budget = problem, budget
        self.state = empty_state(
            problem, np.zeros(problem.rack_count) if rack_appeal is None else rack_appeal
        )
        self.tally = self.state.tally[0]

    @property
    def order_picker(self) -> Ints:
        return np.array(self.state.orders["picker"])

    @property
    def home_rack(self) -> Ints:
        return np.array(self.state.orders["home"])

    @property
    def picked(self) -> Flags:
        return np.asarray(self.state.orders["picker"] != NONE)

    @property
    def room(self) -> Ints:
        return np.array(self.state.pickers["room"])

    @property
    def work(self) -> int:
        return int(self.state.tally["work"][0])

    @property
    def is_spent(self) -> bool:
        """Never during the first chunk of work, so that a small window gets a plan on any budget."""
        effort = self._budget.effort
        out_of_effort = effort is not None and self.work > effort * _WORK_PER_SECOND
        return self.work >= _CHUNK and (out_of_effort or self._budget.is_spent)

    @contextmanager
    def settings(self, **values: float) -> Iterator[None]:
        before = {name: self.tally[name] for name in values}
        for name, value in values.items():
            self.tally[name] = value
        yield
        for name, value in before.items():
            self.tally[name] = value

    @contextmanager
    def without(self, pickers: Ints) -> Iterator[None]:
        room = self.state.pickers["room"]
        before, room[pickers] = room[pickers], 0
        yield
        room[pickers] += before

    def snapshot(self) -> State:
        return deepcopy(self.state)

    def restore(self, snapshot: State) -> None:
        """The work done since still counts."""
        snapshot.tally["work"] = self.work
        self.state, self.tally = snapshot, snapshot.tally[0]

    def allocation(self) -> Allocation:
        """With just the visits that give something."""
        racks, pickers, _ = self.visits()
        nothing_reserved = np.zeros(self.problem.order_count, bool)
        return Allocation(self.order_picker, self.home_rack, nothing_reserved, racks, pickers)

    def visits(self) -> tuple[Ints, Ints, Ints]:
        """The rack, the picker and the number of takes of each visit that gives something."""
        owner, entries = self._live_takes()
        racks = self.state.cells["rack"][self.state.takes["cell"][entries]]
        width = max(1, self.problem.picker_count)
        keys, takes = np.unique(racks * width + self.order_picker[owner], return_counts=True)
        return keys // width, keys % width, takes

    def hold(self, allocation: Allocation) -> None:
        """Opens the allocation's visits, and keeps them open even if they give nothing."""
        self._run(tasks.HOLD, pickers=allocation.visit_picker, racks=allocation.visit_rack)

    def let_go(self, allocation: Allocation) -> None:
        self._run(tasks.LET_GO, pickers=allocation.visit_picker, racks=allocation.visit_rack)

    def seat(self, allocation: Allocation, orders: Flags) -> None:
        """Picks the flagged orders where `allocation` has them. Its visits must be held.

        Only where racks are shared can an order be left out: another picker may get its units first.
        """
        homed = orders & (allocation.home_rack != NONE)
        self.state.orders["home"][homed] = allocation.home_rack[homed]
        with self.settings(split_below=OUT_OF_STOCK):
            for group in (homed, orders & ~homed):
                numbers = np.flatnonzero(group & allocation.picked)
                self._serve(tasks.SEAT, allocation, numbers, allocation.order_picker[numbers])
        self.state.orders["home"][~self.picked] = NONE

    def sweep(self, allocation: Allocation, queue: Ints) -> None:
        """Picks every order of the queue that fits on the visits of `allocation`, which must be open."""
        if len(queue):
            self.line_up(queue, rarest_only=True)
            with self.settings(patience=len(queue)):
                self._serve(tasks.SWEEP, allocation, _NOTHING, _NOTHING)

    def unpick(self, orders: Flags) -> None:
        self._run(tasks.UNPICK, np.flatnonzero(orders & self.picked))

    def line_up(self, queue: Ints, rarest_only: bool = False) -> None:
        """Makes these the orders that sweeps take, and in this sequence."""
        orders, lines = self.state.orders, self.state.lines
        orders["rank"][queue] = np.arange(len(queue))
        first = orders["first_line"][queue]
        listed = first if rarest_only else ranges(first, orders["end_line"][queue])
        listed = listed[np.argsort(lines["sku"][listed], kind="stable")]
        skus = lines["sku"][listed]
        lines["next_waiting"][listed] = np.where(np.diff(skus, append=NONE) == 0, np.roll(listed, -1), NONE)
        heads = np.diff(skus, prepend=NONE) != 0
        self.state.skus["first_waiting"] = NONE
        self.state.skus["first_waiting"][skus[heads]] = listed[heads]

    def deal_racks(self, racks: Ints) -> None:
        self._in_chunks(tasks.DEAL, racks=racks)

    def construct(self, queue: Ints) -> None:
        self._in_chunks(tasks.CONSTRUCT, queue)

    def mend(self, orders: Ints, pickers: Ints, racks: Ints, work: int) -> None:
        """See `mending.mend`. Stops after about `work` steps."""
        self._in_chunks(tasks.MEND, orders, pickers, racks, work)

    def swap_for_urgent(self, queue: Ints, work: int) -> None:
        self._make_room_in_log()
        self._run(tasks.SWAP, queue, work=work)

    def _run(
        self,
        task: int,
        orders: Ints = _NOTHING,
        pickers: Ints = _NOTHING,
        racks: Ints = _NOTHING,
        work: int = 0,
    ) -> int:
        return tasks.run(self.state, task, _plain(orders), _plain(pickers), _plain(racks), self.work + work)

    def _in_chunks(
        self, task: int, orders: Ints = _NOTHING, pickers: Ints = _NOTHING, racks: Ints = _NOTHING,
        work: int = 2**62,
    ) -> None:  # fmt: skip
        at, end = 0, self.work + work
        while at < max(len(orders), len(racks)) and self.work < end and not self.is_spent:
            self._make_room_in_log()
            at += self._run(task, orders[at:], pickers[at:], racks[at:], min(_CHUNK, end - self.work))

    def _serve(self, task: int, allocation: Allocation, orders: Ints, pickers: Ints) -> None:
        served = np.flatnonzero(self.room > 0) if task == tasks.SWEEP else np.unique(pickers)
        if not len(served):
            return
        racks_at = _groups(allocation.visit_rack, allocation.visit_picker, self.problem.picker_count)
        orders_at = _groups(orders, pickers, self.problem.picker_count)
        self._make_room_in_log()
        with self.settings(look=0):
            for at, picker in enumerate(served.tolist()):
                self._run(task, orders_at[picker], served[at:], racks_at[picker])

    def _live_takes(self) -> tuple[Ints, Ints]:
        """The order and the place in the log of every take."""
        orders, picked = self.state.orders, np.flatnonzero(self.picked)
        first, end = orders["first_take"][picked], orders["end_take"][picked]
        return np.repeat(picked, end - first), ranges(first, end)

    def _make_room_in_log(self) -> None:
        """A take completes a line or empties a cell, so that much room is enough to pick every order."""
        state = self.state
        needed = len(state.lines) + len(state.cells)
        if len(state.takes) - self.tally["end_take"] >= needed:
            return
        owner, entries = self._live_takes()
        takes = records(TAKE, max(len(state.takes), len(entries) + 2 * needed))
        takes[: len(entries)] = state.takes[entries]
        start = starts_of(np.bincount(owner, minlength=len(state.orders)))
        state.orders["first_take"], state.orders["end_take"] = start[:-1], start[1:]
        self.tally["end_take"] = len(entries)
        self.state = state._replace(takes=takes)


def compile_moves(problem: Problem) -> None:
    """Compiles or loads every move."""
    Builder(problem, Budget.of(0)).hold(Allocation.empty(problem))


def _plain(values: Ints) -> Ints:
    """Any other layout would make Numba compile a second version."""
    return np.require(values, np.int64, ["C", "W"])


def _groups(values: Ints, keys: Ints, count: int) -> list[Ints]:
    return np.split(values[np.argsort(keys, kind="stable")], np.cumsum(np.bincount(keys, minlength=count)))

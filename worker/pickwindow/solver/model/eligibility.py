"""Who may meet whom. Pins, zones and skills become classes of orders and racks, and tables by picker."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from pickwindow.domain.window import Order, Picker, Rack
from pickwindow.solver.kernel.arrays import Flags, Ints, flags_of, ints


@dataclass(frozen=True, eq=False)
class Eligibility:
    """For the orders, or for the racks. Nothing goes to a picker with a capacity of 0."""

    kind: Ints  # by item: its class
    table: Flags  # class by picker

    @classmethod
    def of_orders(cls, orders: Sequence[Order], pickers: Sequence[Picker]) -> "Eligibility":
        keys = ((order.pinned_to, order.needs) for order in orders)
        return cls._of(keys, orders, pickers, lambda item, picker: picker.may_take(orders[item]))

    @classmethod
    def of_racks(cls, racks: Sequence[Rack], pickers: Sequence[Picker]) -> "Eligibility":
        keys = ((rack.pinned_to, rack.zone) for rack in racks)
        return cls._of(keys, racks, pickers, lambda item, picker: racks[item].may_visit(picker))

    @classmethod
    def _of(
        cls,
        keys: Iterable[Hashable],
        items: Sequence[Order | Rack],
        pickers: Sequence[Picker],
        allows: Callable[[int, Picker], bool],
    ) -> "Eligibility":
        """Items with the same key fare alike, so the rule is asked about one of each."""
        first_with: dict[Hashable, int] = {}
        examples, example_of = np.unique(
            ints(first_with.setdefault(key, item) for item, key in enumerate(keys)), return_inverse=True
        )
        working = {picker.id: number for number, picker in enumerate(pickers) if picker.capacity}
        classes: dict[tuple[int, ...], int] = {}
        kinds = []
        for item in examples.tolist():
            pin = items[item].pinned_to
            asked = working.values() if pin is None else [working[pin]] if pin in working else []
            allowed = tuple(number for number in asked if allows(item, pickers[number]))
            kinds.append(classes.setdefault(allowed, len(classes)))
        table = np.array([flags_of(ints(allowed), len(pickers)) for allowed in classes], bool)
        return cls(ints(kinds)[example_of], table.reshape(len(classes), len(pickers)))

    def allows(self, items: Ints, pickers: Ints) -> Flags:
        """The arguments broadcast against each other."""
        return np.asarray(self.table[self.kind[items], pickers])

    def reaching(self, pickers: Flags | None = None) -> Flags:
        """The items that may go to any picker, or to any of the flagged ones."""
        table = self.table if pickers is None else self.table[:, pickers]
        return np.asarray(table.any(axis=1))[self.kind]

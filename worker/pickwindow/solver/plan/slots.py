"""Which slot of its rack each pick comes from."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pickwindow.domain.plan import Pick, PickerWork
from pickwindow.domain.window import Window


def with_slots(window: Window, works: list[PickerWork]) -> list[PickerWork]:
    slots = {rack.id: rack.slots for rack in window.racks if rack.slots}
    if not slots:
        return works
    left: dict[tuple[str, str], dict[str | None, int]] = {}  # one count for all pickers that share a rack

    def slotted(picks: Sequence[Pick]) -> Iterator[Pick]:
        for pick in picks:
            if pick.sku not in slots.get(pick.rack, ()):
                yield pick
                continue
            if (pick.rack, pick.sku) not in left:
                left[pick.rack, pick.sku] = dict(slots[pick.rack][pick.sku])
            for slot, units in _take(left[pick.rack, pick.sku], pick.quantity):
                yield Pick(pick.order, pick.rack, pick.sku, units, pick.bin, slot)

    return [replace(work, picks=tuple(slotted(work.picks))) for work in works]


def _take(left: dict[str | None, int], wanted: int) -> Iterator[tuple[str | None, int]]:
    """From the first slot that has all that is wanted, after emptying the fullest ones while none has."""
    while wanted:
        enough = [slot for slot, units in left.items() if units >= wanted]
        slot = enough[0] if enough else max(left, key=left.__getitem__)
        # More than the rack holds stays in the plan, for the checker to find.
        units = min(wanted, left[slot]) if left[slot] > 0 else wanted
        left[slot] -= units
        wanted -= units
        yield slot, units

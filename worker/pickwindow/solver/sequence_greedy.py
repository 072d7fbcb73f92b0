"""A quick rack sequence for a few bins. It keeps every pick as it is and only puts them in order."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from pickwindow.domain.plan import Pick


def greedy_sequence(picks: Iterable[Pick], bins: int) -> list[Pick]:
    """Fetches the rack that most open orders wait for, and fills free bins with orders that it serves.

    Where nothing else decides, orders start in the order of their first picks.
    """
    lacking: dict[str, dict[str, list[Pick]]] = defaultdict(lambda: defaultdict(list))
    unopened: dict[str, dict[str, None]] = defaultdict(dict)  # the orders of each rack, as an ordered set
    for pick in picks:
        lacking[pick.order][pick.rack].append(pick)
        unopened[pick.rack][pick.order] = None
    sequence: list[Pick] = []
    in_bins: dict[str, None] = {}
    awaited: Counter[str] = Counter()  # how many open orders need each rack

    def start(order: str, rack: str) -> None:
        for needed in lacking[order]:
            del unopened[needed][order]
        sequence.extend(lacking[order].pop(rack))
        if lacking[order]:
            in_bins[order] = None
            awaited.update(lacking[order].keys())

    for first, needs in lacking.items():
        while needs:
            rack = max(awaited, key=awaited.__getitem__) if awaited else next(iter(needs))
            awaited.pop(rack, None)
            for order in [order for order in in_bins if rack in lacking[order]]:
                sequence.extend(lacking[order].pop(rack))
                if not lacking[order]:
                    del in_bins[order]
            for order in sorted(unopened[rack], key=lambda o: (len(lacking[o]) > 1, o != first)):
                if len(in_bins) >= bins:
                    break
                start(order, rack)
    return sequence

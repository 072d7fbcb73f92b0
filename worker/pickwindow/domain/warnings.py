"""One warning for each kind of trouble, however many ids it touches."""

from collections.abc import Iterable, Sequence

_IDS_SHOWN = 5

Trouble = tuple[str, Sequence[str]]  # what is the matter, and the ids that it concerns


def warnings_of(troubles: Iterable[Trouble]) -> tuple[str, ...]:
    """A trouble that concerns no id makes no warning."""
    return tuple(f"{trouble} ({len(ids)}): {first_ids(ids)}." for trouble, ids in troubles if ids)


def first_ids(ids: Sequence[str]) -> str:
    shown = ", ".join(map(repr, ids[:_IDS_SHOWN]))
    return shown if len(ids) <= _IDS_SHOWN else f"{shown} and {len(ids) - _IDS_SHOWN} more"

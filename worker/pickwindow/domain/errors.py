"""The errors that callers can catch."""

from collections.abc import Sequence
from dataclasses import dataclass


class PickwindowError(Exception):
    """Base of every error that pickwindow raises on purpose."""


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing wrong with an input: where it is, and what it is with a remedy."""

    path: str
    message: str

    def __str__(self) -> str:
        return f"{self.path}: {self.message}" if self.path else self.message


class InvalidInputError(PickwindowError, ValueError):
    """A snapshot, plan, table or setting cannot be used. `errors` says where and why."""

    def __init__(self, errors: Sequence[Fault], window_id: str | None = None, site: str | None = None):
        super().__init__(errors, window_id, site)
        self.errors = list(errors)
        self.window_id = window_id
        self.site = site

    def __str__(self) -> str:
        return "\n".join(map(str, self.errors))

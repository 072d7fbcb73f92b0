"""Snapshots to windows, and back."""

import gc
import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, replace
from itertools import chain
from typing import Any

import orjson

from pickwindow.domain.errors import InvalidInputError
from pickwindow.domain.window import Options, Order, Picker, Position, Rack, Window
from pickwindow.messages.decoding import Unread, decode_lazily
from pickwindow.messages.findings import MOST_ERRORS, Findings
from pickwindow.messages.limits import DEFAULT_LIMITS, WIDEST_LIMITS, Limits
from pickwindow.messages.snapshot_form import SCHEMA_VERSION, snapshot_form
from pickwindow.messages.snapshot_rules import check_rules, doubts_about
from pickwindow.messages.values import Id
from pickwindow.messages.wording import counted, show

Overrides = Mapping[str, object] | None


def read_snapshot(data: bytes, limits: Limits = DEFAULT_LIMITS, overrides: Overrides = None) -> Window:
    """From JSON in UTF-8, UTF-16 or UTF-32, zipped or not. See `parse_snapshot`."""
    return parse_snapshot(decode_lazily(data, limits), limits, overrides)


def parse_snapshot(document: object, limits: Limits = DEFAULT_LIMITS, overrides: Overrides = None) -> Window:
    """`overrides` replace the snapshot's options, except where they are None.

    Raises InvalidInputError with the first 100 errors, and the window's id and site where valid.
    """
    findings = Findings()
    try:
        with _no_garbage_collection():
            return _read_window(_with_overrides(document, overrides), limits, findings)
    except InvalidInputError as error:
        # A part that cannot be decoded ends the reading with an error of its own.
        errors = findings.errors if error.errors == findings.errors else findings.errors + error.errors
        window_id, site = (_name(document, field, limits) for field in ("window_id", "site"))
        raise InvalidInputError(errors[:MOST_ERRORS], window_id, site) from None


def _read_window(document: object, limits: Limits, findings: Findings) -> Window:
    fields = snapshot_form(limits).read(document, None, findings)
    findings.raise_errors()
    fields.pop("schema_version", None)
    options = fields.pop("options", {})
    longest = limits.max_time_limit_seconds
    # With an effort the clock is only a safety net.
    usual = longest if "effort" in options else min(Options().time_limit_seconds, longest)
    window = Window(**fields, options=Options(**{"time_limit_seconds": usual} | options))
    check_rules(window, findings)
    findings.raise_errors()
    return _without_cancelled(replace(window, warnings=(*findings.warnings(), *doubts_about(window))))


def _without_cancelled(window: Window) -> Window:
    cancelled = set(window.cancelled_orders)
    dropped = [order.id for order in window.orders if order.id in cancelled]
    if not dropped:
        return window
    warning = f"Left out {counted(len(dropped), 'order')} also in cancelled_orders, first {show(dropped[0])}."
    orders = tuple(order for order in window.orders if order.id not in cancelled)
    return replace(window, orders=orders, warnings=(*window.warnings, warning))


def _with_overrides(document: object, overrides: Overrides) -> object:
    given = {name: value for name, value in (overrides or {}).items() if value is not None}
    if not given or not isinstance(document, Mapping):
        return document
    options = _top_field(document, "options")
    if options is not None and not isinstance(options, Mapping):
        return document
    return {**document, "options": {**(options or {}), **given}}


def _top_field(document: Mapping[str, object], name: str) -> object:
    value = document.get(name)
    return value.decode((None, name)) if isinstance(value, Unread) else value


def _name(document: object, field: str, limits: Limits) -> str | None:
    if not isinstance(document, Mapping):
        return None
    try:
        value = _top_field(document, field)
    except InvalidInputError:
        return None
    return "default" if value is None and field == "site" else Id(limits.max_id_length).convert(value)


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Reading makes no cycles, so a collection would only walk the growing window again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def snapshot_document(window: Window) -> dict[str, Any]:
    """Reads back as the same window, less its warnings. What has its default value is left out."""
    options = {
        name: value for name, value in asdict(window.options).items() if value != getattr(Options(), name)
    }
    if window.options.effort is not None:
        options["time_limit_seconds"] = window.options.time_limit_seconds
    return _without_none(
        schema_version=SCHEMA_VERSION,
        window_id=window.window_id,
        site=window.site,
        ends_at=window.ends_at.isoformat() if window.ends_at else None,
        carry_backlog=window.carry_backlog or None,
        cancelled_orders=list(window.cancelled_orders) or None,
        options=options or None,
        orders=[order_document(order) for order in window.orders],
        racks=[_rack_document(rack) for rack in window.racks],
        pickers=[_picker_document(picker) for picker in window.pickers],
    )


def snapshot_digest(window: Window) -> str:
    """The same for snapshots that differ only in spacing, encoding, order of keys or unknown fields."""
    heading = snapshot_document(replace(window, orders=(), racks=()))
    digest = hashlib.sha256()
    for part in chain([heading], map(order_document, window.orders), map(_rack_document, window.racks)):
        digest.update(orjson.dumps(part, option=orjson.OPT_SORT_KEYS))
    return digest.hexdigest()


def order_document(order: Order) -> dict[str, Any]:
    return _without_none(
        id=order.id,
        lines=_lines(order.lines),
        must_pick=order.must_pick or None,
        due_at=order.due_at.isoformat() if order.due_at else None,
        windows_waited=order.windows_waited or None,
        workload=order.workload,
        pinned_to=order.pinned_to,
    )


def _rack_document(rack: Rack) -> dict[str, Any]:
    return _without_none(
        id=rack.id,
        stock=_lines(rack.stock),
        pinned_to=rack.pinned_to,
        zone=rack.zone,
        position=_position(rack.position),
        distances=dict(rack.distances) or None,
    )


def _picker_document(picker: Picker) -> dict[str, Any]:
    return _without_none(**asdict(picker) | {"skills": sorted(picker.skills) or None})


def _lines(units: dict[str, int]) -> list[dict[str, Any]]:
    lines = []
    for sku, quantity in units.items():
        while quantity > (most := WIDEST_LIMITS.max_quantity):  # a sum of lines may be too much for one
            lines.append({"sku": sku, "quantity": most})
            quantity -= most
        lines.append({"sku": sku, "quantity": quantity})
    return lines


def _position(position: Position | None) -> dict[str, float] | None:
    return None if position is None else {"x": position.x, "y": position.y}


def _without_none(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}

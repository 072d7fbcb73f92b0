"""The tables that can be imported, their fields, and the column names that each field goes by."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal


@dataclass(frozen=True, slots=True)
class Field:
    name: str
    kind: Literal["id", "whole", "number", "flag", "date"]
    headings: tuple[str, ...]  # as `heading_key` gives them, likeliest first
    is_required: bool = False
    minimum: int | None = 0
    merge: Callable[[Any, Any], Any] | None = None  # for when the lines of one order differ


@dataclass(frozen=True, slots=True)
class Layout:
    name: str
    row_noun: str
    fields: tuple[Field, ...]  # the first is the id of what a row belongs to

    @property
    def has_lines(self) -> bool:
        return any(field.name == "sku" for field in self.fields)


def heading_key(heading: object) -> str:
    """`Order No.`, `order_no` and `ORDERNO` are one name, and so are `Qty (pcs)` and `qty`."""
    text = re.sub(r"(?<=\S)\s*[(\[][^()\[\]]*[)\]]\s*$", "", str(heading)[:200])
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def _names(names: str) -> tuple[str, ...]:
    return tuple(map(heading_key, names.split()))


def _id_names(nouns: str, last: str = "") -> tuple[str, ...]:
    endings = ("id", "no", "number", "nr", "num", "nbr", "nummer", "code", "ref", "reference", "")
    return tuple(noun + ending for noun in _names(nouns) for ending in endings) + _names(last)


def _quantity(names: str, minimum: int) -> Field:
    usual = "quantity qty item_quantity item_qty units pieces pcs menge anzahl quantite qte cantidad aantal"
    return Field("quantity", "whole", _names(f"{usual} {names} count amount"), True, minimum)


_ORDER_NOUNS = "order sales_order customer_order invoice shipment auftrag auftrags bestell commande pedido"
_PICKER_NOUNS = "picker station pick_station workstation operator"
_SKU_NAMES = _id_names("sku item", "stock_code") + _id_names(
    "product article material part artikel articulo", "lineitem_sku item_sku product_sku ean upc gtin barcode"
)
_SKU = Field("sku", "id", _SKU_NAMES, True)
_RACK = Field("rack", "id", _id_names("rack pod shelf regal location aisle bin", "lagerplatz id"), True)
_PIN = Field("pinned_to", "id", _names("pinned_to pinned pin pinned_picker"))
_PLACE = (
    Field("zone", "id", _id_names("zone")),
    *(
        Field(x, "number", _names(f"{x} position_{x} pos_{x} {x}_position {x}_pos {x}_coord"), minimum=None)
        for x in "xy"
    ),
)
_DUE_NAMES = "due_at due due_date due_time due_by deadline ship_by ship_by_date cutoff cutoff_time"

ORDERS = Layout(
    "orders",
    "order line",
    (
        Field("order", "id", _id_names(_ORDER_NOUNS, "id"), True),
        _SKU,
        _quantity("order_qty order_quantity qty_ordered quantity_ordered ordered_qty lineitem_quantity", 1),
        Field("must_pick", "flag", _names("must_pick urgent is_urgent rush expedite"), merge=max),
        Field("due_at", "date", _names(_DUE_NAMES), merge=min),
        Field("windows_waited", "whole", _names("windows_waited"), merge=max),
        Field("workload", "number", _names("workload")),
        _PIN,
    ),
)
STOCK = Layout(
    "stock",
    "stock line",
    (
        _RACK,
        _SKU,
        _quantity(
            "available available_qty qty_available on_hand on_hand_qty qty_on_hand quantity_on_hand "
            "stock stock_qty in_stock inventory bestand",
            0,
        ),
        _PIN,
        *_PLACE,
    ),
)
PICKERS = Layout(
    "pickers",
    "picker",
    (
        Field("picker", "id", _id_names(_PICKER_NOUNS, "id name"), True),
        Field("capacity", "whole", _names("capacity order_capacity max_orders cap kapazitat"), True),
        *_PLACE,
        Field("max_workload", "number", _names("max_workload workload_max")),
        Field("min_workload", "number", _names("min_workload workload_min")),
        Field("bins", "whole", _names("bins bin_count totes"), minimum=1),
    ),
)
DISTANCES = Layout(
    "distances",
    "distance",
    (
        _RACK,
        Field("picker", "id", _id_names(_PICKER_NOUNS)),
        Field("distance", "number", _names("distance dist")),
    ),
)
LAYOUTS = {layout.name: layout for layout in (ORDERS, STOCK, PICKERS, DISTANCES)}
DISTANCE_PREFIX = "distance_to_"


def with_distance_columns(layout: Layout, picker_ids: Iterable[str]) -> Layout:
    """Adds a field for the distance to each picker. In a table of distances the picker's id will do."""
    prefixes = ("distanceto", "distance", "distances", "dist", *([""] if layout is DISTANCES else []))
    fields = (
        Field(DISTANCE_PREFIX + picker, "number", tuple(prefix + heading_key(picker) for prefix in prefixes))
        for picker in picker_ids
        if heading_key(picker)
    )
    return replace(layout, fields=(*layout.fields, *fields))

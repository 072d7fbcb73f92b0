"""The kinds of object and list in a message."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from typing import Any, Literal

from pickwindow.messages.decoding import Unread
from pickwindow.messages.findings import Findings, Place, path_of
from pickwindow.messages.values import Id, Kind, Number, Schema, Whole
from pickwindow.messages.wording import LONGEST_QUOTE, show


@dataclass(frozen=True)
class Field:
    kind: Kind
    meaning: str
    required: bool = False
    always_sent: bool = False  # by pickwindow, though a plan from elsewhere may lack it
    default: object = None  # for the schema: the domain types apply their own


@dataclass(frozen=True)
class Record(Kind):
    """An object with named fields, which are passed to `build`. A null optional field is absent."""

    name: str
    fields: dict[str, Field]
    build: Callable[..., Any] = dict
    unknown: Literal["ignore", "refuse"] = "ignore"

    @property
    def wanted(self) -> str:
        return "an object" + (" with " + ", ".join(map(show, self.required)) if self.required else "")

    @cached_property
    def required(self) -> list[str]:
        return [name for name, field in self.fields.items() if field.required]

    def read(self, value: Any, place: Place, findings: Findings) -> Any:
        if type(value) is not dict and not isinstance(value, Mapping):
            return findings.wrong(place, value, self.wanted)
        errors_before, read = len(findings.errors), {}
        for name, given in value.items():
            field = self.fields.get(name)
            if field is None:
                self._note_unknown(str(name), given, place, findings)
                continue
            if type(given) is Unread and not (given.is_list and isinstance(field.kind, ListOf)):
                given = given.decode((place, name))
            if given is not None or field.required:
                read[name] = field.kind.read(given, (place, name), findings)
        for name in self.required:
            if name not in read:
                findings.error((place, name), f"It is missing. Send {self.fields[name].kind.wanted}.")
        return self.build(**read) if len(findings.errors) == errors_before else None

    def _note_unknown(self, name: str, given: object, place: Place, findings: Findings) -> None:
        if self.unknown == "ignore":
            return findings.unknown(place, name)
        close = get_close_matches(name[:LONGEST_QUOTE], self.fields, n=1)
        remedy = f"Did you mean {show(close[0])}?" if close else f"Use one of {', '.join(self.fields)}."
        findings.error((place, name), f"Found {show(given)} under an unknown name. {remedy}")

    def schema(self, definitions: Schema) -> Schema:
        definitions[self.name] = self.own_schema(definitions)
        return {"$ref": f"#/$defs/{self.name}"}

    def own_schema(self, definitions: Schema) -> Schema:
        properties = {}
        present = [name for name, field in self.fields.items() if field.required or field.always_sent]
        for name, field in self.fields.items():
            schema = field.kind.schema(definitions)
            default = {} if field.default is None else {"default": field.default}
            allowed = schema if name in present else {"anyOf": [schema, {"type": "null"}]}
            properties[name] = {"description": field.meaning} | default | allowed
        closed = {"additionalProperties": False} if self.unknown == "refuse" else {}
        return {"type": "object", "required": present, "properties": properties} | closed


@dataclass(frozen=True)
class ListOf(Kind):
    item: Kind
    most: int | None = None
    setting: str = ""  # the variable that raises `most`
    unique_ids: bool = False

    @property
    def wanted(self) -> str:
        return f"a list, each item {self.item.wanted}"

    def read(self, value: Any, place: Place, findings: Findings) -> Any:
        if not isinstance(value, list | tuple | Unread):
            return findings.wrong(place, value, self.wanted)
        if self.most is not None and (count := _count_above(value, self.most)):
            remedy = f"Send at most {self.most:,}, or raise {self.setting}."
            return findings.error(place, f"Found {count:,} items. {remedy}")
        items, first_at = [], dict[str, int]()
        for index, given in enumerate(value.items(place) if isinstance(value, Unread) else value):
            item = self.item.read(given, (place, index), findings)
            if self.unique_ids and item is not None and first_at.setdefault(item.id, index) != index:
                other = path_of((place, first_at[item.id]))
                findings.error(
                    ((place, index), "id"), f"Found {show(item.id)}, as in {other}. Give each its own id."
                )
            items.append(item)
        return tuple(items)

    def schema(self, definitions: Schema) -> Schema:
        limit = {} if self.most is None else {"maxItems": self.most}
        return {"type": "array", "items": self.item.schema(definitions)} | limit


def _count_above(items: list[Any] | tuple[Any, ...] | Unread, most: int) -> int | None:
    if isinstance(items, Unread) and items.length_bound <= most:
        return None
    return count if (count := len(items)) > most else None


@dataclass(frozen=True)
class Lines(Kind):
    """A list of SKUs with quantities, read as units by SKU. Nearly all of a snapshot is such lines."""

    name: str
    sku: Id
    quantity: Whole
    may_be_empty: bool

    @property
    def wanted(self) -> str:
        return f'a list of {"" if self.may_be_empty else "one or more "}objects with "sku", "quantity"'

    @cached_property
    def line(self) -> Record:
        fields = {
            "sku": Field(self.sku, "The product. Lines of one SKU add up.", required=True),
            "quantity": Field(self.quantity, "Units.", required=True),
        }
        return Record(self.name, fields)

    def read(self, value: Any, place: Place, findings: Findings) -> Any:
        if not isinstance(value, list | tuple) or not (value or self.may_be_empty):
            return findings.wrong(place, value, self.wanted)
        units: dict[str, int] = {}
        longest, most = self.sku.longest, self.quantity.most
        for index, line in enumerate(value):
            # The usual line passes these tests, several times faster than the full reading.
            if type(line) is dict and len(line) == 2:
                sku: Any = line.get("sku")
                quantity = line.get("quantity")
                if type(sku) is int and sku.bit_length() < 64:
                    sku = str(sku)
                is_plain = type(sku) is str and sku.isascii() and 0 < len(sku) <= longest
                if is_plain and type(quantity) is int and 0 < quantity <= most:
                    units[sku] = units[sku] + quantity if sku in units else quantity
                    continue
            if (read := self.line.read(line, (place, index), findings)) and read["quantity"]:
                units[read["sku"]] = units.get(read["sku"], 0) + read["quantity"]
        return units

    def schema(self, definitions: Schema) -> Schema:
        least = {} if self.may_be_empty else {"minItems": 1}
        return {"type": "array", "items": self.line.schema(definitions)} | least


@dataclass(frozen=True)
class NumbersById(Kind):
    key: Id
    number: Number

    @property
    def wanted(self) -> str:
        return f"an object that gives each id {self.number.wanted}"

    def read(self, value: Any, place: Place, findings: Findings) -> Any:
        if not isinstance(value, Mapping):
            return findings.wrong(place, value, self.wanted)
        numbers = {}
        checked_ids, least, most = findings.checked_ids, self.number.least, self.number.most
        for name, given in value.items():
            # As with lines, the usual entry takes a short way: there may be racks times pickers of them.
            if (
                type(name) is str
                and name in checked_ids
                and type(given) in (int, float)
                and least < given <= most
            ):
                numbers[checked_ids[name]] = given if given % 1 else int(given)
                continue
            key = self.key.read(name, (place, name), findings)
            if key is not None and given is not None:
                checked_ids.setdefault(key, key)
                numbers[key] = self.number.read(given, (place, name), findings)
        return numbers

    def schema(self, definitions: Schema) -> Schema:
        return {
            "type": "object",
            "propertyNames": {"minLength": self.key.shortest, "maxLength": self.key.longest},
            "additionalProperties": {"anyOf": [self.number.schema(definitions), {"type": "null"}]},
        }

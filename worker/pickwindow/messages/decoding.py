"""Bytes to JSON values, within the limits."""

import gzip
import io
import json
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any

import msgspec

from pickwindow.domain.errors import InvalidInputError
from pickwindow.messages.findings import Place, refusal
from pickwindow.messages.limits import DEFAULT_LIMITS, MEGABYTE, Limits, variable_of
from pickwindow.messages.outline import Outline, outline_of
from pickwindow.messages.wording import printable, show

MOST_TOP_FIELDS = 10_000
GZIP_MARK = b"\x1f\x8b"

# msgspec, unlike orjson, can leave parts of a text unread, and keeps long integer ids exact.
_ANY = msgspec.json.Decoder()
_FIELDS = msgspec.json.Decoder(dict[str, msgspec.Raw])
_ITEMS = msgspec.json.Decoder(list[msgspec.Raw])


@dataclass(frozen=True, slots=True)
class Unread:
    """A top-level value that is still text. A list is counted first, then decoded an item at a time."""

    text: msgspec.Raw
    length_bound: int
    limits: Limits

    @property
    def is_list(self) -> bool:
        return memoryview(self.text)[0] == ord("[")

    def __len__(self) -> int:
        return outline_of(memoryview(self.text), self.limits.max_nesting).members

    def decode(self, place: Place) -> Any:
        return self._decode_item(self.text, place)

    def items(self, place: Place) -> Iterator[Any]:
        for index, text in enumerate(_ITEMS.decode(self.text)):
            yield self._decode_item(text, (place, index))

    def _decode_item(self, text: msgspec.Raw, place: Place) -> Any:
        if len(text) > self.limits.max_item_bytes:
            remedy = f"Send at most {self.limits.max_item_bytes:,}, or raise {variable_of('max_item_bytes')}."
            raise refusal(f"Found a value of {len(text):,} bytes. {remedy}", place)
        return _parse(_ANY, text, place)


def decode(data: bytes, limits: Limits = DEFAULT_LIMITS) -> object:
    """A whole message, zipped or not. Snapshots go through `read_snapshot`, which needs far less memory."""
    text, _ = _checked_text(data, limits)
    return _parse(_ANY, text)


def decode_lazily(data: bytes, limits: Limits) -> dict[str, Unread]:
    """The top-level fields of a message."""
    text, outline = _checked_text(data, limits)
    if not re.match(rb"\s*\{", text):
        start = text[:200].decode(errors="replace").strip()[:40]
        raise refusal(f"The message starts with {show(start)}. Send one JSON object.")
    if outline.members > MOST_TOP_FIELDS:
        raise refusal(f"Found {outline.members:,} fields at the top level. Send at most {MOST_TOP_FIELDS:,}.")
    return {name: Unread(raw, outline.inner_members, limits) for name, raw in _parse(_FIELDS, text).items()}


def read_within_limit(stream: IO[bytes] | gzip.GzipFile, limits: Limits, what: str = "The message") -> bytes:
    buffer = io.BytesIO()
    while chunk := stream.read(MEGABYTE):
        if buffer.tell() + len(chunk) > limits.max_message_bytes:
            raise _too_large(what, limits)
        buffer.write(chunk)
    return buffer.getvalue()


def _too_large(what: str, limits: Limits) -> InvalidInputError:
    remedy = f"Send a smaller window, or raise {variable_of('max_message_bytes')}."
    return refusal(f"{what} has more than {limits.max_message_bytes:,} bytes. {remedy}")


def _checked_text(data: bytes, limits: Limits) -> tuple[bytes, Outline]:
    if len(data) > limits.max_message_bytes:
        raise _too_large("The message", limits)
    text = _as_utf8(unzip(data, limits) if data.startswith(GZIP_MARK) else data)
    if not text or text.isspace():
        raise refusal("The message is empty. Send one JSON object.")
    outline = outline_of(text, limits.max_nesting)
    if outline.depth > limits.max_nesting:
        remedy = f"Flatten them, or raise {variable_of('max_nesting')}."
        raise refusal(f"Lists and objects are nested more than {limits.max_nesting} deep. {remedy}")
    return text, outline


def unzip(data: bytes, limits: Limits) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            return read_within_limit(stream, limits, "Unzipped, the message")
    except (OSError, EOFError, zlib.error) as error:
        raise refusal(f"The gzip data is damaged ({error}). Zip it again, or send plain JSON.") from None


def _as_utf8(data: bytes) -> bytes:
    encoding = json.detect_encoding(data)
    if encoding == "utf-8":
        return data
    try:
        return data.decode(encoding).encode()
    except UnicodeError:
        raise refusal(f"The message starts as {encoding.upper()} but is not. Save it as UTF-8.") from None


def _parse(decoder: msgspec.json.Decoder[Any], text: bytes | msgspec.Raw, place: Place = None) -> Any:
    try:
        return decoder.decode(text)
    except msgspec.ValidationError:
        raise refusal("Found a number too large to read. Send a smaller one.", place) from None
    except (msgspec.DecodeError, UnicodeError) as error:
        raise refusal(_explain(str(error), bytes(text)), place) from None


def _explain(cause: str, text: bytes) -> str:
    try:
        text.decode()
    except UnicodeDecodeError as error:
        near = _near(text, error.start)
        return f"Found text that is not UTF-8 (byte 0x{text[error.start]:02x}) near {near}. Save it as UTF-8."
    found = re.fullmatch(r"JSON is malformed: (.*) \(byte (\d+)\)", cause)
    if not found:
        return f"The JSON stops short, after {_near(text, len(text.rstrip()))}. Send all of it."
    at = int(found[2])
    cause = "half of a surrogate pair" if "end of hex escape" in found[1] else found[1]
    line, column = text.count(b"\n", 0, at) + 1, at - text.rfind(b"\n", 0, at)
    return (
        f"Not valid JSON at line {line}, column {column}, near {_near(text, at)}: {cause}. Correct it there."
    )


def _near(text: bytes, at: int) -> str:
    words = text[max(0, at - 30) : at + 15].decode(errors="replace").split()
    return f"`{printable(' '.join(words))}`"

"""The shape of a JSON text, measured without building any of its values."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

CHUNK_BYTES = 2**20
NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
DEPTH_STEP = np.zeros(256, np.int8)
DEPTH_STEP[list(b"[{")], DEPTH_STEP[list(b"]}")] = 1, -1


@dataclass(frozen=True, slots=True)
class Outline:
    depth: int
    members: int  # of the outermost list or object; an empty one counts as 1
    inner_members: int  # no list or object directly inside it has more


def outline_of(text: bytes | memoryview, deepest: int) -> Outline:
    """Stops early where the depth passes `deepest`. Says nothing about whether the text is valid."""
    depth = greatest = outer_commas = inner_commas = 0
    in_string = False
    for chunk in _chunks_without_escapes(text):
        # Two quotes in a row change nothing about what is inside a string and what is not.
        marks = np.frombuffer(chunk.translate(None, NOT_STRUCTURE).replace(b'""', b""), np.uint8)
        if not len(marks):
            continue
        quoted = np.logical_xor.accumulate(marks == ord('"')) ^ in_string
        depths = np.cumsum(np.where(quoted, 0, DEPTH_STEP[marks]), dtype=np.int64) + depth
        comma_depths = depths[(marks == ord(",")) & ~quoted]
        outer_commas += int((comma_depths == 1).sum())
        inner_commas += int((comma_depths == 2).sum())
        depth, in_string, greatest = int(depths[-1]), bool(quoted[-1]), max(greatest, int(depths.max()))
        if greatest > deepest:
            break
    return Outline(greatest, outer_commas + 1, inner_commas + 1)


def _chunks_without_escapes(text: bytes | memoryview) -> Iterator[bytes]:
    pending = b""
    for start in range(0, len(text), CHUNK_BYTES):
        chunk = pending + text[start : start + CHUNK_BYTES]
        if b"\\" in chunk:
            chunk = chunk.replace(b"\\\\", b"").replace(b'\\"', b"")
        pending = b"\\" if chunk.endswith(b"\\") else b""
        yield chunk

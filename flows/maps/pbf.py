"""The little of an .osm.pbf file that tells at once whether it is a whole map, and of what area."""

import zlib
from pathlib import Path
from typing import BinaryIO, NamedTuple

# The format's own limits.
_LONGEST_HEADER, _LONGEST_BLOB = 1 << 16, 1 << 25
_STEPS_A_DEGREE = 1e9


class Area(NamedTuple):
    west: float
    south: float
    east: float
    north: float


def area_of(path: Path) -> Area | None:
    """None if the file does not say. Raises ValueError if it does not begin as a map does."""
    with path.open("rb") as file:
        kind, size = _next_block(file)
        if kind != b"OSMHeader":
            raise ValueError(kind)
        blob = _fields(file.read(size))
    try:
        header = zlib.decompressobj().decompress(_bytes(blob, 3), _LONGEST_BLOB) or _bytes(blob, 1)
    except zlib.error as error:
        raise ValueError from error
    box = _fields(_bytes(_fields(header), 1))
    sides = [side for number in (1, 4, 2, 3) if isinstance(side := box.get(number), int)]
    if len(sides) < 4:
        return None
    area = Area(*(((side >> 1) ^ -(side & 1)) / _STEPS_A_DEGREE for side in sides))
    return area if area.west < area.east and area.south < area.north else None


def is_whole(path: Path) -> bool:
    """Whether the last block ends where the file does."""
    end = path.stat().st_size
    with path.open("rb") as file:
        try:
            while file.tell() < end:
                file.seek(_next_block(file)[1], 1)
        except ValueError:
            return False
        return file.tell() == end


def _next_block(file: BinaryIO) -> tuple[bytes, int]:
    if (length := int.from_bytes(file.read(4))) > _LONGEST_HEADER:
        raise ValueError(length)
    header = _fields(file.read(length))
    if not isinstance(size := header.get(3), int) or size > _LONGEST_BLOB:
        raise ValueError(size)
    return _bytes(header, 1), size


def _bytes(fields: dict[int, int | bytes], number: int) -> bytes:
    return value if isinstance(value := fields.get(number), bytes) else b""


def _fields(message: bytes) -> dict[int, int | bytes]:
    """Of a Protocol Buffers message that has only whole numbers and strings."""
    fields: dict[int, int | bytes] = {}
    at = 0
    while at < len(message):
        key, at = _varint(message, at)
        value, at = _varint(message, at)
        is_string = key & 7 == 2
        fields[key >> 3] = message[at : at + value] if is_string else value
        at += value * is_string
    return fields


def _varint(message: bytes, at: int) -> tuple[int, int]:
    value = 0
    for index, byte in enumerate(message[at : at + 10]):
        value |= (byte & 0x7F) << 7 * index
        if byte < 0x80:
            return value, at + index + 1
    raise ValueError(at)

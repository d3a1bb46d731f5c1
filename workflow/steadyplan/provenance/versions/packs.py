"""The sizes that a git pack declares for its objects, read before dulwich unpacks any of them.

dulwich has no limit on the size of a packed object. The layout is that of gitformat-pack(5).
"""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import BinaryIO

from dulwich.pack import OFS_DELTA, REF_DELTA, read_pack_header

_CHUNK = 4096  # this unpacks to 4 MB at most
_LONGEST_CHAIN = 4095  # git's own limit


@dataclass(frozen=True)
class _Entry:
    stored: int  # the size of its data, which for a delta is the instructions
    size: int  # the most memory that its data or its result takes
    base: int | bytes | None  # a delta's base: an offset, or an id
    data: int  # the offset of its compressed data


def size_at(pack: BinaryIO, offset: int, offset_of: Callable[[bytes], int]) -> tuple[int, int]:
    """The size of an object, and that of the largest in the chain of deltas that it is made of."""
    sizes = []
    for _ in range(_LONGEST_CHAIN + 1):
        entry = _entry(pack, offset)
        sizes.append(entry.size)
        if entry.base is None:
            return sizes[0], max(sizes)
        offset = entry.base if isinstance(entry.base, int) else offset_of(entry.base)
    raise ValueError("a chain of deltas has no end")


def sizes_in(pack: BinaryIO) -> Iterator[int]:
    """Each object's size. A caller that stops at one has not paid for unpacking it."""
    pack.seek(0)
    _, count = read_pack_header(pack.read)
    for _ in range(count):
        entry = _entry(pack, pack.tell())
        yield entry.size
        pack.seek(entry.data)
        stream, unpacked = zlib.decompressobj(), 0
        while not stream.eof:
            if unpacked > entry.stored or not (chunk := pack.read(_CHUNK)):
                raise ValueError("an object is not of the size that it declares")
            unpacked += len(stream.decompress(chunk))
        pack.seek(-len(stream.unused_data), 1)


def _entry(pack: BinaryIO, offset: int) -> _Entry:
    pack.seek(offset)
    head = iter(lambda: pack.read(1)[0], None)
    first = next(head)
    kind, stored = first >> 4 & 7, first & 15 | (_number(head) << 4 if first & 128 else 0)
    base: int | bytes | None = None
    if kind == REF_DELTA:
        base = pack.read(20)
    elif kind == OFS_DELTA:
        distance = -1
        for group in _groups(head):
            distance = (distance + 1) << 7 | group
        base = offset - distance
    data, size = pack.tell(), stored
    if base is not None:  # a delta starts with the sizes of its base and of its result
        start = iter(zlib.decompressobj().decompress(pack.read(_CHUNK), 20))
        size = max(stored, (_number(start), _number(start))[1])
    return _Entry(stored, size, base, data)


def _number(source: Iterator[int]) -> int:
    return sum(group << 7 * place for place, group in enumerate(_groups(source)))


def _groups(source: Iterator[int]) -> Iterator[int]:
    """The seven-bit groups of one number. The top bit of a byte says that another follows."""
    for _, byte in zip(range(10), source, strict=False):
        yield byte & 127
        if byte < 128:
            return
    raise ValueError("a number has no end")

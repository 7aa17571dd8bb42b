"""What a .vo file tells about how it was compiled.

A .vo is a header, segments in OCaml's marshal format, and a table of the segments with their
MD5 digests. The `summary` segment names the library and holds the digest of the `library`
segment of everything that was loaded when it was compiled.
"""

import mmap
import re
import struct
from dataclasses import dataclass
from pathlib import Path

TYPING_FLAGS = ("-impredicative-set", "-indices-matter")

_MARSHAL_HEADER = 20
_BLOCK32 = 0x08
# Every declaration holds the kernel's typing flags: a record of three booleans, the conversion
# oracle (four or six fields, or a reference to them), and three more booleans before the two that
# we want. From 9.3 each three are four. "@" is false, "A" true.
_FLAGS_START = re.compile(rb"\x08\x00\x00[\x2c-\x37]\x00([@A]{3,4})(?=[\xc0\xe0\x04-\x06])")
_FLAGS_END = {count: re.compile(rb"[@A]{%d}([@A])([@A])[@A]{2}" % count) for count in (3, 4)}
_NUMBER_BYTES = {0x00: 1, 0x01: 2, 0x02: 4, 0x03: 8, 0x04: 1, 0x05: 2, 0x06: 4}
_LENGTH_BYTES = {0x09: 1, 0x0A: 4}


@dataclass(frozen=True)
class ObjectFile:
    """A compiled library."""

    path: Path
    digest: bytes
    summary: bytes

    def loads(self, other: "ObjectFile") -> bool:
        """Whether this was compiled against exactly that file."""
        return other.digest in self.summary

    def is_named(self, module: str) -> bool:
        """Whether this was compiled under that logical name."""
        parts = module.encode(errors="replace").split(b".")[::-1]
        pattern = b""
        for position, part in enumerate(parts):
            size = len(part)
            spelt = re.escape(bytes([0x20 + size] if size < 32 else [0x09, size & 0xFF]) + part)
            # A repeated name may be written as a reference to the first.
            pattern += rb"\xa0(?:%b|\x04.)" % spelt if part in parts[:position] else b"\xa0" + spelt
        return bool(re.match(pattern + b"@", self.summary[_MARSHAL_HEADER + 1 :], re.DOTALL))

    def typing_flags(self) -> tuple[str, ...] | None:
        """Those of TYPING_FLAGS that were on, or None if it declares nothing that would tell."""
        with self.path.open("rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as data:
            position = 0
            while start := _FLAGS_START.search(data, position):
                position = start.end()
                after = _skip_value(data, position)
                if after is not None and (end := _FLAGS_END[len(start[1])].match(data, after)):
                    values = zip(TYPING_FLAGS, (end[2], end[1]), strict=True)
                    return tuple(flag for flag, value in values if value == b"A")
        return None


def read_object(path: Path) -> ObjectFile | None:
    """A .vo, or None if it is missing, damaged or of another format."""
    try:
        with path.open("rb") as file:
            magic, _, table = struct.unpack(">4sIQ", file.read(16))
            if magic != b"Coq!":
                return None
            file.seek(table)
            segments = {}
            for _ in range(int.from_bytes(file.read(4), "big")):
                name = file.read(min(int.from_bytes(file.read(4), "big"), 64))
                segments[name] = struct.unpack(">QQ16s", file.read(32))
            start, length, _ = segments[b"summary"]
            file.seek(start)
            return ObjectFile(path, segments[b"library"][2], file.read(min(length, table)))
    except (OSError, ValueError, KeyError, struct.error):
        return None


def _skip_value(data: mmap.mmap, position: int) -> int | None:
    """Where the marshalled value at `position` ends, if it holds only blocks, ints and strings."""
    pending = 1
    while pending and position < len(data):
        code = data[position]
        position += 1
        pending -= 1
        if code >= 0x80:
            pending += (code >> 4) & 7
        elif code >= 0x40:
            continue
        elif code >= 0x20:
            position += code & 0x1F
        elif code == _BLOCK32:
            pending += int.from_bytes(data[position : position + 4], "big") >> 10
            position += 4
        elif code in _NUMBER_BYTES:
            position += _NUMBER_BYTES[code]
        elif width := _LENGTH_BYTES.get(code):
            position += width + int.from_bytes(data[position : position + width], "big")
        else:
            return None
    return None if pending else position

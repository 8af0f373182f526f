"""Small files that survive a power cut at any byte, on any file system.

A file is two copies, PATH.0 and PATH.1, and a write replaces the older. Each copy is
`WPF1`, a CRC-32 of the rest, a serial number (both 32 bits, little-endian) and the content.
"""

import os
import struct
from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_MAGIC = b"WPF1"
_HEADER_BYTES = 12

# The watch empties the sensor's FIFO here, which then outlasts a slow erase.
before_write: "list[Callable[[], None]]" = []


def read(path: str) -> bytes | None:
    """The content last written whole, or None if there is none."""
    return _newest(path)[1]


def write(path: str, content: bytes) -> None:
    """Raises OSError if the flash is full or failing; the old content then stays."""
    if "/" in path:
        try:
            os.mkdir(path.rsplit("/", 1)[0])
        except OSError:
            pass  # it exists; any other cause fails again below
    serial = _newest(path)[0] + 1
    body = struct.pack("<I", serial) + content
    for prepare in before_write:
        prepare()
    with open("%s.%d" % (path, serial % 2), "wb") as file:
        file.write(_MAGIC + struct.pack("<I", crc32(body)) + body)


def _newest(path: str) -> tuple[int, bytes | None]:
    newest, content = -1, None
    for suffix in (".0", ".1"):
        try:
            with open(path + suffix, "rb") as file:
                data = file.read()
        except OSError:
            continue
        if len(data) < _HEADER_BYTES:
            continue
        magic, checksum, serial = struct.unpack_from("<4sII", data)
        if magic == _MAGIC and checksum == crc32(data[8:]) and serial > newest:
            newest, content = serial, data[_HEADER_BYTES:]
    return newest, content

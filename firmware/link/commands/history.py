"""The history, as stored: the PC decodes it. Nothing here writes."""

from binascii import b2a_base64, crc32, hexlify

import machine

from firmware import heap
from firmware.storage.history import History

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.link.listener import Listener

_PIECE_BYTES = 1024
_files = heap.borrow("firmware.storage.history_files")


def _sealed(data: bytes) -> "Any":
    """Damage on the cable must not pass for damage on the flash, which is skipped for good."""
    return {"data": b2a_base64(data).decode().strip(), "crc": crc32(data)}


def _list(listener: "Listener", request: "Any") -> "Any":
    return {"watch": hexlify(machine.unique_id()).decode(), "files": _files.numbers()}


def _read(listener: "Listener", request: "Any") -> "Any":
    data = _files.read(int(request["file"]), max(int(request["at"]), 0), _PIECE_BYTES + 1)
    piece = _sealed(data[:_PIECE_BYTES])
    piece["more"] = len(data) > _PIECE_BYTES
    return piece


def _unwritten(listener: "Listener", request: "Any") -> "Any":
    writer = heap.borrow("firmware.storage.history_writer")
    return _sealed(writer.unwritten(History.active).pack())


COMMANDS = {"list": _list, "read": _read, "unwritten": _unwritten}

"""Raw recordings: streamed to the PC, or kept on the flash."""

import os
from binascii import b2a_base64, crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.link.listener import Listener

_PIECE_BYTES = 384  # as base 64, 45 ms on a UART


def _make_way(listener: "Listener") -> None:
    """A stream is ended, as its PC has gone."""
    take = listener.recorder.take
    if take and take.sink.number:
        raise ValueError("recording %d is running; run: wristpulse record stop" % take.sink.number)
    if take:
        take.stop()


def _piece(at: int, data: bytes) -> "Any":
    return {"at": at, "data": b2a_base64(data)[:-1].decode(), "crc": crc32(data)}


def _stream(listener: "Listener", request: "Any") -> None:
    _make_way(listener)
    recorder = listener.recorder
    recorder.load("take").Take(recorder, recorder.load("stream").Stream(), 0)


def _next(listener: "Listener", request: "Any") -> "Any":
    take = listener.recorder.take
    if not take or take.sink.number:
        raise ValueError("the recording was ended on the watch")
    return _piece(request["at"], take.sink.read(request["at"], _PIECE_BYTES))


def _start(listener: "Listener", request: "Any") -> "Any":
    _make_way(listener)
    shelf = listener.recorder.load("shelf")
    room_bytes = yield from shelf.room_bytes()
    if not room_bytes:
        raise ValueError("there is no room; fetch and delete recordings, or record over USB")
    return (
        yield from shelf.start(listener.recorder, int(request.get("seconds") or 0), room_bytes)
    )


def _stop(listener: "Listener", request: "Any") -> "Any":
    take = listener.recorder.take
    if take:
        take.stop()
    return take and take.sink.number


def _list(listener: "Listener", request: "Any") -> "Any":
    shelf = listener.recorder.load("shelf")
    room_bytes = yield from shelf.room_bytes()
    take = listener.recorder.take
    return {
        "recordings": sorted(shelf.sizes().items()),
        "running": take and take.sink.number,
        "room_bytes": room_bytes,
    }


def _path(request: "Any") -> str:
    path = "data/recordings/%d" % int(request["number"])  # as `shelf.path`, which is slow to load
    try:
        os.stat(path)
    except OSError:
        raise ValueError("there is no recording %d" % int(request["number"]))
    return path


def _read(listener: "Listener", request: "Any") -> "Any":
    with open(_path(request), "rb") as file:
        file.seek(request["at"])
        return _piece(request["at"], file.read(_PIECE_BYTES))


def _delete(listener: "Listener", request: "Any") -> None:
    take = listener.recorder.take
    if take and take.sink.number == int(request["number"]):
        _make_way(listener)
    os.remove(_path(request))


COMMANDS = {
    "stream": _stream,
    "next": _next,
    "start": _start,
    "stop": _stop,
    "list": _list,
    "read": _read,
    "delete": _delete,
}

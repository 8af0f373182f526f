"""A recording's bytes from the watch, a checked piece at a time."""

import base64
import contextlib
from binascii import crc32
from collections.abc import Iterator

from wristpulse.device.channel import Channel
from wristpulse.device.connection import NoAnswerError

_WAITS_S = (2, 3, 5, 20)  # for each attempt at a piece; an emulator needs the last
_POLL_S = 0.4
_FULL_PIECE_BYTES = 384


def streamed(channel: Channel) -> Iterator[bytes]:
    """Without end; an empty piece means that nothing is new."""
    at = 0
    while True:
        piece = _piece(channel, "record.next", at)
        at += len(piece)
        yield piece
        if len(piece) < _FULL_PIECE_BYTES:
            channel.wait(_POLL_S)


def stored(channel: Channel, number: int) -> Iterator[bytes]:
    at = 0
    while piece := _piece(channel, "record.read", at, number=number):
        at += len(piece)
        yield piece


def _piece(channel: Channel, command: str, at: int, **arguments: object) -> bytes:
    """Asking again is safe, so a damaged or lost reply costs nothing."""
    for wait_s in _WAITS_S:
        with contextlib.suppress(NoAnswerError, ValueError, KeyError, TypeError):
            reply = channel.ask_within(wait_s, command, at=at, **arguments)
            piece = base64.b64decode(reply["data"])
            if (reply["at"], reply["crc"]) == (at, crc32(piece)):
                return piece
    raise NoAnswerError("the watch stopped answering; check the cable")

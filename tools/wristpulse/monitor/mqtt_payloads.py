"""What goes through the broker. Every decoder raises ValueError for whatever is wrong."""

import json
from typing import Any, NamedTuple

from wristpulse.monitor.message import MOST_BYTES, VERSION, Message

READINGS, STATUS, RESEND = "readings", "status", "resend"  # topics: PREFIX/THIS/SENDER
MOST_RUNS = 50  # in one request to resend

Run = tuple[int, int]  # numbers from the first up to, but not including, the second


class Status(NamedTuple):
    """A sender's word, once a second."""

    oldest: int  # the first number that it can still send again
    next: int
    running_s: int
    unix_ms: int


def encode_reading(message: Message, number: int) -> str:
    return json.dumps(message.to_dict() | {"number": number})


def decode_reading(payload: bytes) -> tuple[Message, int]:
    return Message.from_json(payload), _whole(_object(payload).get("number"))


def encode_status(status: Status) -> str:
    return json.dumps(status._asdict() | {"version": VERSION})


def decode_status(payload: bytes) -> Status:
    values = _object(payload)
    status = Status(*(_whole(values.get(name)) for name in Status._fields))
    if status.oldest > status.next:
        raise ValueError("oldest is after next")
    return status


def encode_resend(runs: list[Run]) -> str:
    return json.dumps({"runs": runs[:MOST_RUNS], "version": VERSION})


def decode_resend(payload: bytes) -> list[Run]:
    runs = _object(payload).get("runs")
    if not isinstance(runs, list) or not all(isinstance(run, list) for run in runs):
        raise ValueError("runs is a list of pairs")
    return [(_whole(first), _whole(end)) for first, end in runs[:MOST_RUNS]]


def _object(payload: bytes) -> dict[str, Any]:
    try:
        values = json.loads(payload) if len(payload) <= MOST_BYTES else None
    except RecursionError:
        values = None
    if not isinstance(values, dict) or values.get("version") != VERSION:
        raise ValueError(f"not a message of version {VERSION}")
    return values


def _whole(value: object) -> int:
    if type(value) is not int or not 0 <= value < 2**48:
        raise ValueError("not a whole number")
    return value

"""Commands to the running watch, which goes on measuring. docs/settings.md has the protocol."""

import argparse
import contextlib
import itertools
import secrets
import time
from collections.abc import Iterator
from typing import Any

from wristpulse.device import ports
from wristpulse.device.connection import Connection, NoAnswerError
from wristpulse.device.console import BOOT_WAIT_S, parse_line, request_line, restart_watch
from wristpulse.errors import UserError

PROTOCOL = 1
MOST_LINE_BYTES = 256
HELLO_WAIT_S = 3.0
HELLO_ATTEMPTS = 8  # opening the port resets some boards, and an emulator is slow
REPLY_WAIT_S = 30.0
_PROMPT = ">>> "


class RefusedError(UserError):
    """The watch answered a command with an error."""


class Channel:
    """Greets the watch on creation, which sets its clock."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._ids = itertools.count(secrets.randbelow(1 << 20))  # unlike an earlier run's
        self._greet()

    def ask(self, command: str, **arguments: object) -> Any:
        """The command's result. It is never sent twice."""
        return self.ask_within(REPLY_WAIT_S, command, **arguments)

    def ask_within(self, wait_s: float, command: str, **arguments: object) -> Any:
        request_id = self._send(command, **arguments)
        for line in self._connection.lines(wait_s):
            if reply := _reply_to(request_id, line):
                return _result(reply)
        raise NoAnswerError(
            f"the watch on {self._connection.name} stopped answering; run: wristpulse doctor"
        )

    def wait(self, seconds: float) -> None:
        """Let this much of the watch's time pass."""
        for _ in self._connection.lines(seconds):
            pass

    def restart(self) -> None:
        self._send("system.restart")
        lines = self._connection.lines(BOOT_WAIT_S)
        if not any(parse_line(line, "wristpulse") for line in lines):
            raise NoAnswerError("the watch did not start again; run: wristpulse doctor")
        self._greet()

    def _send(self, command: str, **arguments: object) -> int:
        request_id = next(self._ids)
        line = request_line(command, id=request_id, **arguments)
        if len(line) > MOST_LINE_BYTES:
            raise UserError("that is too much for the watch at once; give it in two commands")
        self._connection.send_line(line)
        return request_id

    def _greet(self) -> None:
        is_running = was_started = False
        for _ in range(HELLO_ATTEMPTS):
            self._connection.send_line("")  # ends whatever was typed before
            request_id = self._send("system.hello", unix_s=round(time.time()))
            for line in self._connection.lines(HELLO_WAIT_S):
                if reply := _reply_to(request_id, line):
                    _check_greeting(_result(reply))
                    return
                is_running |= parse_line(line, "reading") is not None
                if line.startswith(_PROMPT) and not was_started:  # an editor has stopped it
                    was_started = True
                    if restart_watch(self._connection).greeting is None:
                        raise NoAnswerError("the firmware does not start; run: wristpulse doctor")
                    break
        if is_running:
            raise UserError("the watch's firmware takes no commands; run: wristpulse flash")
        raise NoAnswerError(
            f"no watch answers on {self._connection.name}; reset it, or run: wristpulse doctor"
        )


def add_port_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", help="a serial port or pyserial URL (default: search for it)")


@contextlib.contextmanager
def open_channel(port: str | None) -> Iterator[Channel]:
    with Connection.open(port or ports.find_port()) as connection:
        yield Channel(connection)


def _reply_to(request_id: int, line: str) -> dict[str, Any] | None:
    reply = parse_line(line, "reply")
    return reply if reply and reply.get("id") == request_id else None


def _result(reply: dict[str, Any]) -> Any:
    if "error" in reply:
        raise RefusedError(f"the watch refused: {reply['error']}")
    return reply["result"]


def _check_greeting(greeting: dict[str, Any]) -> None:
    if greeting["protocol"] != PROTOCOL:
        raise UserError("the watch has another version of the firmware; run: wristpulse flash")
    if not greeting["clock_set"]:
        raise UserError("this PC's date is wrong, and the watch takes its time from it; set it")

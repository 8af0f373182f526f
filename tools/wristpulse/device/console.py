"""What the firmware says on its serial console."""

import json
from dataclasses import dataclass
from typing import Any

from wristpulse.device.connection import Connection

BOOT_WAIT_S = 30.0
_PROMPT_BANNER = 'Type "help()"'  # printed once main.py has ended


@dataclass(frozen=True)
class Boot:
    greeting: dict[str, Any] | None  # None if the firmware did not start
    other_lines: list[str]


def parse_line(line: str, kind: str) -> dict[str, Any] | None:
    """The object of a line `KIND {json}`, or None for any other line."""
    if not line.startswith(kind + " {"):
        return None
    try:
        return json.loads(line.removeprefix(kind))
    except ValueError:
        return None


def restart_watch(connection: Connection) -> Boot:
    """Restart the firmware, and listen until it greets or ends."""
    connection.restart()
    other_lines = []
    for line in connection.lines(BOOT_WAIT_S):
        if (greeting := parse_line(line, "wristpulse")) is not None:
            return Boot(greeting, other_lines)
        if line.startswith(_PROMPT_BANNER):
            break
        if line and "soft reboot" not in line and not line.startswith("MicroPython v"):
            other_lines.append(line)
    return Boot(None, other_lines)

"""Answers the PC: a line `{"do": "module.name", ...}` in, a line `reply {...}` out.

docs/settings.md describes the channel, and how to add a command.
"""

import json
import sys
import time

from micropython import const

from firmware import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.link.listener import Listener

MOST_BYTES = const(256)  # of a line; an ESP32 buffers no more
_BYTES_A_TURN = const(64)
_POLL_MS = const(20)
_QUIET_MS = const(5000)


class Session:
    """Reading, loading and running each take a turn of their own.

    A slow command is a generator: it gets a turn for each `yield`, and returns its result.
    """

    def __init__(self, listener: "Listener", poller: "Any") -> None:
        self._listener = listener
        self._poller = poller
        self._heard_ms = time.ticks_ms()
        self._line = bytearray()
        self._request: Any = None
        self._module_name = ""
        self._commands: Any = None
        self._job: Any = None

    def tick(self, now_ms: int) -> int | None:
        """The ms until the next call; None once the PC has fallen silent."""
        if self._request is not None:
            self._serve()
        elif self._poller.poll(0):
            self._read()
        elif time.ticks_diff(now_ms, self._heard_ms) < _QUIET_MS:
            return _POLL_MS
        else:
            heap.forget("firmware.storage.setting_rules")
            return None
        self._heard_ms = now_ms
        return 0

    def _read(self) -> None:
        for _ in range(_BYTES_A_TURN):
            byte = sys.stdin.buffer.read(1)
            if byte in (b"\r", b"\n"):
                self._parse()
                return
            if len(self._line) <= MOST_BYTES:
                self._line.extend(byte)
            if not self._poller.poll(0):
                return

    def _parse(self) -> None:
        line, self._line = bytes(self._line), bytearray()
        if not line.startswith(b"{"):
            return  # keys pressed in a terminal, or a modem manager's probe
        try:
            if len(line) > MOST_BYTES:
                raise ValueError
            self._request = json.loads(line)
        except ValueError:
            _reply(None, "error", "not a line of JSON of at most %d bytes" % MOST_BYTES)

    def _serve(self) -> None:
        request, self._request = self._request, None
        module_name, _, name = str(request.get("do")).partition(".")
        job, self._job = self._job, None
        try:
            if job:
                next(job)
                self._job, self._request = job, request
            elif module_name != self._module_name:
                self._commands = _load(module_name)
                self._module_name, self._request = module_name, request
            elif not self._commands or name not in self._commands:
                raise ValueError("there is no command %s" % request.get("do"))
            else:
                result = self._commands[name](self._listener, request)
                if hasattr(result, "send"):
                    self._job, self._request = result, request
                else:
                    _reply(request.get("id"), "result", result)
        except StopIteration as end:
            _reply(request.get("id"), "result", end.value)
        except (KeyError, TypeError) as error:
            _reply(request.get("id"), "error", "an argument is missing or wrong (%s)" % error)
        except ValueError as error:
            _reply(request.get("id"), "error", str(error))
        except OSError:
            _reply(request.get("id"), "error", "the flash is full or failing; free some of it")
        except Exception as error:
            _reply(request.get("id"), "error", "%r; run: wristpulse doctor" % error)
            raise


def _load(module_name: str) -> "Any":
    if not module_name.isalpha():
        return None
    try:
        return heap.borrow("firmware.link.commands." + module_name).COMMANDS
    except ImportError:
        return None
    finally:
        heap.forget("firmware.link.commands")


def _reply(request_id: object, kind: str, content: object) -> None:
    print("reply", json.dumps({"id": request_id, kind: content}))

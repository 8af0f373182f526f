"""Watches on serial ports: a source, with a thread for each port."""

import asyncio
import dataclasses
import threading
import time
from collections.abc import Mapping, Sequence

from wristpulse.device import ports
from wristpulse.device.connection import Connection
from wristpulse.errors import UserError
from wristpulse.monitor.message import MOST_NAME_CHARACTERS, Message
from wristpulse.monitor.source import Outlet
from wristpulse.monitor.usb_console import WatchConsole

RETRY_S = 1.0
STRANGER_AFTER_S = 20.0  # other devices have the same USB bridges
_LISTEN_S = 0.2
_CLOSING_S = 2.0


class UsbWatches:
    """The `named` ports, and with `search` every board that is or gets plugged in.

    `names` gives wearers by port.
    """

    def __init__(
        self, named: Sequence[str], search: bool, names: Mapping[str, str] | None = None
    ) -> None:
        self._named, self._search, self._names = named, search, names or {}
        self._ending = threading.Event()
        self._threads: dict[str, threading.Thread] = {}
        self._plugged_in: list[str] = []
        self._strangers: set[str] = set()
        self._ports_by_id: dict[str, str] = {}
        self._known: dict[str, str] = {}  # the watch that each port last had

    async def run(self, outlet: Outlet) -> None:
        self._outlet = outlet
        try:
            while True:
                if self._search:
                    await self._look()
                for port in {*self._named, *self._plugged_in} - self._strangers:
                    if port not in self._threads or not self._threads[port].is_alive():
                        thread = threading.Thread(target=self._visit, args=[port], daemon=True)
                        self._threads[port] = thread
                        thread.start()
                await asyncio.sleep(RETRY_S)
        finally:
            self._ending.set()
            for thread in self._threads.values():
                await asyncio.to_thread(thread.join, _CLOSING_S)

    async def _look(self) -> None:
        found = await asyncio.to_thread(ports.board_ports)
        for port in {*self._plugged_in} - {*found}:
            self._strangers.discard(port)
            self._outlet.notice(port, None)
        self._plugged_in = found
        waiting = "no watch is on USB yet; plug one in, or try: wristpulse monitor --simulate 8"
        self._outlet.notice("usb", None if found or self._threads or self._named else waiting)

    def _visit(self, port: str) -> None:
        """Listen to a port until it fails."""
        try:
            with Connection.open(port) as connection:
                self._listen(port, connection)
        except UserError as error:
            if watch := self._known.get(port):
                reason = f"no connection on {port}; trying again"
                self._outlet.lost(watch, "usb", reason)
                self._outlet.notice(port, None)
            else:
                self._outlet.notice(port, str(error))
        finally:
            for board_id, owner in list(self._ports_by_id.items()):
                if owner == port:
                    del self._ports_by_id[board_id]

    def _listen(self, port: str, connection: Connection) -> None:
        console = WatchConsole(connection.send_line, lambda found: self._claim(port, found))
        give_up_s = time.monotonic() + STRANGER_AFTER_S
        try:
            while not self._ending.is_set():
                for line in connection.lines(_LISTEN_S):
                    self._deliver(port, console.take(line))
                if console.is_watch:
                    fault = console.fault and f"{console.watch or port}: {console.fault}"
                    self._outlet.notice(port, fault)
                elif time.monotonic() > give_up_s:
                    mend = "reset or replug it, or run: wristpulse doctor"
                    self._outlet.notice(port, f"no watch speaks on {port}; {mend}")
                    if port not in self._named:
                        self._strangers.add(port)
                        return
        finally:
            self._deliver(port, console.flush())

    def _deliver(self, port: str, messages: list[Message]) -> None:
        for message in messages:
            self._outlet.reading(dataclasses.replace(message, name=self._names.get(port)))

    def _claim(self, port: str, board_id: str | None) -> str:
        """A watch keeps its card on any port. Clones may share an id, but never a card."""
        is_own = board_id and self._ports_by_id.setdefault(board_id, port) == port
        watch = board_id if board_id and is_own else port[-MOST_NAME_CHARACTERS:]
        for other, known in list(self._known.items()):
            if known == watch:
                self._known.pop(other, None)
        self._known[port] = watch
        return watch

"""Runs sources and sinks, and passes each reading from the one to the other."""

import asyncio
import contextlib
import dataclasses
import signal
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from wristpulse.monitor.message import Message
from wristpulse.monitor.source import Outlet, Sink, Source
from wristpulse.replay.rows import printable


class Hub:
    """The sources' `Outlet`. `names` gives wearers by watch; `ward` is told of all trouble."""

    def __init__(
        self,
        sources: Sequence[Source],
        sinks: Sequence[Sink],
        names: Mapping[str, str] | None = None,
        ward: Outlet | None = None,
    ) -> None:
        self._ward = ward
        self._sources, self._sinks, self._names = sources, sinks, names or {}
        self._losses: dict[str, str] = {}
        self._notices: dict[str, str] = {}

    async def run(self, seconds: float | None = None) -> None:
        """Until the time is up, SIGTERM comes, every source has ended, or any part fails."""
        self._loop, self._thread = asyncio.get_running_loop(), threading.current_thread()
        sinks = [asyncio.create_task(sink.run(self)) for sink in self._sinks]
        sources = [asyncio.create_task(source.run(self)) for source in self._sources]
        stop = asyncio.Event()
        stopped = asyncio.create_task(stop.wait())
        if seconds is not None:
            self._loop.call_later(seconds, stop.set)
        with contextlib.suppress(NotImplementedError, RuntimeError):  # Windows, or a thread
            self._loop.add_signal_handler(signal.SIGTERM, stop.set)
        self._failure: asyncio.Future[None] = self._loop.create_future()
        waiting: set[asyncio.Future[Any]] = {*sinks, *sources, stopped, self._failure}
        try:
            while not stop.is_set() and waiting.intersection(sources):
                done, waiting = await asyncio.wait(waiting, return_when=asyncio.FIRST_COMPLETED)
                for task in done:
                    task.result()
        finally:
            for tasks in ([stopped, *sources], sinks):
                for task in tasks:
                    task.cancel()
                await asyncio.gather(*tasks, return_exceptions=True)

    def reading(self, message: Message) -> None:
        self._in_loop(self._pass_on, message)

    def lost(self, watch: str, source: str, reason: str) -> None:
        self._in_loop(self._tell_loss, watch, source, reason)

    def notice(self, topic: str, text: str | None) -> None:
        self._in_loop(self._tell_notice, topic, text)

    def _in_loop(self, action: Callable[..., None], *arguments: object) -> None:
        if threading.current_thread() is self._thread:
            self._guarded(action, *arguments)
            return
        with contextlib.suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(self._guarded, action, *arguments)

    def _guarded(self, action: Callable[..., None], *arguments: object) -> None:
        """A sink's failure ends the run; the source would take it for its own, and retry."""
        try:
            action(*arguments)
        except Exception as error:
            if not self._failure.done():
                self._failure.set_exception(error)

    def _pass_on(self, message: Message) -> None:
        if self._losses.pop(message.watch, None):
            _say(f"{message.watch}: connected")
        if name := self._names.get(message.watch):
            message = dataclasses.replace(message, name=name)
        for sink in self._sinks:
            sink.take(message)

    def _tell_loss(self, watch: str, source: str, reason: str) -> None:
        if self._ward:
            self._ward.lost(watch, source, reason)
        if self._losses.get(watch) != reason:
            self._losses[watch] = reason
            _say(f"{watch}: {reason}")

    def _tell_notice(self, topic: str, text: str | None) -> None:
        if self._ward:
            self._ward.notice(topic, text)
        if text is None:
            self._notices.pop(topic, None)
        elif self._notices.get(topic) != text:
            self._notices[topic] = text
            _say(text)


def _say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)

"""The main loop: blocks into the pipeline, readings and presses to the parts."""

import time

from micropython import const

from firmware.heap import Collector
from firmware.interrupts import raise_ctrl_c

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from firmware.error_log import ErrorLog
    from firmware.part import Part
    from firmware.sampling.source import Source
    from firmware.ui.button import Button
    from firmware.vitals.pipeline import Pipeline
    from firmware.vitals.reading import Reading
    from firmware.watchdog import Watchdog

_NAP_MS = const(100)  # the longest that a press waits to be noticed
_REST_MS = const(1000)  # for a part whose tick has failed


class Watch:
    """Each turn does one bounded piece of each job, so that none can stall the others.

    A turn with nothing to do allocates nothing. Only readings feed the watchdog: one is due
    every second, even with no sensor.
    """

    def __init__(
        self,
        source: "Source",
        pipeline: "Pipeline",
        button: "Button",
        parts: "Sequence[Part]",
        errors: "ErrorLog",
        watchdog: "Watchdog",
    ) -> None:
        self.source = source
        self.parts = parts
        self._pipeline = pipeline
        self._button = button
        self._errors = errors
        self._watchdog = watchdog
        self._steps: Iterator[Reading | None] | None = None
        self._dropped_samples = False
        self._next_due_ms = time.ticks_ms()
        self._due_ms = [self._next_due_ms] * len(parts)
        self._tick_all = True
        self._collector = Collector()
        self._may_collect = False

    def run(self) -> None:
        """Run until Ctrl-C; leave no watchdog, no sampling and no number on screen."""
        try:
            try:
                self._watchdog.start()
                self.source.start()
                self._tell_parts("start")
                while True:
                    self._guarded_turn()
            finally:
                self._watchdog.stop()
        finally:
            self._watchdog.stop()  # again, as tools send Ctrl-C twice
            self.source.sampler.stop()
            self._tell_parts("close")

    def _guarded_turn(self) -> None:
        try:
            self.turn()
        except Exception as error:
            self._errors.note("main loop", error)
            time.sleep_ms(_NAP_MS)

    def turn(self) -> None:
        raise_ctrl_c()
        if self._may_collect:
            self._may_collect = False
            if self._collector.collect_if_due():
                return
        try:
            wait_ms = 0 if self._measure() else self.source.wait_ms
        except Exception as error:
            self._steps = None
            self._dropped_samples = True
            self._errors.note_measuring("measuring", error)
            wait_ms = _NAP_MS
        now_ms = time.ticks_ms()
        press = self._button.poll(now_ms)
        if press:
            self._tell_parts("press", press)
        parts_wait_ms = time.ticks_diff(self._next_due_ms, now_ms)
        if parts_wait_ms <= 0 or self._tick_all:
            parts_wait_ms = self._tick_parts(now_ms)
        if wait_ms > 0 and parts_wait_ms > 0:
            self._rest(wait_ms if wait_ms < parts_wait_ms else parts_wait_ms)
        else:
            self._may_collect = True

    def _rest(self, wait_ms: int) -> None:
        """Nothing is due for this long, unless the button moves."""
        while wait_ms > _NAP_MS:
            time.sleep_ms(_NAP_MS)
            if self._button.is_active():
                return
            wait_ms -= _NAP_MS
        time.sleep_ms(wait_ms)

    def _measure(self) -> bool:
        """Take one step of the pipeline; False if it has nothing to work on."""
        if self._steps is None:
            block = self.source.take()
            if block is None:
                return False
            if self._dropped_samples:
                self._dropped_samples = False
                block.lost += 1  # or the wave would be joined across the hole
            self._steps = self._pipeline.steps(block)
        for reading in self._steps:
            if reading is not None:
                self._watchdog.feed()
                self._tell_parts("show", reading)
            return True
        self._steps = None
        return True

    def _tell_parts(self, method: str, *arguments: object) -> None:
        self._tick_all = True
        for part in self.parts:
            try:
                getattr(part, method)(*arguments)
            except Exception as error:
                self._errors.note(part.name, error)

    def _tick_parts(self, now_ms: int) -> int:
        """Tick those that are due; return the ms until the next is."""
        due_ms, tick_all = self._due_ms, self._tick_all
        self._tick_all = False
        soonest_ms = _REST_MS
        index = 0
        for part in self.parts:
            wait_ms = 0 if tick_all else time.ticks_diff(due_ms[index], now_ms)
            if wait_ms <= 0:
                try:
                    wait_ms = part.tick(now_ms)
                except Exception as error:
                    self._errors.note(part.name, error)
                    wait_ms = _REST_MS
                due_ms[index] = time.ticks_add(now_ms, wait_ms)
            if wait_ms < soonest_ms:
                soonest_ms = wait_ms
            index += 1  # noqa: SIM113  (`enumerate` allocates)
        self._next_due_ms = time.ticks_add(now_ms, soonest_ms)
        return soonest_ms

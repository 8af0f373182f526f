"""The emulator's time, in the form that the chip models take."""

from collections.abc import Callable
from typing import Any

from wristpulse.simulator.chips.ports import Alarm


class EmulatedClock:
    def __init__(self, clock: Any) -> None:
        self._clock = clock

    @property
    def now_ns(self) -> int:
        return round(self._clock.nanos)

    def call_at(self, when_ns: int, callback: Callable[[], None]) -> Alarm:
        alarm = self._clock.create_alarm(callback)
        alarm.schedule(max(0.0, when_ns - self._clock.nanos))
        return alarm

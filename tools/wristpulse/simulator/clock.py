"""Simulated time. It moves only when told to, so every run is the same."""

import heapq
import itertools
from collections.abc import Callable

NS_PER_US = 1_000
NS_PER_MS = 1_000_000
NS_PER_S = 1_000_000_000


class _Alarm:
    def __init__(self, callback: Callable[[], None]) -> None:
        self.callback: Callable[[], None] | None = callback

    def cancel(self) -> None:
        self.callback = None


class Clock:
    def __init__(self) -> None:
        self.now_ns = 0
        self._alarms: list[tuple[int, int, _Alarm]] = []
        self._order = itertools.count()

    def call_at(self, when_ns: int, callback: Callable[[], None]) -> _Alarm:
        """Alarms set for the same time ring in the order that they were set."""
        alarm = _Alarm(callback)
        heapq.heappush(self._alarms, (when_ns, next(self._order), alarm))
        return alarm

    def step(self, limit_ns: int) -> bool:
        """Ring the next alarm due by `limit_ns`; with none, move there and return False."""
        while self._alarms and self._alarms[0][0] <= limit_ns:
            when_ns, _, alarm = heapq.heappop(self._alarms)
            if alarm.callback:
                self.now_ns = max(self.now_ns, when_ns)
                alarm.callback()
                return True
        self.now_ns = max(self.now_ns, limit_ns)
        return False

    def advance(self, seconds: float) -> None:
        limit_ns = self.now_ns + round(seconds * NS_PER_S)
        while self.step(limit_ns):
            pass

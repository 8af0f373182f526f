"""Tells the wearer of a vital that stays beyond a limit. Loaded only if a limit is set."""

import time

from micropython import const

from firmware.part import IDLE_MS, Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import Pin

    from firmware.guarded_face import GuardedFace
    from firmware.link.console import Console
    from firmware.sampling.source import Source
    from firmware.vitals.reading import Reading

    # The alert's name, the reading's attribute, the limit, and 1 for above it or -1 for below.
    Limit = tuple[str, str, float, int]

_LEAST_QUALITY = const(85)
_RECOVERY_WEIGHT = const(2)  # a second within the limit undoes this many beyond it
_PATIENCE_S = const(60)  # of readings with nothing to judge, before the evidence is dropped
_EPISODE_S = const(900)  # the same once it has alerted, so that it may alert again
_REST_PER_MOVING_S = const(3)
_LONGEST_REST_S = const(600)  # for the pulse to come down after exercise
_REMIND_S = const(60)
_BUZZ_MS = const(400)
_BUZZ_EDGES = const(6)  # three buzzes
_DISMISSED = const(-1)


class Alerts(Part):
    """Must follow the schedule: while a vital is suspect, it keeps the sensor from resting."""

    name = "alerts"

    def __init__(
        self,
        limits: "list[Limit]",
        after_s: int,
        source: "Source",
        face: "GuardedFace",
        console: "Console",
    ) -> None:
        self.motor: Pin | None = None
        self._limits = limits
        self._after_s = after_s
        self._source = source
        self._face = face
        self._console = console
        # For each limit: seconds of evidence, seconds without any, and seconds until a reminder.
        self._counts = [[0, 0, 0] for _ in limits]
        self._rest_ms = self._edges = 0
        self._seen_ms = self._edge_ms = time.ticks_ms()

    def show(self, reading: "Reading") -> None:
        self._follow_rest(reading.moving)
        trusted = reading.quality >= _LEAST_QUALITY and not reading.moving
        index = len(self._limits)
        while index:  # backwards, so that the first limit's alert ends up on top
            index -= 1
            self._weigh(index, reading, trusted)

    def _follow_rest(self, moving: bool) -> None:
        """By the clock, as the sensor may have been off since the last reading."""
        now_ms = time.ticks_ms()
        if moving:
            self._rest_ms = min(self._rest_ms + 1000 * _REST_PER_MOVING_S, 1000 * _LONGEST_REST_S)
        elif self._rest_ms:
            self._rest_ms = max(self._rest_ms - abs(time.ticks_diff(now_ms, self._seen_ms)), 0)
        self._seen_ms = now_ms

    def _weigh(self, index: int, reading: "Reading", trusted: bool) -> None:
        limit, counts = self._limits[index], self._counts[index]
        value = getattr(reading, limit[1])
        if value is None or not trusted or (limit[3] > 0 and self._rest_ms):
            counts[1] = min(counts[1] + 1, _EPISODE_S)
            if counts[1] >= (_EPISODE_S if counts[2] else _PATIENCE_S):
                counts[0] = counts[2] = 0
        elif (int(value + 0.5) - limit[2]) * limit[3] > 0:  # as the screen rounds it
            counts[1] = 0
            self._beyond(limit, counts, reading)
        elif counts[0]:
            counts[1] = 0
            counts[0] = max(counts[0] - _RECOVERY_WEIGHT, 0)
            if not counts[0]:
                counts[2] = 0  # the episode is over
        if counts[0] and not counts[2]:
            self._source.resting = False

    def _beyond(self, limit: "Limit", counts: list[int], reading: "Reading") -> None:
        counts[0] = min(counts[0] + 1, self._after_s)
        if counts[2] > 1:
            counts[2] -= 1
        elif counts[0] == self._after_s and counts[2] != _DISMISSED:
            counts[2] = _REMIND_S
            self._face.pop_up("alert", limit, getattr(reading, limit[1]))
            self._console.reading(reading, limit[0])
            if self.motor:
                self._edges, self._edge_ms = _BUZZ_EDGES, time.ticks_ms()

    def press(self, kind: int) -> None:
        for counts in self._counts:
            if counts[2]:
                counts[2] = _DISMISSED
        self.close()

    def tick(self, now_ms: int) -> int:
        if not (self._edges and self.motor):
            return IDLE_MS
        wait_ms = time.ticks_diff(self._edge_ms, now_ms)
        if wait_ms > 0:
            return wait_ms
        self._edges -= 1
        self.motor(self._edges & 1)
        self._edge_ms = time.ticks_add(now_ms, _BUZZ_MS)
        return _BUZZ_MS

    def close(self) -> None:
        self._edges = 0
        if self.motor:
            self.motor(0)

"""Which of one sender's numbered readings have come, and how its clock stands to ours."""

import bisect
from collections import deque
from itertools import pairwise

from wristpulse.monitor.mqtt_payloads import Run, Status

_MOST_RUNS = 1000
_CLOCK_SAMPLES = 30
_CLOCK_TOLERANCE_S = 1


class Ledger:
    def __init__(self) -> None:
        self._runs: list[Run] = []  # that have come or were given up: in order, and not touching
        self._first_wanted: int | None = None
        self._leads_s: deque[float] = deque(maxlen=_CLOCK_SAMPLES)
        self.lost = 0

    def is_new(self, number: int) -> bool:
        """And note it."""
        return self._cover(number, number + 1) > 0

    def missing(self, status: Status, listening_s: float) -> list[Run]:
        """What to ask for again. What the sender no longer has is counted as `lost`."""
        if self._first_wanted is None:
            # What a sender took before we listened is not ours to miss.
            seen = self._runs[0][0] if self._runs else status.next
            self._first_wanted = 0 if status.running_s <= listening_s else seen
        first = self._first_wanted
        if first < status.oldest:
            self.lost += self._cover(first, status.oldest)
        edges = pairwise([(0, 0), *self._runs, (status.next, status.next)])
        gaps = ((max(left[1], first), min(right[0], status.next)) for left, right in edges)
        return [(start, end) for start, end in gaps if start < end]

    def compare_clocks(self, status: Status, now_s: float) -> None:
        self._leads_s.append(status.unix_ms / 1000 - now_s)

    @property
    def lead_s(self) -> float:
        """How far its clock is ahead, by the quickest recent status; 0 if hardly."""
        lead_s = max(self._leads_s, default=0)
        return lead_s if abs(lead_s) > _CLOCK_TOLERANCE_S else 0

    def _cover(self, first: int, end: int) -> int:
        """Returns how many of these numbers were new."""
        runs = self._runs
        low = bisect.bisect_left(runs, first, key=lambda run: run[1])
        high = bisect.bisect_right(runs, end, key=lambda run: run[0])
        touched = runs[low:high]
        if touched:
            first, end = min(first, touched[0][0]), max(end, touched[-1][1])
        runs[low:high] = [(first, end)]
        if len(runs) > _MOST_RUNS:
            self.lost += runs[1][0] - runs[0][1]
            runs[:2] = [(runs[0][0], runs[1][1])]
        return end - first - sum(stop - start for start, stop in touched)

"""The last minutes of one vital, in even steps."""

from collections import deque

STEP_S = 5
STEPS = 120


class Trend:
    """A step keeps its last value, or None if it had none."""

    def __init__(self) -> None:
        self._values: deque[int | None] = deque(maxlen=STEPS)
        self._step: int | None = None

    def add(self, at_s: float, value: int) -> None:
        step = int(at_s // STEP_S)
        ahead = 1 if self._step is None else step - self._step
        if ahead >= 0:
            self._values.extend([None] * min(ahead, STEPS))
            self._values[-1], self._step = value, step

    def until(self, now_s: float) -> list[int | None]:
        """Oldest first; the last is the step of `now_s`."""
        if self._step is None:
            return []
        behind = min(int(now_s // STEP_S) - self._step, STEPS)
        return [*self._values, *[None] * behind][-STEPS:]

"""Frames that wait for the PC. Nothing is sent unasked, so a vanished PC stalls nothing."""

import time

from micropython import const

_MOST_BYTES = const(6000)  # 10 s with an accelerometer
_PATIENCE_MS = const(20_000)


class Stream:
    """When it is full it drops the newest samples, which the PC sees as a gap."""

    number = None

    def __init__(self) -> None:
        self._frames: list[bytes] = []
        self._start = self._end = 0  # offsets in the whole stream
        self._is_full = False
        self._asked_ms = time.ticks_ms()

    def put(self, frame: bytes) -> None:
        if not self._is_full:
            self._frames.append(frame)
            self._end += len(frame)

    def keep(self) -> bool:
        # Judged between blocks, so that the opening frames are never dropped.
        self._is_full = self._end - self._start > _MOST_BYTES
        return time.ticks_diff(time.ticks_ms(), self._asked_ms) < _PATIENCE_MS

    def read(self, at: int, size: int) -> bytes:
        """What lies before `at` is dropped; the rest can be asked for again."""
        self._asked_ms = time.ticks_ms()
        if not self._start <= at <= self._end:
            raise ValueError("that part of the recording is gone")
        frames = self._frames
        while frames and self._start + len(frames[0]) <= at:
            self._start += len(frames.pop(0))
        piece, skip = b"", at - self._start
        for frame in frames:
            piece += frame[skip : skip + size - len(piece)]
            skip = 0
        return piece

    def close(self) -> None:
        """What was not fetched goes with this object."""

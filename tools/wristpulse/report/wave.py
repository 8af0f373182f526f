"""The pulse wave and its beats. The wave goes to the page in chunks, and is never held whole."""

from array import array

import numpy as np

from firmware.vitals.block import RATE_HZ
from wristpulse.report.content import Json, packed
from wristpulse.report.page import Page

_CHUNK_S = 300
_STEPS_PER_UNIT = 50  # about a pixel each, and a byte then holds beats of 2.5 times the usual
_NO_SAMPLE = -128


class Wave:
    def __init__(self, page: Page, name: str) -> None:
        self._page = page
        self._name = name
        self._chunk = np.full((_CHUNK_S, RATE_HZ), np.nan, dtype=np.float32)
        self._seconds = 0
        self._beats_s = array("d")
        self._has_samples = False

    def add_second(self, samples: np.ndarray | None, beats_s: list[float]) -> None:
        if samples is not None:
            self._chunk[self._seconds % _CHUNK_S] = samples
        self._beats_s.extend(beats_s)
        self._seconds += 1
        if self._seconds % _CHUNK_S == 0:
            self._write_chunk()

    def finish(self, delay_s: float) -> Json | None:
        """What the page needs to find and draw the wave; None if there never was one."""
        self._write_chunk()
        if not self._has_samples:
            return None
        beats_ms = (1000 * np.sort(self._beats_s)).round()
        return {
            "name": self._name,
            "rateHz": RATE_HZ,
            "chunkS": _CHUNK_S,
            "delayS": delay_s,
            "stepsPerUnit": _STEPS_PER_UNIT,
            "noSample": _NO_SAMPLE,
            "beatStepsMs": packed(np.diff(beats_ms, prepend=0), "<u4"),
        }

    def _write_chunk(self) -> None:
        if np.isnan(self._chunk).all():
            return
        steps = (self._chunk.ravel() * _STEPS_PER_UNIT).round().clip(-127, 127)
        levels = np.nan_to_num(steps, nan=_NO_SAMPLE).astype(np.int8)
        changes = np.diff(levels, prepend=np.int8(0))  # these pack smaller, and wrap safely
        index = (self._seconds - 1) // _CHUNK_S
        self._page.add_blob(f"{self._name}-{index}", packed(changes, "i1"))
        self._chunk[:] = np.nan
        self._has_samples = True

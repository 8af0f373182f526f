"""Boils each frame down to a few numbers, and those to seconds at the pipeline's rate."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from firmware.vitals.block import RATE_HZ
from firmware.vitals.reading import GAP
from wristpulse.mirror.face import REGIONS, Face
from wristpulse.mirror.frames import Frame
from wristpulse.mirror.states import NO_FACE, TOO_BRIGHT, TOO_DARK
from wristpulse.recordings.resample import MAX_STEP_S, Resampler

# A trace's columns. Colours are logarithms of mean R, G and B, so a change is a share.
SKIN, BACKGROUND, HEAD = slice(0, 3), slice(3, 6), slice(6, 8)  # HEAD: x and y, in face widths
COLUMNS = 8
RED, GREEN, BLUE = range(3)

_DARK_LEVEL, _BRIGHT_LEVEL = 30, 250  # of green, out of 255
_CLIPPING_LEVEL = 200  # a brighter part of the background may be white, and deaf to a lamp
_WITNESS_SHARE = 0.3
_BLACK_LEVEL = 4  # added to the background, so that a black one's noise is no deep change
_PERSON = (-0.05, -0.2, 1.05, 9)  # face, neck and chest are no background
_GRID = (16, 12)
_LEAST_FRAMES = 7  # in a second; 180 bpm needs over 6
_LONGEST_STEP_S = 0.4
_KEYS_AVERAGED = 8
_SPOILT_SHARE = 0.34  # of a second's frames


@dataclass(frozen=True)
class Second:
    trace: np.ndarray  # RATE_HZ rows of COLUMNS
    trouble: str | None


class Tracer:
    """Gives every second, with a face or without. Where the region jumps, the trace does not."""

    def __init__(self) -> None:
        self._resampler = Resampler()
        self._t_s: list[float] = []
        self._rows: list[np.ndarray] = []
        self._last_s = self._step_s = 0.0
        self._row = self._offset = np.zeros(COLUMNS)
        self._broken = True
        self._outputs = np.empty((0, COLUMNS))
        self._seconds = self._keys = 0
        self._key_step = np.zeros(COLUMNS)
        self._troubles: dict[int, Counter[str | None]] = {}

    def add(self, frame: Frame, face: Face | None) -> Iterator[Second]:
        before = self._row
        trouble = self._measure(frame.bgr, face) if face else _why_no_face(frame.bgr)
        if frame.is_key and not (trouble or self._broken):
            self._remove_key_step(self._row - before)
        self._broken = trouble is not None
        self._step_s = frame.t_s - self._last_s
        if self._step_s > _LONGEST_STEP_S:
            self._troubles.pop(int(self._last_s + _LONGEST_STEP_S), None)
        self._troubles.setdefault(int(frame.t_s), Counter())[trouble] += 1
        # A few dropped frames are bridged by a line; the resampler would call them a hole.
        parts = max(1, math.ceil(self._step_s / (0.9 * MAX_STEP_S)))
        for part in range(1, parts + 1):
            t_s = self._last_s + self._step_s * part / parts
            yield from self._place(t_s, before + (self._row - before) * part / parts)
        self._last_s = frame.t_s

    def finish(self) -> Iterator[Second]:
        """The last frame is on show for as long as the one before it."""
        if self._step_s:
            yield from self._place(self._last_s + min(self._step_s, 0.9 * MAX_STEP_S), self._row)
            yield from self._drain()

    def _measure(self, bgr: np.ndarray, face: Face) -> str | None:
        cells = cv2.resize(bgr[::3, ::3].astype(np.float32), _GRID, interpolation=cv2.INTER_AREA)
        if face.is_new or self._broken:
            self._width_px = face.width_px
            self._outside = _witnesses(cells, _outside_person(face, bgr.shape))
        means = [cv2.mean(face.cut_out(bgr, area, self._width_px))[2::-1] for area in REGIONS]
        skin = np.mean(means, axis=0)
        if not _DARK_LEVEL <= skin[GREEN] <= _BRIGHT_LEVEL:
            return TOO_DARK if skin[GREEN] < _DARK_LEVEL else TOO_BRIGHT
        background = np.array(cv2.mean(cells, self._outside)[2::-1]) + _BLACK_LEVEL
        row = np.concatenate([np.log(skin + 1), np.log(background), face.centre / self._width_px])
        if face.is_new or self._broken:
            self._offset = self._row - row
        self._row = row + self._offset
        return None

    def _remove_key_step(self, step: np.ndarray) -> None:
        """Compressed colour creeps, and snaps back at each key frame: often 60 times a minute."""
        self._keys = min(self._keys + 1, _KEYS_AVERAGED)
        self._key_step += (step - self._key_step) / self._keys
        self._offset = self._offset - self._key_step
        self._row = self._row - self._key_step

    def _place(self, t_s: float, row: np.ndarray) -> Iterator[Second]:
        self._t_s.append(t_s)
        self._rows.append(row)
        if t_s >= self._seconds + 1:
            yield from self._drain()

    def _drain(self) -> Iterator[Second]:
        stretches = self._resampler.push(np.array(self._t_s), np.array(self._rows))
        self._outputs = np.vstack([self._outputs, *(outputs for _, outputs in stretches)])
        self._t_s, self._rows = [], []
        while len(self._outputs) >= RATE_HZ:
            trace, self._outputs = self._outputs[:RATE_HZ], self._outputs[RATE_HZ:]
            frames = self._troubles.pop(self._seconds, Counter())
            self._seconds += 1
            yield Second(trace, _trouble_of(frames))


def _trouble_of(frames: Counter[str | None]) -> str | None:
    count = frames.total()
    if count < _LEAST_FRAMES:
        return GAP
    del frames[None]
    return frames.most_common(1)[0][0] if frames.total() > _SPOILT_SHARE * count else None


def _why_no_face(bgr: np.ndarray) -> str:
    return TOO_DARK if np.percentile(bgr[::8, ::8, GREEN], 90) < _DARK_LEVEL else NO_FACE


def _witnesses(cells: np.ndarray, outside: np.ndarray) -> np.ndarray:
    """The cells that would show a lamp but no pulse: not white, and the least like skin."""
    unclipped = outside & (cells.max(axis=2) < _CLIPPING_LEVEL)
    usable = unclipped if unclipped.any() else outside
    redness = (cells[..., 2] - cells[..., 0]) / (cells.sum(axis=2) + _BLACK_LEVEL)
    return usable & (redness <= np.quantile(redness[usable > 0], _WITNESS_SHARE))


def _outside_person(face: Face, shape: tuple[int, ...]) -> np.ndarray:
    """A mask over the grid. If the face fills the picture, its top corners must do."""
    corners = face.corners(_PERSON) * _GRID / shape[1::-1]
    left, top = np.maximum(corners.min(axis=0), 0).astype(int)
    right = math.ceil(corners[:, 0].max())
    outside = np.ones(_GRID[::-1], np.uint8)
    outside[top:, left : max(0, right)] = 0
    if not outside.any():
        outside[0, [0, -1]] = 1
    return outside

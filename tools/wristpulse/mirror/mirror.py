"""The live mirror: a meter, with a measurement that a hand or a key starts, and a temperature."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

import cv2
import numpy as np

from firmware.vitals.reading import OK, SETTLING, Reading
from firmware.vitals.spot_check import SpotCheck
from wristpulse.mirror.face import REGIONS, Face
from wristpulse.mirror.frames import Frame
from wristpulse.mirror.gesture import HandOnChest
from wristpulse.mirror.meter import Meter
from wristpulse.mirror.methods import Method
from wristpulse.mirror.states import ADVICE
from wristpulse.replay.rows import cell

SurfaceC = Callable[[float], float | None]  # from the face's width, as a share of the picture's

_WAVE_S = 8
_REGION_BGR = (170, 230, 110)
_SHOWN = ("t_s", "state", "hr_bpm", "rr_brpm", "quality", "skin_c")


class Mirror:
    """One thread gives it frames; any other may look at it. It keeps only the newest frame."""

    def __init__(self, method: Method, quick: bool = False, surface_c: SurfaceC | None = None):
        self._meter = Meter(method)
        self._hand = HandOnChest()
        self._quick, self._surface_c = quick, surface_c
        self._reading = Reading(0, SETTLING)
        self._waves: deque[list[float]] = deque(maxlen=_WAVE_S)
        self._newest: tuple[Frame, Face | None] | None = None
        self._check: SpotCheck | None = None
        self._person = 0

    def start(self, quick: bool | None = None) -> None:
        """Begin a measurement, in place of any earlier one."""
        self._check = SpotCheck(self._quick if quick is None else quick)

    def cancel(self) -> None:
        self._check = None

    def push(self, frame: Frame) -> Iterator[Reading]:
        readings = self._meter.push(frame)
        face, check = self._meter.face, self._check
        self._newest = frame, face
        if self._person not in (0, self._meter.tracker.person):
            self.cancel()  # two people's readings are never pooled, nor one shown the other's
        self._person = self._meter.tracker.person
        if self._hand.update(frame, face) and (check is None or check.done):
            self.start()
        for reading in readings:
            if self._surface_c and face:
                reading.skin_c = self._surface_c(face.width_px / frame.bgr.shape[1])
            yield self._take(reading)

    def finish(self) -> Iterator[Reading]:
        return map(self._take, self._meter.finish())

    def view(self) -> dict[str, Any]:
        """What the page shows, as JSON."""
        reading, check = self._reading, self._check
        return _shown(reading) | {
            "advice": ADVICE[reading.state],
            "wave": [value for second in list(self._waves) for value in second],
            "hand": self._hand.progress,
            "sees_chest": self._hand.sees_chest,
            "has_thermometer": self._surface_c is not None,
            "check": check and _shown_check(check),
        }

    def picture(self) -> bytes | None:
        """The newest frame as a JPEG: flipped, with the regions drawn."""
        if self._newest is None:
            return None
        frame, face = self._newest
        picture = frame.bgr.copy()
        if face:
            outlines = [face.corners(area).round().astype(np.int32) for area in REGIONS]
            cv2.polylines(picture, outlines, True, _REGION_BGR, 1, cv2.LINE_AA)
        return cv2.imencode(".jpg", cv2.flip(picture, 1), [cv2.IMWRITE_JPEG_QUALITY, 85])[
            1
        ].tobytes()

    def _take(self, reading: Reading) -> Reading:
        self._reading = reading
        if reading.wave is None:
            self._waves.clear()
        else:
            self._waves.append([round(value, 2) for value in reading.wave[::2].tolist()])
        if check := self._check:
            check.add(reading)
        return reading


def _shown(reading: Reading) -> dict[str, Any]:
    return {name: cell(reading, name) for name in _SHOWN}


def _shown_check(check: SpotCheck) -> dict[str, Any]:
    shown: dict[str, Any] = {"quick": check.quick, "progress": check.progress}
    if check.done:
        state = check.result.state
        shown["result"] = _shown(check.result) | {"advice": "" if state == OK else ADVICE[state]}
    return shown

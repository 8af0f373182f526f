"""Frames in, one reading a second out."""

from collections.abc import Iterable, Iterator

from firmware.vitals.reading import Reading
from wristpulse.mirror.face import Face, FaceTracker
from wristpulse.mirror.frames import Frame
from wristpulse.mirror.methods import Method
from wristpulse.mirror.traces import Second, Tracer
from wristpulse.mirror.vitals import CameraVitals


class Meter:
    """Each reading comes from past frames only. `face` is the newest frame's."""

    def __init__(self, method: Method) -> None:
        self.face: Face | None = None
        self.tracker = FaceTracker()
        self._method = method
        self._tracer = Tracer()
        self._vitals: CameraVitals | None = None
        self._seconds = 0

    def readings(self, frames: Iterable[Frame]) -> Iterator[Reading]:
        for frame in frames:
            yield from self.push(frame)
        yield from self.finish()

    def push(self, frame: Frame) -> Iterator[Reading]:
        self.face = self.tracker.follow(frame)
        return map(self._read, self._tracer.add(frame, self.face))

    def finish(self) -> Iterator[Reading]:
        return map(self._read, self._tracer.finish())

    def _read(self, second: Second) -> Reading:
        self._seconds += 1
        if second.trouble:
            self._vitals = None
            return Reading(self._seconds, second.trouble)
        self._vitals = self._vitals or CameraVitals(self._method)
        return self._vitals.read(second.trace, self._seconds)

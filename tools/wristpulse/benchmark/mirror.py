"""The mirror's speed, and its methods side by side on generated video."""

import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import cv2
import numpy as np

from firmware.vitals.reading import Reading
from wristpulse.benchmark.scenes import Scene
from wristpulse.benchmark.verdict import verdict
from wristpulse.mirror import methods
from wristpulse.mirror.face import FaceTracker
from wristpulse.mirror.frames import Frame, Video
from wristpulse.mirror.meter import Meter
from wristpulse.mirror.traces import Second, Tracer
from wristpulse.mirror.vitals import FIRST_READING_S, CameraVitals

_SPEED_S = 10
_RATES_BPM = (45, 72, 120, 180)
_LAMP_HZ, _LAMP_DEPTH = 1.6, 0.01
_MOST_ERROR_BPM = 2
_SCALINGS = ((0.0, 0.0, 0.0), methods.EXPONENTS, (1.0, 1.0, 1.0))


def report() -> Iterator[str]:
    cv2.setNumThreads(1)
    yield f"The mirror on {_SPEED_S} s at 640x480 and 30 frames a second, in CPU time of one core"
    with tempfile.TemporaryDirectory() as folder:
        path = Scene(seconds=_SPEED_S, scale=2).save(Path(folder, "face.avi"))
        yield verdict("Times real time, with lossless decoding", _speed(Video(path)), least=1)
    wall = cv2.resize(cv2.flip(Scene().portrait, 0), (640, 480))
    frames = (Frame(index / 30, wall) for index in range(30 * _SPEED_S))
    yield verdict("Times real time, searching for a face", _speed(frames), least=1)
    yield from _compare()


def trace(frames: Iterable[Frame]) -> list[Second]:
    tracker, tracer = FaceTracker(), Tracer()
    seconds = [second for frame in frames for second in tracer.add(frame, tracker.follow(frame))]
    return [*seconds, *tracer.finish()]


def read(seconds: list[Second], method: methods.Method) -> list[Reading]:
    """From the first second that may have a reading."""
    vitals = CameraVitals(method)
    readings = [vitals.read(second.trace, t_s) for t_s, second in enumerate(seconds, 1)]
    return readings[FIRST_READING_S - 1 :]


def variants() -> dict[str, methods.Method]:
    plain = {name: methods.choose(name) for name in methods.NAMES if name != "ica"}
    return plain | {f"ica {c}": methods.choose("ica", c) for c in _SCALINGS}


def _speed(frames: Iterable[Frame]) -> float:
    started_s = time.process_time()
    seconds = len(list(Meter(methods.choose(methods.DEFAULT)).readings(frames)))
    return seconds / (time.process_time() - started_s)


def _compare() -> Iterator[str]:
    yield "Generated video, which is no evidence of accuracy: seconds read, mean and worst error"
    for title, depth in (("Drift and sway", 0), ("And a flickering lamp", _LAMP_DEPTH)):
        yield title
        scenes = [
            Scene(bpm, 20, 20, lamp_bgr=(depth, depth, depth), lamp_hz=_LAMP_HZ, seed=bpm)
            for bpm in _RATES_BPM
        ]
        traces = [(scene.bpm, trace(scene.frames())) for scene in scenes]
        for name, method in variants().items():
            rates = [
                (each.hr_bpm, bpm) for bpm, seconds in traces for each in read(seconds, method)
            ]
            errors = [abs(found - bpm) for found, bpm in rates if found] or [np.nan]
            share = np.mean([found is not None for found, _ in rates])
            yield f"  {name:<22}{share:>6.0%}{np.mean(errors):>7.2f}{max(errors):>7.2f} bpm"
            if name == methods.DEFAULT:
                yield verdict("  Its worst error, bpm", max(errors), most=_MOST_ERROR_BPM)

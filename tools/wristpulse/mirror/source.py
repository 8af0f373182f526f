"""The mirror as one more watch of the monitor's hub."""

import asyncio
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from firmware.vitals.reading import Reading
from wristpulse.mirror import methods
from wristpulse.mirror.frames import Camera, Video
from wristpulse.mirror.mirror import Mirror
from wristpulse.mirror.rows import SOURCE
from wristpulse.monitor.message import Message
from wristpulse.monitor.source import Outlet


class MirrorSource:
    """A video is played at its own pace, and the source ends with it."""

    def __init__(self, frames: Camera | Video, mirror: Mirror, watch: str = "mirror") -> None:
        self._frames, self._mirror, self._watch = frames, mirror, watch

    async def run(self, outlet: Outlet) -> None:
        stop = threading.Event()
        try:
            await asyncio.to_thread(self._deliver, outlet, stop)
        finally:
            stop.set()

    def _deliver(self, outlet: Outlet, stop: threading.Event) -> None:
        for reading in self._readings(stop):
            outlet.reading(Message.from_reading(reading, self._watch, SOURCE))

    def _readings(self, stop: threading.Event) -> Iterator[Reading]:
        started_s = time.monotonic()
        for frame in self._frames:
            early_s = started_s + frame.t_s - time.monotonic()
            if stop.wait(early_s if isinstance(self._frames, Video) else 0):
                return
            yield from self._mirror.push(frame)
        yield from self._mirror.finish()


def camera_watch(which: str) -> MirrorSource:
    """`which` is a camera's number, or a video's path."""
    is_number = which.isdecimal() and len(which) <= 2
    frames = Camera(int(which)) if is_number else Video(Path(which))
    return MirrorSource(frames, Mirror(methods.choose(methods.DEFAULT)))

"""One recording: it stands in for the pipeline's `steps`, and so sees every block."""

import gc

from firmware.clock import EPOCH_UNIX_S
from firmware.recording import frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from firmware.recorder import Recorder
    from firmware.vitals.block import Block
    from firmware.vitals.reading import Reading


class Take:
    """Begins with the next block. `limit_s` of 0 is no limit.

    sink: a `Stream` or a `shelf.File`. Its `put` takes frames; `keep` is False once it is done.
    """

    def __init__(self, recorder: "Recorder", sink: "Any", limit_s: int) -> None:
        self.sink = sink
        self.seconds = 0
        self._recorder = recorder
        self._limit_s = limit_s
        self._pipeline: Any = recorder.rig[1]
        self._position = -1
        self._first_s = 0
        self._pipeline.steps = self._steps  # type: ignore[method-assign]
        recorder.take = self

    def stop(self) -> None:
        if self._recorder.take is self:
            self._recorder.take = None
            del self._pipeline.steps
            self.sink.close()

    def _steps(self, block: "Block") -> "Iterator[Reading | None]":
        pipeline = self._pipeline
        if self._position < 0:
            yield from self._start_afresh()
            yield None
            self._describe()
            yield None
        self.sink.put(frames.samples(block, self._position))
        self._position += block.lost + len(block)
        yield None
        for reading in type(pipeline).steps(pipeline, block):
            if reading:
                reading.recorded_s = self.seconds = reading.t_s - self._first_s
            yield reading
        self._recorder.rig[2].resting = False  # whatever the mode
        yield None
        if 0 < self._limit_s <= self.seconds or not self.sink.keep():
            self.stop()

    def _start_afresh(self) -> "Iterator[None]":
        """As replay's pipeline starts. The same object, as the main loop holds it."""
        _, pipeline, source, keeper = self._recorder.rig
        self._first_s, self._position = pipeline.moment()
        yield
        try:
            gc.collect()  # or the new buffers would lie scattered, and split the free heap
            yield
            yield from pipeline.build(source.channels, keeper.profile)
        except MemoryError:
            self.stop()  # replay could not match it
            raise
        # The watch's time goes on. In the recording, the start of this second counts as lost.
        pipeline.go_on_from(self._first_s, self._position)

    def _describe(self) -> None:
        board, _, source, keeper = self._recorder.rig
        utc_s = keeper.clock.stamp()[1]
        unix_s = None if utc_s is None else utc_s + EPOCH_UNIX_S
        details = {
            "board": board,
            "channels": source.channels,
            "unix_s": unix_s,
            "watch_t_s": self._first_s,
        }
        for frame in frames.opening(details, keeper.profile, keeper.pressure.calibration):
            self.sink.put(frame)

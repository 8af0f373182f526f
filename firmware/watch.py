"""The main loop: blocks into the pipeline, readings to the screen and the console."""

import time

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from firmware.guarded_face import GuardedFace
    from firmware.link.console import Console
    from firmware.sampling.source import Source
    from firmware.storage.calibration import CalibrationStore
    from firmware.ui.button import Button
    from firmware.vitals.pipeline import Pipeline
    from firmware.vitals.reading import Reading

_NAP_MS = const(50)  # the longest that a batch or a press waits to be noticed


class Watch:
    """Each turn does one bounded piece of each job, so that none can stall the others."""

    def __init__(
        self,
        board_name: str,
        source: "Source",
        pipeline: "Pipeline",
        calibrations: "CalibrationStore",
        face: "GuardedFace",
        button: "Button",
        console: "Console",
    ) -> None:
        self.source = source
        self._board_name = board_name
        self._pipeline = pipeline
        self._calibrations = calibrations
        self._face = face
        self._button = button
        self._console = console
        self._steps: Iterator[Reading | None] | None = None
        self._face_due_ms = time.ticks_ms()
        self._fault: str | None = None
        self._had_display = False

    def run(self) -> None:
        """Run until Ctrl-C or an error; leave no handler running and no number on screen."""
        try:
            self.source.start()
            self._report_parts()
            while True:
                self._turn()
        finally:
            self.source.sampler.stop()
            self._face.close()

    def _turn(self) -> None:
        working = self._measure()
        now_ms = time.ticks_ms()
        if self._button.poll(now_ms):
            self._face.press()
            self._face_due_ms = now_ms
        wait_ms = time.ticks_diff(self._face_due_ms, now_ms)
        if wait_ms <= 0:
            wait_ms = self._face.tick(now_ms)
            self._face_due_ms = time.ticks_add(now_ms, wait_ms)
        if wait_ms > 0 and not working:
            time.sleep_ms(min(wait_ms, _NAP_MS))

    def _measure(self) -> bool:
        """Take one step of the pipeline; False if it has nothing to work on."""
        if self._steps is None:
            block = self.source.take()
            if block is None:
                return False
            self._steps = self._pipeline.steps(block)
        for reading in self._steps:
            if reading is not None:
                self._publish(reading)
            return True
        self._steps = None
        return True

    def _publish(self, reading: "Reading") -> None:
        self._calibrations.note(self._pipeline.calibration)
        if self._current_fault() != self._fault or self._face.present != self._had_display:
            self._report_parts()
        self._face.show(reading)
        self._face_due_ms = time.ticks_ms()
        self._console.reading(reading)

    def _current_fault(self) -> str | None:
        return self.source.fault or self._calibrations.fault

    def _report_parts(self) -> None:
        self._fault = self._current_fault()
        self._had_display = self._face.present
        self._console.status(
            {
                "board": self._board_name,
                "sensor": self.source.fault is None,
                "display": self._had_display,
                "fault": self._fault,
            }
        )

"""Notices that the PC has something to say. The code that answers is loaded only then."""

import sys

from firmware import heap
from firmware.part import IDLE_MS, Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.link.session import Session
    from firmware.recorder import Recorder
    from firmware.storage.calibration_keeper import CalibrationKeeper
    from firmware.thermometer import Thermometer
    from firmware.vitals.reading import Reading


class Listener(Part):
    """Looks once a second. Its public attributes are what the commands work on."""

    name = "commands"
    recorder: "Recorder"
    thermometer: "Thermometer | None" = None

    def __init__(self, calibration: "CalibrationKeeper") -> None:
        self.calibration = calibration
        self.clock = calibration.clock
        self.ratio: float | None = None
        self._session: Session | None = None
        try:
            import select

            self._poller: select.poll | None = select.poll()
            self._poller.register(sys.stdin, select.POLLIN)
        except (ImportError, OSError):
            self._poller = None  # `select` is optional in MicroPython

    def show(self, reading: "Reading") -> None:
        self.ratio = reading.ratio
        if self._session is None and self._poller and self._poller.poll(0):
            self._session = heap.borrow("firmware.link.session").Session(self, self._poller)

    def tick(self, now_ms: int) -> int:
        if self._session:
            wait_ms = self._session.tick(now_ms)
            if wait_ms is not None:
                return wait_ms
            self._session = None
        return IDLE_MS

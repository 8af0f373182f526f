"""Keeps the cuff calibration over a restart, with two writes for each cuff reading."""

import json

from firmware.part import Part
from firmware.storage import safe_file
from firmware.vitals.pressure_calibration import Calibration

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.vitals.pipeline import Pipeline
    from firmware.vitals.reading import Reading

PATH = "data/calibration"
_QUIET_S = 20  # the pipeline refines a new calibration every few seconds, for half a minute
_RETRY_S = 600


class CalibrationStore:
    """Loads on creation.

    stored: what the flash holds for the cuff reading `cuff_mmhg`, or None.
    fault: why the last write failed, or None.
    """

    def __init__(self, cuff_mmhg: "tuple[float, float] | None", path: str = PATH) -> None:
        self._path = path
        self.fault: str | None = None
        self.stored: Calibration | None = None
        self._latest: Calibration | None = None
        self._wait_s = 0
        try:
            found = Calibration.from_record(json.loads(safe_file.read(path) or b"null"))
        except ValueError:
            return
        if found.cuff_mmhg == cuff_mmhg:
            self.stored = self._latest = found
        else:
            self._write(None)  # or the same numbers, entered again one day, would revive it

    def note(self, calibration: Calibration | None) -> None:
        """Call once a second. The first is stored at once, a refinement once it is final."""
        if calibration is self.stored:
            return
        if calibration is not self._latest and not self.fault:
            self._wait_s = _QUIET_S if self.stored else 0
        self._latest = calibration
        if self._wait_s:
            self._wait_s -= 1
        else:
            self._write(calibration)

    def _write(self, calibration: Calibration | None) -> None:
        record = calibration.to_record() if calibration else None
        try:
            safe_file.write(self._path, json.dumps(record).encode())
            self.stored, self.fault = calibration, None
        except OSError:
            self.fault = "cannot store the calibration; the flash is full or failing"
            self._wait_s = _RETRY_S


class CalibrationKeeper(Part):
    """Hands the pipeline's calibration to the store."""

    name = "calibration"

    def __init__(self, store: CalibrationStore, pipeline: "Pipeline") -> None:
        self._store = store
        self._pipeline = pipeline

    def show(self, reading: "Reading") -> None:
        self._store.note(self._pipeline.calibration)
        self.fault = self._store.fault

"""All that stays in memory of recording; `firmware.recording` does the rest."""

from firmware import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.recording.take import Take
    from firmware.sampling.source import Source
    from firmware.storage.calibration_keeper import CalibrationKeeper
    from firmware.vitals.pipeline import Pipeline

    # The board's name, and what it takes to build the pipeline anew.
    Rig = tuple[str, Pipeline, Source, CalibrationKeeper]


class Recorder:
    """take: the recording that is running, or None."""

    def __init__(self, *rig: "Any") -> None:
        self.rig: Rig = rig
        self.take: Take | None = None

    def load(self, module: str) -> "Any":
        try:
            return heap.borrow("firmware.recording." + module)
        finally:
            heap.forget("firmware.recording.frames", "firmware.recording")

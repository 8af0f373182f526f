"""A cuff reading, paired with the shape that the pulse had when it was taken."""

from firmware.vitals.pulse_shape import SHAPE_VERSION, feature_count

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

VALID_DAYS = 28  # then a new cuff reading is asked for
_RECORD_VERSION = 1


class Calibration:
    """Keeps the shape and not the model's answer, so it outlives new weights or body data.

    `positions_ms` are those that `shape` was measured at.
    """

    def __init__(
        self, cuff_mmhg: "Sequence[float]", shape: "Sequence[float]", positions_ms: "Sequence[int]"
    ) -> None:
        self.cuff_mmhg = tuple(cuff_mmhg)
        self.shape = shape
        self.positions_ms = tuple(positions_ms)

    def to_record(self) -> "dict[str, Any]":
        """Plain data, fit for JSON."""
        return {
            "version": _RECORD_VERSION,
            "shape_version": SHAPE_VERSION,
            "cuff_mmhg": list(self.cuff_mmhg),
            "shape": list(self.shape),
            "positions_ms": list(self.positions_ms),
        }

    @staticmethod
    def from_record(record: "Any") -> "Calibration":
        """The reverse of `to_record`. Raises ValueError for anything else."""
        try:
            current = (record["version"], record["shape_version"]) == (
                _RECORD_VERSION,
                SHAPE_VERSION,
            )
            sbp_mmhg, dbp_mmhg = [float(value) for value in record["cuff_mmhg"]]
            shape = [float(value) for value in record["shape"]]
            positions_ms = [int(value) for value in record["positions_ms"]]
            finite = abs(sum(shape) + sbp_mmhg) < float("inf")
            whole = len(shape) == feature_count(len(positions_ms))
            if current and finite and whole and sbp_mmhg > dbp_mmhg > 0:
                return Calibration((sbp_mmhg, dbp_mmhg), shape, positions_ms)
        except (KeyError, OverflowError, TypeError, ValueError):
            pass
        raise ValueError("the calibration is damaged or from another version; calibrate again")

"""A cuff reading, paired with the shape that the pulse had when it was taken."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

VALID_DAYS = 28  # then a new cuff reading is asked for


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

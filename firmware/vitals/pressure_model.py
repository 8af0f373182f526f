"""One wearer's pressure model: from pulse shape to mmHg. `pressure_file` makes it from bytes."""

import sys

from firmware.dsp.arrays import floats, np
from firmware.dsp.fixed_point import apply_chain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from firmware.dsp.arrays import Array
    from firmware.dsp.fixed_point import Layer
    from firmware.vitals.profile import Profile

# A chain takes distances from the training mean in standard deviations, and gives mmHg.
UNITS_PER_SD = 256
UNITS_PER_MMHG = 64
SHAPE_LIMIT = 384  # 1.5 SD: further out, a feature tells more of the sensor than of the wearer
SHAPE_STEPS = 16384  # features are first cut to whole steps, this many to 1

# The shape's say fades between these RMS distances, in standard deviations, from the mean shape.
_FAMILIAR_SD = 2.0
_FOREIGN_SD = 4.0


def check(data: bytes) -> None:
    """Raise ValueError, with the reason, unless this firmware can use the model file."""
    _borrow("vitals.pressure_check", "check")(data)
    _forget("vitals.pressure_file")


def load(data: bytes | None, profile: "Profile") -> "PressureModel":
    """The wearer's part of a checked model file, or of the built-in one. No more stays loaded."""
    data = data or _borrow("models.pressure", "MODEL")
    return _borrow("vitals.pressure_file", "model_for")(data, profile)


def shape_trust(distance_sd: float) -> float:
    """1 for a shape like those trained on, down to 0 for one that the model knows nothing of."""
    return max(0.0, min((_FOREIGN_SD - distance_sd) / (_FOREIGN_SD - _FAMILIAR_SD), 1.0))


class PressureModel:
    """The body data is already in the chain's biases; `body_alone` is the answer with no shape."""

    def __init__(
        self,
        basis: str,
        positions_ms: "tuple[int, ...]",
        centres: "Array",
        gains: "Array",
        chain: "list[Layer]",
        body_alone: "Sequence[int]",
    ) -> None:
        self.basis = basis
        self.positions_ms = positions_ms
        self._centres = centres
        self._gains = gains
        self._chain = chain
        self._body_alone = body_alone

    def integers(self, shape: "Sequence[float] | Array") -> "tuple[Sequence[int], float]":
        """The chain's outputs, alike on every platform, and the shape's distance in SD."""
        # Whole centres and gains of eight bits leave nothing to round, in floats of any width.
        units = np.floor((np.floor(floats(shape) * SHAPE_STEPS) - self._centres) * self._gains)
        distance_sd = (float(np.dot(units, units)) / len(units)) ** 0.5 / UNITS_PER_SD
        inputs = np.array(np.clip(units, -SHAPE_LIMIT, SHAPE_LIMIT), dtype=np.int16).tolist()
        return apply_chain(self._chain, inputs), distance_sd

    def estimate(self, shape: "Sequence[float] | Array") -> tuple[float, float]:
        """Systolic and diastolic in mmHg. An unfamiliar shape gives way to the body data."""
        with_shape, distance_sd = self.integers(shape)
        trust, without = shape_trust(distance_sd), self._body_alone
        return (
            (without[0] + trust * (with_shape[0] - without[0])) / UNITS_PER_MMHG,
            (without[1] + trust * (with_shape[1] - without[1])) / UNITS_PER_MMHG,
        )


def _borrow(module: str, name: str) -> "Any":
    value = getattr(__import__("firmware." + module, None, None, (name,)), name)
    _forget(module)
    return value


def _forget(module: str) -> None:
    """As `heap.forget`, which the vitals cannot import: it needs MicroPython."""
    package, _, leaf = ("firmware." + module).rpartition(".")
    if sys.modules.pop("firmware." + module, None) and hasattr(sys.modules[package], leaf):
        delattr(sys.modules[package], leaf)

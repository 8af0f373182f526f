"""A stored pressure model: from pulse shape and body data to mmHg.

The bytes, little-endian:
    header    HEADER: magic, format version, shape version, position count, variant count
    positions uint16 each, in ms after the foot
    scaling   a float32 centre for each shape feature and body input, then as many spreads
    variants  the best informed first: VARIANT (mask of its body inputs, size in bytes), a chain
              on shape and body inputs, and a chain on body inputs alone
    chain     uint8 layer count; for each: LAYER (rows, columns, shift), int16 weights by rows,
              int32 biases
    checksum  CHECKSUM: the CRC-32 of all before it
"""

import struct
from array import array
from binascii import crc32

from firmware.dsp.arrays import floats, np
from firmware.dsp.fixed_point import Layer, apply_chain
from firmware.vitals.pulse_shape import SHAPE_VERSION, feature_count

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from firmware.dsp.arrays import Array
    from firmware.vitals.profile import Profile

MAGIC = b"WPBP"
FORMAT_VERSION = 2
HEADER = "<4sBBBB"
VARIANT = "<BH"
LAYER = "<BBB"
CHECKSUM = "<I"
# Bit 0 of a variant's mask comes first.
BODY_INPUTS = ("age", "late_years", "male", "weight", "bmi")
_LATE_AGE_YEARS = 50  # diastolic pressure rises until about this age, and then falls

# A chain takes distances from the training mean in standard deviations, and gives mmHg.
UNITS_PER_SD = 256
UNITS_PER_MMHG = 64
INPUT_LIMIT_SD = 2

# The shape's say fades between these RMS distances, in standard deviations, from the mean shape.
_FAMILIAR_SD = 2.0
_FOREIGN_SD = 4.0


def body_inputs(profile: "Profile") -> "list[float | None]":
    """BODY_INPUTS; None where the profile does not tell."""
    age_years, weight_kg, height_cm = profile.age_years, profile.weight_kg, profile.height_cm
    return [
        age_years,
        None if age_years is None else max(0, age_years - _LATE_AGE_YEARS),
        None if profile.sex is None else float(profile.sex == "M"),
        weight_kg,
        weight_kg * 1e4 / (height_cm * height_cm) if weight_kg and height_cm else None,
    ]


def shape_trust(distance_sd: float) -> float:
    """1 for a shape like those trained on, down to 0 for one that the model knows nothing of."""
    return max(0.0, min((_FOREIGN_SD - distance_sd) / (_FOREIGN_SD - _FAMILIAR_SD), 1.0))


def check(data: bytes) -> None:
    """Raise ValueError, with the reason, unless this firmware can use the model file."""
    PressureModel(data)


class PressureModel:
    """Reads the bytes in place and unpacks only the variant in use.

    Raises ValueError for bytes that are damaged or from another version.
    """

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._offset = 0
        magic, version, shape_version, position_count, variant_count = self._read(HEADER)
        if magic != MAGIC:
            raise ValueError("not a pressure model")
        if version != FORMAT_VERSION or shape_version != SHAPE_VERSION:
            raise ValueError("the pressure model is for another firmware version; train it again")
        end = len(data) - struct.calcsize(CHECKSUM)
        if crc32(memoryview(data)[:end]) != struct.unpack_from(CHECKSUM, data, end)[0]:
            raise ValueError("the pressure model is damaged")
        self.positions_ms = self._read("<%dH" % position_count)
        features = feature_count(position_count)
        layout = "<%df" % (features + len(BODY_INPUTS))
        centres, spreads = floats(self._read(layout)), floats(self._read(layout))
        self._centres, self._spreads = centres[:features], spreads[:features]
        self._body_centres = centres[features:].tolist()
        self._body_spreads = spreads[features:].tolist()
        self._variants = []
        for _ in range(variant_count):
            mask, size = self._read(VARIANT)
            self._variants.append((mask, self._offset))
            self._offset += size
        # The last variant must need no body data, so that every wearer has one.
        if self._offset != end or not variant_count or self._variants[-1][0]:
            raise ValueError("the pressure model is damaged")
        self._mask = -1
        self._chains: tuple[list[Layer], list[Layer]] = ([], [])

    def estimate(
        self, shape: "Sequence[float] | Array", profile: "Profile"
    ) -> tuple[float, float]:
        """Systolic and diastolic in mmHg. An unfamiliar shape gives way to the body data."""
        scores = (floats(shape) - self._centres) / self._spreads
        trust = shape_trust((float(np.dot(scores, scores)) / len(scores)) ** 0.5)
        body_scores = self._body_scores(profile)
        body = _quantise(floats(body_scores)) if body_scores else []
        with_shape = apply_chain(self._chains[0], _quantise(scores) + body)
        without = apply_chain(self._chains[1], body)
        return (
            (without[0] + trust * (with_shape[0] - without[0])) / UNITS_PER_MMHG,
            (without[1] + trust * (with_shape[1] - without[1])) / UNITS_PER_MMHG,
        )

    def _body_scores(self, profile: "Profile") -> list[float]:
        """Switch to the first variant that the profile can feed, and give what it takes."""
        scores, known = {}, 0
        for bit, value in enumerate(body_inputs(profile)):
            if value is not None:
                scores[bit] = (value - self._body_centres[bit]) / self._body_spreads[bit]
                known |= 1 << bit
        for mask, offset in self._variants:
            if mask & known == mask:
                if mask != self._mask:
                    self._mask, self._offset = mask, offset
                    self._chains = (self._read_chain(), self._read_chain())
                break
        return [scores[bit] for bit in range(len(BODY_INPUTS)) if self._mask >> bit & 1]

    def _read_chain(self) -> list[Layer]:
        layers = []
        for _ in range(self._read("<B")[0]):
            rows, columns, shift = self._read(LAYER)
            # MicroPython's struct takes a count of 0 for 1.
            weights = array("h", self._read("<%dh" % (rows * columns)) if columns else ())
            layers.append(Layer(weights, self._read("<%di" % rows), shift))
        return layers

    def _read(self, layout: str) -> tuple:
        start = self._offset
        self._offset += struct.calcsize(layout)
        if self._offset > len(self._data):
            raise ValueError("the pressure model is cut short")
        return struct.unpack_from(layout, self._data, start)


def _quantise(scores: "Array") -> list[int]:
    units = np.clip(scores, -INPUT_LIMIT_SD, INPUT_LIMIT_SD) * UNITS_PER_SD
    # Rounded first, since ulab's cast rounds and numpy's truncates.
    return np.array(np.floor(units + 0.5), dtype=np.int16).tolist()

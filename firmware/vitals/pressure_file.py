"""Reads a pressure model file, and picks the wearer's matrices. It is unloaded after use.

The bytes, little-endian:
    header    HEADER: magic, format version, shape version, position count, variant count
    positions uint16 each, in ms after the foot
    scaling   a float32 centre (in steps) for each shape feature and body input, then as many gains
    variants  in order of preference: VARIANT (index into BASES, mask of its body inputs, the body
              input that marks its cohort or EVERYONE, the cohort's lowest value and its end, size
              in bytes), a chain on shape and body inputs, and a chain on body inputs alone
    chain     uint8 layer count; for each: LAYER (rows, columns, shift), int16 weights by rows,
              int32 biases
    checksum  CHECKSUM: the CRC-32 of all before it
"""

import struct
from array import array
from binascii import crc32
from math import floor

from firmware.dsp.arrays import floats
from firmware.dsp.fixed_point import Layer, apply_chain
from firmware.vitals.pressure_model import PressureModel
from firmware.vitals.pulse_shape import SHAPE_VERSION, feature_count

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from firmware.vitals.profile import Profile

    Matrix = tuple[Sequence[int], Sequence[int], int]  # weights, biases, shift

MAGIC = b"WPBP"
FORMAT_VERSION = 3
HEADER = "<4sBBBB"
VARIANT = "<BBBffH"
LAYER = "<BBB"
CHECKSUM = "<I"
BASES = ("population", "cohort", "personal")
EVERYONE = 255
# Bit 0 of a variant's mask comes first.
BODY_INPUTS = ("age", "late_years", "male", "male_age", "weight", "bmi")
BODY_STEPS = 256
BODY_LIMIT = 768  # 3 SD
DAMAGED = "the pressure model is damaged; copy or train it again"
_LATE_AGE_YEARS = 50  # diastolic pressure rises until about this age, and then falls


def body_inputs(profile: "Profile") -> "list[float | None]":
    """BODY_INPUTS; None where the profile does not tell."""
    age_years, weight_kg, height_cm = profile.age_years, profile.weight_kg, profile.height_cm
    male = None if profile.sex is None else float(profile.sex == "M")
    return [
        age_years,
        None if age_years is None else max(0, age_years - _LATE_AGE_YEARS),
        male,
        # Young men's pressure is above young women's, and the gap closes with age.
        None
        if age_years is None or male is None
        else (male - 0.5) * (age_years - _LATE_AGE_YEARS),
        weight_kg,
        weight_kg * 1e4 / (height_cm * height_cm) if weight_kg and height_cm else None,
    ]


def model_for(data: bytes, profile: "Profile") -> PressureModel:
    """The first variant that the wearer belongs to and can feed."""
    file = ModelFile(data)
    values = body_inputs(profile)
    known = {bit: value for bit, value in enumerate(values) if value is not None}
    for _ in range(file.variant_count):
        basis, mask, cohort, lowest, end, size = file.read(VARIANT)
        bits = [bit for bit in range(len(values)) if mask >> bit & 1]
        belongs = cohort == EVERYONE or (cohort in known and lowest <= known[cohort] < end)
        if belongs and all(bit in known for bit in bits):
            break
        file.offset += size
    count = file.feature_count
    body = []
    for bit in bits:
        steps = floor(known[bit] * BODY_STEPS) - file.centres[count + bit]
        body.append(max(-BODY_LIMIT, min(floor(steps * file.gains[count + bit]), BODY_LIMIT)))
    matrices = file.read_chain()
    chain = [_with_body(matrices[0], body)] + [Layer(*matrix) for matrix in matrices[1:]]
    body_alone = apply_chain([Layer(*matrix) for matrix in file.read_chain()], body)
    centres, gains = floats(file.centres[:count]), floats(file.gains[:count])
    return PressureModel(BASES[basis], file.positions_ms, centres, gains, chain, body_alone)


def _with_body(matrix: "Matrix", body: list[int]) -> Layer:
    """Add the last columns' products to the biases, once. No sum saturates, so it is exact."""
    weights, biases, shift = matrix
    columns = len(weights) // len(biases)
    kept, sums = array("h"), []
    for row, bias in enumerate(biases):
        end = (row + 1) * columns
        kept += array("h", weights[end - columns : end - len(body)])
        sums.append(bias + sum(w * x for w, x in zip(weights[end - len(body) : end], body)))
    return Layer(kept, sums, shift)


class ModelFile:
    """Reads up to the first variant. Raises ValueError if damaged or from another version."""

    def __init__(self, data: bytes) -> None:
        if data[: len(MAGIC)] != MAGIC:
            raise ValueError("not a pressure model; make one with: wristpulse train bp")
        self._data = data
        self.offset = 0
        self.end = len(data) - struct.calcsize(CHECKSUM)
        _, version, shape_version, position_count, self.variant_count = self.read(HEADER)
        if version != FORMAT_VERSION or shape_version != SHAPE_VERSION:
            raise ValueError("the pressure model is for another firmware version; train it again")
        checksum = struct.unpack_from(CHECKSUM, data, self.end)[0]
        if crc32(memoryview(data)[: self.end]) != checksum or position_count < 3:
            raise ValueError(DAMAGED)
        self.positions_ms = self.read("<%dH" % position_count)
        self.feature_count = feature_count(position_count)
        layout = "<%df" % (self.feature_count + len(BODY_INPUTS))
        self.centres, self.gains = self.read(layout), self.read(layout)

    def read_chain(self) -> "list[Matrix]":
        matrices: list[Matrix] = []
        for _ in range(self.read("<B")[0]):
            rows, columns, shift = self.read(LAYER)
            if not rows:
                raise ValueError(DAMAGED)
            # MicroPython's struct takes a count of 0 for 1.
            weights = array("h", self.read("<%dh" % (rows * columns)) if columns else ())
            matrices.append((weights, self.read("<%di" % rows), shift))
        return matrices

    def read(self, layout: str) -> tuple:
        start = self.offset
        self.offset += struct.calcsize(layout)
        if self.offset > self.end:
            raise ValueError(DAMAGED)
        return struct.unpack_from(layout, self._data, start)

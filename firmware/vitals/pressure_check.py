"""Proves that a model file fits the watch: its layout, its cost, and that no sum can overflow."""

from firmware.dsp.fixed_point import INT16_MAX, SMALL_INT_MAX
from firmware.vitals.pressure_file import (
    BASES,
    BODY_INPUTS,
    BODY_LIMIT,
    DAMAGED,
    EVERYONE,
    VARIANT,
    ModelFile,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from firmware.vitals.pressure_file import Matrix

MAX_BYTES = 8192  # the file stays in the heap
# These two keep an update under 40 ms on an RP2040.
MAX_POSITIONS = 20
MAX_PRODUCTS = 640
MAX_SHIFT = 24
_MAX_LAYERS = 3
_MAX_SCALING = 1 << 24


def check(data: bytes) -> None:
    """Raise ValueError, with the reason, unless every wearer can use the file."""
    file = ModelFile(data)
    if len(data) > MAX_BYTES or len(file.positions_ms) > MAX_POSITIONS:
        raise ValueError("the pressure model is too large for the watch; train a smaller one")
    _expect(all(abs(value) < _MAX_SCALING for value in file.centres + file.gains))
    suits_all = False
    for _ in range(file.variant_count):
        basis, mask, cohort, _, _, size = file.read(VARIANT)
        end = file.offset + size
        _expect(basis < len(BASES) and not mask >> len(BODY_INPUTS))
        body_count = bin(mask).count("1")
        _check_chain(file.read_chain(), file.feature_count + body_count)
        _check_chain(file.read_chain(), body_count)
        _expect(file.offset == end)
        suits_all = not mask and cohort == EVERYONE
    _expect(suits_all and file.offset == file.end)


def worst_sum(weights: "Sequence[int]", biases: "Sequence[int]", shift: int, limit: int) -> int:
    """The most that any partial sum, rounding included, can reach on inputs within the limit."""
    columns = len(weights) // len(biases)
    return ((1 << shift) >> 1) + max(
        abs(bias) + limit * sum(map(abs, weights[row * columns : (row + 1) * columns]))
        for row, bias in enumerate(biases)
    )


def _check_chain(matrices: "list[Matrix]", width: int) -> None:
    if len(matrices) > _MAX_LAYERS or sum(len(matrix[0]) for matrix in matrices) > MAX_PRODUCTS:
        raise ValueError("the pressure model is too slow for the watch; train a smaller one")
    limit = BODY_LIMIT  # the wider of the two kinds of input
    for weights, biases, shift in matrices:
        _expect(len(weights) == width * len(biases) and shift <= MAX_SHIFT)
        worst = worst_sum(weights, biases, shift, limit)
        if worst > SMALL_INT_MAX:
            raise ValueError("the pressure model's sums could overflow; train it again")
        width, limit = len(biases), min(worst >> shift, INT16_MAX)
    _expect(bool(matrices) and width == 2)


def _expect(condition: bool) -> None:
    if not condition:
        raise ValueError(DAMAGED)

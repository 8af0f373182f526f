import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware.dsp.fixed_point import (
    INT16_MAX,
    INT16_MIN,
    INT32_MAX,
    INT32_MIN,
    Layer,
    apply_chain,
)

int16 = st.integers(INT16_MIN, INT16_MAX) | st.sampled_from([INT16_MIN, INT16_MAX])


@given(
    st.lists(st.tuples(int16, int16), max_size=12),
    st.integers(INT32_MIN, INT32_MAX),
    st.integers(0, 24),
)
def test_a_row_equals_exact_arithmetic_with_a_saturating_sum(pairs, bias, shift):
    total = bias
    for weight, value in pairs:
        total = sorted([INT32_MIN, total + weight * value, INT32_MAX])[1]
    rounded = math.floor(Fraction(total, 2**shift) + Fraction(1, 2))
    layer = Layer([weight for weight, _ in pairs], [bias], shift)
    assert layer.apply([x for _, x in pairs]) == [sorted([INT16_MIN, rounded, INT16_MAX])[1]]


def test_weights_are_stored_by_rows():
    assert Layer([1, 2, 3, 4, 5, 6], [10, 20], 0).apply([1, 10, 100]) == [331, 674]


def test_halves_round_up():
    quarters = Layer([1], [0], 2)
    assert [quarters.apply([x])[0] for x in (-7, -6, -2, 1, 2, 6)] == [-2, -1, 0, 0, 1, 2]


def test_the_sum_saturates_after_each_product():
    # An unbounded sum would end at 0, and so would one that wraps.
    layer = Layer([INT16_MAX] * 3 + [-INT16_MAX] * 3, [0], 16)
    assert layer.apply([INT16_MAX] * 6) == [-16381]


def test_outputs_saturate_at_16_bits():
    assert Layer([2, -2], [0, 0], 0).apply([20000]) == [INT16_MAX, INT16_MIN]


def test_inputs_of_the_wrong_length_are_refused():
    with pytest.raises(ValueError, match="do not fit"):
        Layer([1, 2], [0], 0).apply([1])


def test_a_chain_has_relu_only_between_its_layers():
    negated_magnitude = [Layer([1, -1], [0, 0], 0), Layer([-1, -1], [0], 0)]
    assert [apply_chain(negated_magnitude, [x]) for x in (-5, 7)] == [[-5], [-7]]

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware.vitals.block import RATE_HZ
from wristpulse.recordings.resample import DELAY_S, Resampler, resample_whole

SETTLED = RATE_HZ


def resample(t_s, values, cuts=()):
    resampler = Resampler()
    pieces = zip(np.split(t_s, cuts), np.split(values[:, None], cuts), strict=True)
    return np.concatenate([out[:, 0] for piece in pieces for _, out in resampler.push(*piece)])


def wave(t_s, hz):
    return np.sin(2 * np.pi * hz * t_s + 0.4)


@pytest.mark.parametrize("rate_hz", [20, 25, 33.3, 64, 125, 300, 1000])
def test_a_pulse_comes_through_late_by_the_stated_delay(rate_hz):
    t_s = np.arange(round(4 * rate_hz)) / rate_hz
    outputs = resample(t_s, wave(t_s, 1.5))
    expected = wave(np.arange(len(outputs)) / RATE_HZ - DELAY_S, 1.5)
    assert len(outputs) >= 4 * RATE_HZ
    assert outputs[SETTLED:] == pytest.approx(expected[SETTLED:], abs=0.025)


@pytest.mark.parametrize("rate_hz", [100, 125, 250, 400, 1000])
@pytest.mark.parametrize("hum_hz", [49.5, 50, 50.5, 60])
def test_mains_is_60_db_down(rate_hz, hum_hz):
    t_s = np.arange(3 * rate_hz) / rate_hz
    assert np.abs(resample(t_s, wave(t_s, hum_hz))[SETTLED:]).max() < 1e-3


@given(
    rate_hz=st.floats(20, 1000),
    shares=st.lists(st.floats(0, 1), max_size=8),
    kept=st.floats(0.2, 1),
)
def test_chunks_and_an_early_end_change_no_bit(rate_hz, shares, kept):
    random = np.random.default_rng(0)
    count = round(3 * rate_hz)
    t_s = (np.arange(count) + np.append(0, random.uniform(-0.3, 0.3, count - 1))) / rate_hz
    values = random.normal(size=count)
    end = round(kept * count)
    part = resample(t_s[:end], values[:end], sorted(round(share * end) for share in shares))
    assert len(part) >= t_s[end - 1] * RATE_HZ
    assert np.array_equal(part, resample(t_s, values)[: len(part)])


def test_a_snippet_comes_back_without_delay():
    t_s = np.arange(2000) / 1000
    outputs = resample_whole(t_s + 7, wave(t_s, 1.5))
    assert outputs[5:-5] == pytest.approx(wave(np.arange(100) / RATE_HZ, 1.5)[5:-5], abs=0.01)

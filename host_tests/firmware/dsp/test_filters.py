import numpy as np
import pytest
from scipy import signal

from firmware.dsp.arrays import floats
from firmware.dsp.filters import Filter, high_pass, low_pass
from firmware.dsp.windows import Taper, tukey


@pytest.mark.parametrize("design, kind", [(low_pass, "low"), (high_pass, "high")])
def test_a_filter_run_in_pieces_is_scipys_butterworth(design, kind):
    noise = np.random.default_rng(0).normal(size=200)
    ours = Filter([design(3, 50)])
    output = np.concatenate([ours.run(floats(piece)) for piece in np.split(noise, [1, 18, 90])])
    expected = signal.sosfilt(signal.butter(2, 3, kind, fs=50, output="sos"), noise)
    assert output == pytest.approx(expected, abs=1e-4)


def test_a_taper_detrends_and_windows_as_scipy_does():
    samples = np.random.default_rng(0).normal(size=100) + np.linspace(5, 40, 100)
    window = signal.windows.tukey(100, 0.5)
    assert tukey(100, 0.5) == pytest.approx(window, abs=1e-6)
    expected = signal.detrend(samples) * window
    assert Taper(100, 0.5).apply(floats(samples)) == pytest.approx(expected, abs=1e-4)

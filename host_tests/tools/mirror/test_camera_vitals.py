"""Made-up traces, which reach a minute much sooner than pictures do."""

import numpy as np
import pytest

from wristpulse.mirror import methods
from wristpulse.mirror.vitals import CameraVitals

BLOOD = np.array([0.33, 0.77, 0.53])


def read(seconds, mark=None, noise=3e-4, depth=0.006, method="pos"):
    """72 bpm and 15 breaths a minute, while the head sways 9 times a minute."""
    t_s = np.arange(seconds * 50) / 50

    def breath(name):
        return np.sin(2 * np.pi * t_s / 4) * (name == mark)

    pulse = np.sin(2 * np.pi * 1.2 * t_s + 0.2 * breath("intervals"))
    pulse = pulse * (1 + 0.25 * breath("amplitude")) + 0.5 * breath("colour")
    sway = 0.03 * np.sin(2 * np.pi * 0.15 * t_s)
    trace = noise * np.random.default_rng(1).standard_normal((len(t_s), 8))
    trace[:, :6] += 0.08 * np.sin(t_s / 4)[:, None]
    trace[:, :3] += 0.004 * breath("brightness")[:, None] - depth * pulse[:, None] * BLOOD
    trace[:, 6:] += np.column_stack([sway, sway / 2 + 0.01 * breath("head")])
    vitals = CameraVitals(methods.choose(method))
    return [vitals.read(second, n) for n, second in enumerate(np.split(trace, seconds), 1)]


@pytest.mark.parametrize("mark", ["intervals", "amplitude", "colour", "brightness", "head"])
def test_breathing_is_read_from_each_of_its_marks(mark):
    rates = [each.rr_brpm for each in read(60, mark) if each.rr_brpm]
    assert len(rates) >= 4
    assert rates == pytest.approx([15] * len(rates), abs=2)


def test_a_sway_is_no_breathing_and_a_camera_has_no_pressure():
    readings = read(60)
    assert all(each.hr_bpm for each in readings[7:])
    for name in ("rr_brpm", "spo2_pct", "sbp_mmhg", "dbp_mmhg", "bp_basis", "perfusion_pct"):
        assert {getattr(each, name) for each in readings} == {None}


def test_variability_needs_clean_beats():
    true_ms = 60_000 / 72 * 0.2 / (2 * np.pi) * (2 * np.sin(np.pi * 15 / 72)) ** 2 / 2**0.5
    assert read(60, "intervals", noise=2e-5)[-1].rmssd_ms == pytest.approx(true_ms, rel=0.25)
    assert read(60, "intervals", noise=1e-3)[-1].rmssd_ms is None


def test_noise_is_no_pulse():
    assert not any(each.hr_bpm for each in read(120, depth=0, noise=2e-3))


@pytest.mark.parametrize("method", methods.NAMES)
def test_every_method_finds_the_pulse(method):
    assert read(10, method=method)[-1].hr_bpm == pytest.approx(72, abs=2)

import numpy as np
import pytest

from firmware.vitals.profile import Profile
from host_tests.signals import column, readings_of, red_and_ir, write_csv
from wristpulse.recordings import open_recording
from wristpulse.replay import Replay
from wristpulse.simulator.wearer import SyntheticWearer


@pytest.mark.parametrize("perfusion_pct, mains_hz", [(0.2, 50), (0.2, 60), (5, 60)])
@pytest.mark.parametrize("bpm", [40, 75, 130, 200])
@pytest.mark.parametrize("spo2_pct", [70, 80, 90, 100])
def test_spo2_is_within_a_point_despite_drift_and_hum(
    spo2_pct, bpm, perfusion_pct, mains_hz, tmp_path
):
    t_s, red, ir = red_and_ir(
        30, 200, spo2_pct=spo2_pct, pulse_bpm=bpm, perfusion_pct=perfusion_pct
    )
    noise = np.random.default_rng(0).normal(size=(2, len(t_s))) * 8
    hum = 400 * np.sin(2 * np.pi * mains_hz * t_s)
    red = red * (1 + 0.001 * t_s + 0.003 * np.sin(0.6 * t_s)) + hum + noise[0]
    ir = ir * (1 - 0.0007 * t_s + 0.002 * np.sin(0.6 * t_s)) + hum + noise[1]
    path = write_csv(tmp_path / "pulse.csv", t_s=t_s, red=red, ir=ir)
    readings = [reading for reading, _ in Replay(open_recording(path))]
    assert column(readings, "spo2_pct")[14:] == pytest.approx(spo2_pct, abs=1)


def test_the_profiles_curve_is_used():
    _, red, ir = red_and_ir(15, 50, spo2_pct=95.76)  # R = 0.5
    last = readings_of(Profile(spo2_curve=(110, -25, 0)), red=red, ir=ir)[-1]
    assert last.spo2_pct == pytest.approx(97.5, abs=0.2)


def test_exchanged_colours_give_a_pulse_and_no_saturation():
    _, red, ir = red_and_ir(15, 50)
    last = readings_of(red=ir, ir=red)[-1]
    assert last.hr_bpm and last.ratio > 2 and last.spo2_pct is None


def test_red_without_a_pulse_gives_no_saturation():
    _, red, ir = red_and_ir(30, 50)
    noise = red.mean() + 300 * np.random.default_rng(0).normal(size=len(red))
    assert np.isnan(column(readings_of(red=noise, ir=ir), "spo2_pct")).all()


@pytest.mark.parametrize("bpm", [35, 72, 180])
def test_the_perfusion_index_is_the_infrared_pulse_over_its_level(bpm):
    _, red, ir = red_and_ir(15, 50, pulse_bpm=bpm, perfusion_pct=1.5, breathing_brpm=0)
    assert readings_of(red=red, ir=ir)[-1].perfusion_pct == pytest.approx(1.5, rel=0.06)


@pytest.mark.parametrize(
    "fall_s, perfusion_gain, last_bpm",
    [(60, 1, 72), (180, 1.8, 72), (120, 0.6, 72), (60, 1, 130), (180, 1, 150)],
)
def test_a_true_fall_to_70_at_rest_is_shown(fall_s, perfusion_gain, last_bpm):
    wearer, lights = SyntheticWearer(), []
    t_s = np.arange((fall_s + 60) * 50) / 50
    progress = np.clip((t_s - 30) / fall_s, 0, 1)
    for t, share in zip(t_s, progress, strict=True):
        wearer.spo2_pct = 98 - 28 * share
        wearer.perfusion_pct = 1 + (perfusion_gain - 1) * share
        wearer.pulse_bpm = 72 + (last_bpm - 72) * share
        lights.append(wearer.light(t)[:2])
    red, ir = 600 * np.array(lights).T
    shown = column(readings_of(red=red, ir=ir), "spo2_pct")[10:]
    assert np.isfinite(shown).mean() > 0.95
    assert np.nanmax(np.abs(shown - (98 - 28 * progress[::50][10:]))) < 4
    assert shown[-1] == pytest.approx(70, abs=1)

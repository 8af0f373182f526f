import numpy as np
import pytest

from firmware.vitals.profile import PEAKS, PEAKS_TROUGHS, Profile
from host_tests.signals import beat_train, column, readings_of, red_and_ir


@pytest.mark.parametrize("method", [PEAKS, PEAKS_TROUGHS])
@pytest.mark.parametrize("bpm", [30, 37, 48, 72, 111, 150, 187, 220])
def test_every_rate_is_read_within_eight_seconds(method, bpm):
    _, _, ir = red_and_ir(30, 50, pulse_bpm=bpm)
    rates = column(readings_of(Profile(beat_method=method), ir=ir), "hr_bpm")
    assert rates[7:] == pytest.approx(bpm, rel=0.02)


def test_beats_are_timed_between_samples():
    true_s = np.arange(0.5, 29, 0.813)
    readings = readings_of(ppg=beat_train(true_s, 30))
    found_s = [reading.t_s - ago_s for reading in readings for ago_s in reading.beats_ago_s]
    assert len(found_s) >= len(true_s) - 2
    assert np.diff(found_s)[2:] == pytest.approx(0.813, abs=0.003)


def test_fixed_thresholds_above_the_pulse_find_nothing():
    wave = beat_train(np.arange(0.5, 20), 20)
    low, high = (Profile(thresholds=(0, least, -0.05, -0.1)) for least in (0.3, 3))
    assert column(readings_of(low, ppg=wave), "hr_bpm")[8:] == pytest.approx(60, abs=0.5)
    assert np.isnan(column(readings_of(high, ppg=wave), "hr_bpm")).all()


def test_a_heartbeat_that_sends_no_pulse_does_not_lower_the_rate():
    beats_s = np.delete(np.arange(0.5, 40, 0.75), [20, 27, 35])
    rates = column(readings_of(ppg=beat_train(beats_s, 40)), "hr_bpm")
    assert rates[8:] == pytest.approx(80, abs=1)


def test_a_rate_that_halves_at_once_is_followed():
    beats_s = np.r_[np.arange(0.5, 20, 0.4), np.arange(20.1, 40, 0.8)]
    rates = column(readings_of(ppg=beat_train(beats_s, 40)), "hr_bpm")
    assert rates[29:] == pytest.approx(75, abs=2)


def test_the_channel_with_the_pulse_is_chosen():
    _, red, _ = red_and_ir(20, 50, pulse_bpm=66)
    noise = 1e5 + 500 * np.random.default_rng(0).normal(size=len(red))
    last = readings_of(green=np.zeros(len(red)), ir=noise, red=red)[-1]
    assert (last.channel, last.hr_bpm) == ("red", pytest.approx(66, abs=1))


@pytest.mark.parametrize(
    "level, noise, state",
    [(900, 5, "no_contact"), (None, 5, "weak_pulse"), (196351, 0, "sensor_fault")],
)
def test_a_lost_pulse_is_gone_within_three_seconds_with_the_reason(level, noise, state):
    _, _, ir = red_and_ir(35, 50)
    ir[770:] = (level or ir[770]) + noise * np.random.default_rng(0).normal(size=len(ir) - 770)
    readings = readings_of(ir=ir)
    assert readings[14].hr_bpm
    assert not any(reading.hr_bpm or reading.beats_ago_s for reading in readings[17:])
    assert readings[-1].state == state

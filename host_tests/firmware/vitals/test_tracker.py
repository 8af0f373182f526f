"""A simulated runner, whose steps are stronger in the light than the pulse."""

import numpy as np
import pytest

from firmware.vitals.block import RATE_HZ, Block
from firmware.vitals.pipeline import Pipeline
from host_tests.signals import COUNTS_PER_NA_PER_MA, column
from wristpulse.simulator.wearer import SyntheticWearer


class Run:
    """At 168 steps a minute, after a rest in which the pulse has been seen."""

    def __init__(self, pulse_bpm):
        self.wearer = SyntheticWearer(pulse_bpm=pulse_bpm, perfusion_pct=1)
        self.pipeline = Pipeline(("red", "ir"))
        self.random = np.random.default_rng(0)
        self.samples = 0
        self.go(20)
        self.wearer.activity = "run"

    def go(self, seconds, accelerometer=True):
        t_s = ((self.samples + np.arange(seconds * RATE_HZ)) / RATE_HZ).tolist()
        self.samples += len(t_s)
        light = COUNTS_PER_NA_PER_MA * np.array([self.wearer.light(t)[:2] for t in t_s]).T
        light += self.random.normal(0, 10, light.shape)
        motion = np.float32([self.wearer.acceleration_g(t) for t in t_s]).T
        block = Block(list(np.float32(light)), list(motion) if accelerometer else None)
        return self.pipeline.push(block)


@pytest.mark.parametrize("first_bpm, last_bpm", [(105, 150), (150, 120), (180, 195)])
def test_the_pulse_is_followed_and_not_the_cadence(first_bpm, last_bpm):
    run = Run(first_bpm)
    run.go(10)
    for bpm in np.linspace(first_bpm, last_bpm, 90):
        run.wearer.pulse_bpm = bpm
        [reading] = run.go(1)
        assert reading.moving
        assert reading.hr_bpm == pytest.approx(bpm, abs=5)


def test_a_pulse_that_is_lost_in_motion_is_dropped():
    run = Run(140)
    assert run.go(30)[-1].hr_bpm == pytest.approx(140, abs=3)
    run.wearer.perfusion_pct = 0
    assert np.isnan(column(run.go(90), "hr_bpm")[30:]).all()


def test_the_accelerometer_may_vanish_and_come_back():
    run = Run(140)
    run.go(31)
    without = run.go(9, accelerometer=False)
    assert len(without) == 9
    assert all(r.hr_bpm is None or abs(r.hr_bpm - 140) < 5 for r in without)
    assert column(run.go(40), "hr_bpm")[20:] == pytest.approx(140, abs=3)

from types import SimpleNamespace

import numpy as np
import pytest

from wristpulse.emulator import probe as registers
from wristpulse.emulator.probe import Probe
from wristpulse.emulator.scenarios import SCENARIOS


@pytest.fixture
def pico():
    return SimpleNamespace(busy_s=0.0, now_s=0.0, attach=lambda *_: None)


def play(probe, pico, *events):
    for pico.busy_s, register, value in events:
        probe.write_uint32_atomic(register, value, 0)


def test_an_interrupt_is_not_charged_to_the_stage_that_it_interrupts(pico):
    probe = Probe(pico)
    for name in b"ab":
        play(probe, pico, (0, registers._NAME, name))
        probe.read_uint32(registers._NAME)
    enter, leave = registers._ENTER, registers._LEAVE
    play(probe, pico, (1, enter, 0), (2, enter, 1), (5, leave, 0), (11, leave, 0))
    assert [(s.name, s.total_s, s.own_s) for s in probe.stages] == [("a", 10, 7), ("b", 3, 3)]


def test_a_forced_collection_counts_as_work_as_far_as_it_was_due_but_not_as_a_stall(pico):
    probe = Probe(pico)
    probe.wants_collection = True
    assert probe.read_uint32(registers._TURN)
    play(
        probe,
        pico,
        (1, registers._COLLECTING, 225),
        (1, registers._COLLECTED, 0),
        (21, registers._COLLECTED, 1),
        (22, registers._FREE, 900),
    )
    pico.busy_s = 25
    assert not probe.read_uint32(registers._TURN)
    assert probe.collections == [(0, 225, 900, 20)]
    assert (probe.busy_s, probe.longest_turn_s) == (18, 3)


def test_a_run_has_its_pulse_its_arm_swing_and_its_steps_in_the_light():
    runner = SCENARIOS["run"]()
    light = np.array([runner.light(n / 20).ir for n in range(1200)])
    per_minute = abs(np.fft.rfft(light - light.mean()))
    assert set(np.argsort(per_minute)[-3:]) == {84, 150, 168}

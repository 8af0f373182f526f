"""Pulses with known breathing and beat times, for the vitals that need a minute of them."""

from types import SimpleNamespace

import numpy as np

from firmware.vitals.block import RATE_HZ, Block
from firmware.vitals.pipeline import Pipeline
from host_tests.signals import beat_train


def breathing_pulse(bpm, brpm, seconds=75, intervals=0.03, heights=0.08, baseline=0.12):
    """The last three are how far breathing swings each, as a share."""
    t_s = np.arange(seconds * RATE_HZ) / RATE_HZ
    breath = np.sin(2 * np.pi * brpm / 60 * t_s)
    beats = np.cumsum(1 + intervals * breath) * bpm / 60 / RATE_HZ
    beats_s = np.interp(np.arange(1, beats[-1]), beats, t_s)
    sizes = 1 + heights * np.interp(beats_s, t_s, breath)
    return beat_train(beats_s, seconds, sizes) + baseline * breath


def readings_with(vital, wave, moving=(), rate_hz=RATE_HZ):
    """The pipeline's readings with this vital alone. To it, the arm moves in these seconds."""

    class Told:
        name, reset = vital.name, vital.reset

        def add_to(self, reading, pulse):
            seen = SimpleNamespace()
            for name in ("channel", "new_beats", "steady_s", "moving", "bpm", "rate_hz"):
                setattr(seen, name, getattr(pulse, name))
            if reading.t_s in moving:
                seen.moving, seen.steady_s, seen.new_beats = True, 0, []
            vital.add_to(reading, seen)

    pipeline = Pipeline(("ppg",))
    pipeline._vitals[:] = [Told()]
    block = Block([np.asarray(wave, dtype=np.float32)], None)
    block.rate_hz = rate_hz
    return pipeline.push(block)

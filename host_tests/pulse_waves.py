"""Synthetic pulses whose shape is known, for the blood pressure tests."""

import numpy as np

from firmware.vitals.block import RATE_HZ


def pulse_wave(bpm=70, upstroke_s=0.16, echo=0.3, start_s=0.0, seconds=4):
    """A raised-cosine rise, then a fall that carries a reflected wave of height `echo`."""
    period_s = 60 / bpm
    t_s = (np.arange(seconds * RATE_HZ) / RATE_HZ + start_s) % period_s
    fall = np.clip((t_s - upstroke_s) / min(period_s - upstroke_s, 0.7), 0, 1)
    rising = 0.5 - 0.5 * np.cos(np.pi * t_s / upstroke_s)
    falling = (0.5 + 0.5 * np.cos(np.pi * fall)) ** 3 + echo * np.sin(np.pi * fall) ** 4
    return np.where(t_s < upstroke_s, rising, falling).astype(np.float32)

"""Training examples: the firmware's own inputs at each step of a recording."""

from dataclasses import dataclass

import numpy as np

from firmware.dsp.arrays import floats
from firmware.vitals.block import RATE_HZ
from firmware.vitals.spectra import BPM_PER_BIN, END_BIN, FIRST_BIN, STEP_S, Spectra
from wristpulse.parallel import parallel_map
from wristpulse.training.tracker.augment import Augmenter
from wristpulse.training.tracker.sources import Source

_STEP = STEP_S * RATE_HZ
_FILLING_STEPS = 3
# Recordings with acceleration are few, and are what the tracker is for.
_VARIATIONS, _VARIATIONS_WITH_MOTION = 2, 14
_LONGEST_VARIED_S = 330
_PULSELESS_PER_RECORDING = 4


@dataclass(frozen=True)
class Example:
    inputs: np.ndarray  # step, byte
    bpm: np.ndarray
    fold: int


def collect(sources: list[Source], folds: int) -> list[Example]:
    everything = list(sources)
    for fold in range(folds):
        own = [source for source in sources if source.fold == fold]
        augmenter = Augmenter(own, seed=fold)
        for source in own:
            count = _VARIATIONS if source.motion is None else _VARIATIONS_WITH_MOTION
            share = min(1, _LONGEST_VARIED_S * RATE_HZ / len(source.band))
            everything += [augmenter.vary(source) for _ in range(round(count * share))]
            everything += [augmenter.pulseless(fold) for _ in range(_PULSELESS_PER_RECORDING)]
    return parallel_map(measure, everything, "Taking spectra")


def measure(source: Source) -> Example:
    spectra, rows = Spectra(), []
    for end in range(_STEP, len(source.band) + 1, _STEP):
        axes = None if source.motion is None else list(floats(source.motion[end - _STEP : end].T))
        spectra.feed(floats(source.band[end - _STEP : end]), axes)
        if end > _STEP:
            list(spectra.compute())
            rows.append(spectra.inputs.copy())
    bpm = source.bpm[2 * _STEP - 1 :: _STEP].astype(np.float32)
    outside = (bpm > (END_BIN - 1) * BPM_PER_BIN) | ((bpm > 0) & (bpm < FIRST_BIN * BPM_PER_BIN))
    bpm[outside] = np.nan
    bpm[: _FILLING_STEPS - 1] = np.nan
    return Example(np.array(rows), bpm, source.fold)

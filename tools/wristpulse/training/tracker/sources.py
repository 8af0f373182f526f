"""Recordings with a reference heart rate, as the tracker hears them, and who is in each."""

import re
from dataclasses import dataclass, replace

import numpy as np
from scipy import signal

from firmware.vitals.block import RATE_HZ
from firmware.vitals.channel import BAND_SECTIONS
from wristpulse.errors import UserError
from wristpulse.evaluation.cases import Case
from wristpulse.evaluation.outputs import pulse_wave
from wristpulse.recordings import open_recording
from wristpulse.recordings.references import read_subjects

# The data sets name a person's recordings p02_..., s1_... or test_s02_...
_PERSON = re.compile(r"(?:[a-z]+_)?[ps]\d+(?=_)")
_SAME_PATIENT = (range(6, 10), range(20, 24), range(38, 40))  # in bidmc, by its own description


@dataclass(frozen=True)
class Source:
    """At RATE_HZ. `bpm` is the mean of the 8 s up to each sample: NaN unknown, 0 no pulse."""

    band: np.ndarray
    motion: np.ndarray | None  # sample, axis
    bpm: np.ndarray
    fold: int = 0

    def stretched(self, speed: float, start: int = 0) -> "Source":
        """Played faster or slower, which changes the heart rate with it."""
        at = np.arange(start, len(self.band) - 1, speed)

        def resample(values: np.ndarray, at: np.ndarray = at) -> np.ndarray:
            return np.interp(at, np.arange(len(values)), values, left=np.nan)

        motion = None if self.motion is None else np.apply_along_axis(resample, 0, self.motion)
        same_centre = at + 4 * RATE_HZ * (1 - speed)
        bpm = resample(self.bpm, same_centre) * speed
        return replace(self, band=resample(self.band), motion=motion, bpm=bpm)


def band_passed(samples: np.ndarray) -> np.ndarray:
    return signal.sosfilt(BAND_SECTIONS, samples - samples[0], axis=0)


def person(case: Case) -> str:
    """By the `subjects.csv` beside the recording, or else by its name."""
    subjects = case.signal.with_name("subjects.csv")
    if subjects.is_file() and (listed := read_subjects(subjects).get(case.name)):
        return listed
    if named := _PERSON.match(case.name):
        return named[0]
    if numbered := re.fullmatch(r"bidmc_(\d+)", case.name):
        number = int(numbered[1])
        return str(next((same[0] for same in _SAME_PATIENT if number in same), number))
    return case.name


def deal_folds(cases: list[Case], count: int) -> dict[Case, int]:
    """Each folder's people are dealt out in turn, so that every fold has some of each kind."""
    wearers = {case: (case.signal.parent, person(case)) for case in cases}
    people = sorted(set(wearers.values()))
    return {case: people.index(wearer) % count for case, wearer in wearers.items()}


def load(case: Case, fold: int) -> Source:
    reference = case.reference()
    if not len(reference.get("hr_bpm", ())):
        raise UserError(f"{case.signal}: its reference has no hr_bpm; add it or move the file")
    recording = open_recording(case.signal)
    blocks = list(recording.blocks())
    if not blocks or any(block.lost for block in blocks):
        raise UserError(f"{case.signal}: it is empty or has gaps; cut it into unbroken files")
    if recording.channels == ("ppg", "ppg2"):
        band = band_passed(np.hstack([block.light for block in blocks]).sum(axis=0, dtype=float))
    else:
        band = band_passed(pulse_wave(case.signal)[0].astype(float))
    motion = (
        np.hstack([block.motion or [] for block in blocks]).T if recording.has_motion else None
    )
    t_s = np.arange(len(band)) / RATE_HZ
    bpm = np.interp(t_s, reference["t_s"], reference["hr_bpm"], left=np.nan, right=np.nan)
    return Source(band / (band.std() or 1), motion, bpm, fold)

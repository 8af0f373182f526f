"""A model on another data set, through the whole pipeline with its gate, as on the watch."""

import functools
from dataclasses import dataclass

import numpy as np

from firmware.vitals.profile import Profile
from wristpulse.parallel import parallel_map
from wristpulse.recordings import open_recording
from wristpulse.replay import Replay
from wristpulse.training.bp import baselines, scoring
from wristpulse.training.bp.dataset import Record

_CALIBRATION_S = 60
_STALE_S = 2  # an older reading does not answer a reference


@dataclass(frozen=True)
class Outcome:
    errors: scoring.Errors
    records_answered: int
    references_asked: int


def score(data: bytes, mean_mmhg: np.ndarray, records: list[Record]) -> tuple[Outcome, Outcome]:
    """Uncalibrated; then with the mean reference of each record's first clean minute as a cuff."""
    work = functools.partial(_score_record, data, mean_mmhg)
    plain, calibrated = zip(*parallel_map(work, records, "Replaying"), strict=True)
    return _pool(plain), _pool(calibrated)


def _score_record(data: bytes, mean_mmhg: np.ndarray, record: Record) -> tuple[Outcome, Outcome]:
    t_s = np.array([t_s for t_s, _ in record.references])
    truths = np.array([mmhg for _, mmhg in record.references]).reshape(-1, 2)
    shown = _replay(record, pressure_model=data)
    estimates = _answers(shown, t_s)
    plain = _outcome({baselines.MEAN: mean_mmhg - truths, scoring.FIXED: estimates - truths})
    # The minute starts with the first estimate, which is where the pipeline pairs a cuff reading.
    start_s = shown[np.isfinite(shown[:, 1]), 0].min(initial=np.inf)
    later = t_s >= start_s + _CALIBRATION_S
    cuffed = (t_s >= start_s) & ~later
    if not cuffed.any():
        return plain, Outcome({}, 0, int((t_s >= _CALIBRATION_S).sum()))
    cuff_mmhg = truths[cuffed].mean(axis=0)
    shown = _replay(record, pressure_model=data, cuff_mmhg=tuple(cuff_mmhg.tolist()))
    estimates, truths = _answers(shown, t_s[later]), truths[later]
    errors = {scoring.REPEATED: cuff_mmhg - truths, scoring.CALIBRATED: estimates - truths}
    return plain, _outcome(errors)


def _replay(record: Record, **choices: object) -> np.ndarray:
    """A row a second: its time and both pressures, NaN if none is shown."""
    replay = Replay(open_recording(record.signal), Profile(**vars(record.profile), **choices))
    rows = [(reading.t_s, reading.sbp_mmhg, reading.dbp_mmhg) for reading, _ in replay]
    return np.array([(-np.inf, None, None), *rows], dtype=float)


def _answers(shown: np.ndarray, times_s: np.ndarray) -> np.ndarray:
    last = shown[np.searchsorted(shown[:, 0], times_s, side="right") - 1]
    return np.where(times_s[:, None] - last[:, :1] < _STALE_S, last[:, 1:], np.nan)


def _outcome(errors: scoring.Errors) -> Outcome:
    """Every method is scored on the rows that the model answered."""
    answered = np.isfinite(np.hstack(list(errors.values()))).all(axis=1)
    kept = {method: rows[answered] for method, rows in errors.items()}
    return Outcome(kept, int(answered.any()), len(answered))


def _pool(outcomes: tuple[Outcome, ...]) -> Outcome:
    answered = [outcome.errors for outcome in outcomes if outcome.records_answered]
    methods = answered[0] if answered else ()
    errors = {method: np.vstack([each[method] for each in answered]) for method in methods}
    return Outcome(errors, len(answered), sum(each.references_asked for each in outcomes))

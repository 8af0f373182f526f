"""Errors on people whom the model has not seen, beside the baselines that it must beat."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from firmware.vitals.pressure import SMOOTHING_STRETCHES, Pressure
from firmware.vitals.pressure_model import PressureModel
from firmware.vitals.profile import Profile
from wristpulse.training.bp.dataset import Stretch
from wristpulse.training.bp.examples import Examples
from wristpulse.training.bp.packing import pack
from wristpulse.training.bp.regression import fit

FOLDS = 10

MEAN = "the training mean"
BODY_ALONE = "body data alone"
FLOAT = "shape and body data, float"
FIXED = "shape and body data, fixed point"
SHAPE_ALONE = "shape alone, fixed point"
SHAPE_AND_AGE = "shape and age, fixed point"
REPEATED = "repeating the calibration"
CALIBRATED = "calibrated, fixed point"


@dataclass(frozen=True)
class Scores:
    """Estimate minus reference, systolic and diastolic, of each method on the same stretches."""

    errors_mmhg: dict[str, np.ndarray]
    asked: int

    @property
    def answered(self) -> int:
        return len(next(iter(self.errors_mmhg.values()), ()))

    def mae_mmhg(self, method: str) -> np.ndarray:
        return np.abs(self.errors_mmhg[method]).mean(axis=0)

    def table(self, title: str) -> str:
        lines = [f"{title}: {self.answered} of {self.asked} stretches answered"]
        if self.answered:
            lines[0] += f" ({100 * self.answered / self.asked:.1f} %)"
            lines.append(
                f"{'systolic / diastolic, mmHg':34}{'MAE':>15}{'mean error':>17}{'SD':>17}"
            )
        for method, errors in self.errors_mmhg.items():
            figures = (self.mae_mmhg(method), errors.mean(axis=0), errors.std(axis=0))
            cells = [f"{sbp:6.2f} / {dbp:6.2f}" for sbp, dbp in figures]
            lines.append(f"{method:34}" + "  ".join(cells))
        return "\n".join(lines)


def cross_validate(examples: Examples, asked: int) -> Scores:
    """All fitting, scaling and choice of penalty is repeated without each fold's people."""
    errors: dict[str, list[np.ndarray]] = defaultdict(list)
    for fold in examples.folds(FOLDS):
        train, test = examples[~fold], examples[fold]
        regression = fit(train)
        model = PressureModel(pack(regression))
        shapes = test.shapes[:, 0]
        profiles = [stretch.profile for stretch in test.stretches]
        estimates = {
            MEAN: train.pressures_mmhg.mean(axis=0),
            BODY_ALONE: regression.predict(shapes, test.bodies, use_shape=False),
            SHAPE_ALONE: _estimate(model, shapes, [Profile()] * len(profiles)),
            SHAPE_AND_AGE: _estimate(
                model, shapes, [Profile(age_years=profile.age_years) for profile in profiles]
            ),
            FLOAT: regression.predict(shapes, test.bodies),
            FIXED: _estimate(model, shapes, profiles),
        }
        for method, estimate in estimates.items():
            errors[method].append(estimate - test.pressures_mmhg)
    return Scores({method: np.vstack(parts) for method, parts in errors.items()}, asked)


def score_uncalibrated(
    model: PressureModel, mean_mmhg: np.ndarray, stretches: list[Stretch]
) -> Scores:
    """Run the firmware along each recording of another data set, with no body data."""
    errors: dict[str, list[np.ndarray]] = defaultdict(list)
    for recording in _recordings(stretches):
        for estimate, truth in _follow(Pressure(Profile(), model=model), recording):
            errors[MEAN].append(mean_mmhg - truth)
            errors[SHAPE_ALONE].append(estimate - truth)
    return Scores({method: np.array(rows) for method, rows in errors.items()}, len(stretches))


def score_calibrated(model: PressureModel, stretches: list[Stretch]) -> Scores:
    """The first references of each recording stand in for a cuff; the rest are scored."""
    errors: dict[str, list[np.ndarray]] = defaultdict(list)
    asked = 0
    for recording in _recordings(stretches):
        first, rest = recording[:SMOOTHING_STRETCHES], recording[SMOOTHING_STRETCHES:]
        cuff_mmhg = np.mean([stretch.pressure_mmhg for stretch in first], axis=0)
        pressure = Pressure(Profile(cuff_mmhg=tuple(cuff_mmhg)), model=model)
        _follow(pressure, first)
        asked += len(rest)
        for estimate, truth in _follow(pressure, rest):
            errors[REPEATED].append(cuff_mmhg - truth)
            errors[CALIBRATED].append(estimate - truth)
    return Scores({method: np.array(rows) for method, rows in errors.items()}, asked)


def _estimate(model: PressureModel, shapes: np.ndarray, profiles: list[Profile]) -> np.ndarray:
    pairs = zip(shapes.tolist(), profiles, strict=True)
    return np.array([model.estimate(shape, profile) for shape, profile in pairs])


def _recordings(stretches: list[Stretch]) -> list[list[Stretch]]:
    return [list(group) for _, group in groupby(stretches, lambda stretch: stretch.recording)]


def _follow(pressure: Pressure, stretches: list[Stretch]) -> list[np.ndarray]:
    """The estimate and the reference, for each stretch that is answered."""
    pairs = []
    for stretch in stretches:
        pressure.update(stretch.wave, None)
        if pressure.basis:
            pairs.append(np.array([(pressure.sbp_mmhg, pressure.dbp_mmhg), stretch.pressure_mmhg]))
    return pairs

"""Ridge regression from shape and body data to pressure, in floating point."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from firmware.vitals.pressure_model import INPUT_LIMIT_SD, body_inputs, shape_trust
from firmware.vitals.profile import Profile
from wristpulse.training.bp.examples import Examples

_SHAPE_PENALTIES = (0.1, 0.3, 1.0)
_BODY_PENALTY = 0.03
_INNER_FOLDS = 5
_MIN_SPREAD = 1e-3
_MIN_KNOWN_SHARE = 0.5  # of the examples; a body input that is rarer gets no variant


@dataclass(frozen=True)
class Variant:
    """Weights for one set of known body inputs: a row for each input, then the intercept."""

    body: tuple[int, ...]  # indices into BODY_INPUTS
    with_shape: np.ndarray
    without_shape: np.ndarray


@dataclass(frozen=True)
class Regression:
    """Centres and spreads cover the shape's features, then the body inputs."""

    centres: np.ndarray
    spreads: np.ndarray
    variants: list[Variant]  # the best informed first

    def predict(
        self, shapes: np.ndarray, bodies: np.ndarray, use_shape: bool = True
    ) -> np.ndarray:
        """What the firmware would give with no rounding."""
        scores = (np.hstack([shapes, bodies]) - self.centres) / self.spreads
        shape, body = np.split(scores, [shapes.shape[1]], axis=1)
        distances_sd = np.sqrt((shape**2).mean(axis=1))
        trust = np.array([[use_shape * shape_trust(distance)] for distance in distances_sd])
        pressures = np.zeros((len(shapes), 2))
        for variant in reversed(self.variants):
            known = body[:, variant.body]
            without = _design(known) @ variant.without_shape
            with_shape = _design(shape, known) @ variant.with_shape
            usable = np.isfinite(known).all(axis=1)
            pressures[usable] = (without + trust * (with_shape - without))[usable]
        return pressures


def fit(examples: Examples) -> Regression:
    """Fit every variant, with the penalty that does best on held-out people of `examples`."""
    body_sets = _body_sets(examples.bodies)
    best_and_bare = [body_sets[0], ()]

    def held_out_error(penalty: float) -> float:
        error = 0.0
        for fold in examples.folds(_INNER_FOLDS):
            model, test = _fit(examples[~fold], best_and_bare, penalty), examples[fold]
            predicted = model.predict(test.shapes[:, 0], test.bodies)
            error += np.abs(predicted - test.pressures_mmhg).sum()
        return error

    return _fit(examples, body_sets, min(_SHAPE_PENALTIES, key=held_out_error))


def _body_sets(bodies: np.ndarray) -> list[tuple[int, ...]]:
    """Each set of body inputs that a profile can give and these examples can teach."""
    sets = set()
    for age, sex, height, weight in product((None, 1), (None, "F"), (None, 1), (None, 1)):
        inputs = body_inputs(Profile(age_years=age, sex=sex, height_cm=height, weight_kg=weight))
        body = tuple(bit for bit, value in enumerate(inputs) if value is not None)
        if np.isfinite(bodies[:, body]).all(axis=1).mean() >= _MIN_KNOWN_SHARE:
            sets.add(body)
    return sorted(sets, key=lambda body: (-len(body), body))


def _fit(examples: Examples, body_sets: list[tuple[int, ...]], penalty: float) -> Regression:
    _, sensors, features = examples.shapes.shape
    recorded = np.ma.masked_invalid(np.hstack([examples.shapes[:, 0], examples.bodies]))
    centres = recorded.mean(axis=0).filled(0.0)
    spreads = np.maximum(recorded.std(axis=0).filled(1.0), _MIN_SPREAD)
    inputs = np.hstack([examples.shapes.reshape(-1, features), examples.bodies.repeat(sensors, 0)])
    shape, body = np.split((inputs - centres) / spreads, [features], axis=1)
    targets = examples.pressures_mmhg.repeat(sensors, axis=0)
    variants = []
    for body_set in body_sets:
        known = body[:, body_set]
        penalties = [_BODY_PENALTY] * len(body_set) + [0.0]
        with_shape = _ridge(_design(shape, known), targets, [penalty] * features + penalties)
        variants.append(Variant(body_set, with_shape, _ridge(_design(known), targets, penalties)))
    return Regression(centres, spreads, variants)


def _design(*scores: np.ndarray) -> np.ndarray:
    clipped = np.clip(np.hstack(scores), -INPUT_LIMIT_SD, INPUT_LIMIT_SD)
    return np.hstack([clipped, np.ones((len(clipped), 1))])


def _ridge(design: np.ndarray, targets: np.ndarray, penalties: list[float]) -> np.ndarray:
    known = np.isfinite(design).all(axis=1)
    if not known.any():  # a small fold in which nobody gave these body inputs
        known, design = ~known, np.nan_to_num(design)
    design, targets = design[known], targets[known]
    gram = design.T @ design + len(design) * np.diag(penalties)
    return np.linalg.solve(gram, design.T @ targets)

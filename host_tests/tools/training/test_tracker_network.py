"""What is trained must be what the firmware runs."""

import numpy as np
import pytest

from firmware.vitals import spectra
from firmware.vitals.tracker import BLUR_TAPS, SCORE_LIMIT, SCORE_UNITS, Tracker
from wristpulse.training.tracker import network

STEPS = 12


@pytest.fixture(scope="module")
def parameters():
    random = np.random.default_rng(1)
    values = network._initial(random)
    values["blur"] += random.normal(0, 0.5, BLUR_TAPS)  # lopsided, so that a mirrored one shows
    values["weights"][-1] = np.linspace(-1.5, 1.5, network.HIDDEN[-1])[:, None]
    return values


@pytest.fixture(scope="module")
def inputs():
    size = spectra.SCALARS + spectra.SCALAR_COUNT
    return np.random.default_rng(2).integers(0, 160, (STEPS, size), dtype=np.uint8)


def test_the_packed_network_scores_as_the_float_one(parameters, inputs):
    packed = Tracker(network.pack(parameters))._network
    whole = np.array([packed.run(row) for row in inputs]) / SCORE_UNITS
    exact = np.array(network.scores(parameters, inputs))
    errors = np.clip(whole, -SCORE_LIMIT, SCORE_LIMIT) - exact
    assert exact.std() > 0.3
    assert abs(errors).mean() < 0.04 and abs(errors).max() < 0.2


def test_the_trained_belief_is_the_firmwares(parameters, inputs):
    shown, hidden = map(np.array, network.beliefs(parameters, inputs[:, None]))
    tracker = Tracker(network.pack(parameters))
    for step, scores in enumerate(np.array(network.scores(parameters, inputs))):
        tracker._believe(np.exp(scores))
        assert tracker._shown == pytest.approx(shown[step, 0], rel=1e-3)
        assert tracker._hidden == pytest.approx(hidden[step, 0], rel=1e-3)

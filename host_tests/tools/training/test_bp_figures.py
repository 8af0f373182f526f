"""The figures of docs/pressure.md, on the public recordings."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from firmware.models import pressure as shipped
from firmware.vitals.pressure_model import PressureModel
from firmware.vitals.profile import Profile
from wristpulse.training.bp import dataset, examples, packing, regression, scoring


@pytest.fixture(scope="module")
def ppgbp(data_dir):
    return examples.collect(dataset.load(data_dir / "ppgbp"))


@pytest.fixture(scope="module")
def cinc(data_dir):
    return dataset.load(data_dir / "cinc2015_bp")


def test_accuracy_on_unseen_people(ppgbp):
    scores = scoring.cross_validate(ppgbp, asked=657)
    assert len({stretch.subject for stretch in ppgbp.stretches}) == 219
    assert scores.answered >= 650
    assert all(scores.mae_mmhg(scoring.FIXED) <= (12.2, 7.3))
    assert all(scores.mae_mmhg(scoring.SHAPE_ALONE) <= (13.5, 8.4))
    rounding_mmhg = scores.errors_mmhg[scoring.FIXED] - scores.errors_mmhg[scoring.FLOAT]
    assert np.abs(rounding_mmhg).max() < 0.1


def test_a_folds_estimates_owe_nothing_to_its_other_people_or_its_references(ppgbp):
    few = ppgbp[ppgbp.folds(7)[0]]
    held_out = few.folds(scoring.FOLDS)[0]
    subjects = np.array([stretch.subject for stretch in few.stretches])
    assert not set(subjects[held_out]) & set(subjects[~held_out])
    watched = subjects == subjects[held_out][0]
    others = held_out & ~watched
    assert others.any()
    spoilt = replace(
        few,
        shapes=few.shapes + others[:, None, None],
        bodies=few.bodies + 20 * others[:, None],
        pressures_mmhg=few.pressures_mmhg + 50 * held_out[:, None],
    )
    rows = np.flatnonzero(watched[held_out])  # the first fold's errors come first
    before, after = (scoring.cross_validate(data, 0).errors_mmhg for data in (few, spoilt))
    for method in before:
        assert after[method][rows] + 50 == pytest.approx(before[method][rows])


def test_training_rebuilds_the_shipped_model(ppgbp):
    # Another maths library may round a weight the other way, so compare answers and not bytes.
    data = packing.pack(regression.fit(ppgbp))
    assert len(data) == len(shipped.MODEL)
    rebuilt, model = PressureModel(data), PressureModel(shipped.MODEL)
    for stretch, shape in zip(ppgbp.stretches, ppgbp.shapes[:, 0].tolist(), strict=True):
        for profile in (stretch.profile, Profile()):
            expected = model.estimate(shape, profile)
            assert rebuilt.estimate(shape, profile) == pytest.approx(expected, abs=0.05)


def test_the_shipped_model_names_its_data_and_terms():
    source = Path(shipped.__file__).read_text()
    assert all(word in source for word in ("ppgbp", "doi:10.1038/sdata.2018.20", "CC0"))


def test_on_other_sensors_it_is_no_worse_than_the_training_mean(ppgbp, cinc):
    mean_mmhg = ppgbp.pressures_mmhg.mean(axis=0)
    scores = scoring.score_uncalibrated(PressureModel(shipped.MODEL), mean_mmhg, cinc)
    assert scores.answered > 0.95 * scores.asked
    assert all(scores.mae_mmhg(scoring.SHAPE_ALONE) <= scores.mae_mmhg(scoring.MEAN))


def test_calibrated_it_is_level_with_repeating_the_cuff_reading(cinc):
    scores = scoring.score_calibrated(PressureModel(shipped.MODEL), cinc)
    assert scores.answered > 0.95 * scores.asked
    assert all(scores.mae_mmhg(scoring.CALIBRATED) <= scores.mae_mmhg(scoring.REPEATED) + 0.01)

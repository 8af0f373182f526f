from itertools import product

import pytest

from firmware.models.pressure import MODEL
from firmware.vitals.pressure_model import PressureModel
from firmware.vitals.profile import Profile
from firmware.vitals.pulse_shape import measure
from host_tests.pulse_waves import pulse_wave


def shape_of(**pulse):
    return measure(pulse_wave(**pulse), None, PressureModel(MODEL).positions_ms)


def changed(at):
    return MODEL[:at] + bytes([MODEL[at] ^ 1]) + MODEL[at + 1 :]


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"", "cut short"),
        (b"t_s,ppg\n0,1\n", "not a pressure model"),
        (changed(4), "another firmware version"),
        (changed(5), "another firmware version"),
        (MODEL[:-1], "damaged"),
        (MODEL + b"\0", "damaged"),
    ],
    ids=["empty", "text", "format version", "shape version", "truncated", "padded"],
)
def test_other_bytes_are_refused_with_the_reason(data, reason):
    with pytest.raises(ValueError, match=reason):
        PressureModel(data)


def test_any_changed_byte_is_refused():
    for at in range(len(MODEL)):
        with pytest.raises(ValueError, match="pressure model"):
            PressureModel(changed(at))


def test_every_partial_profile_gets_a_plausible_pressure_whatever_came_before():
    model, shape = PressureModel(MODEL), shape_of()
    bodies = product((None, 1, 120), (None, "F", "M"), (None, 50, 250), (None, 10, 350))
    for age, sex, height, weight in bodies:
        profile = Profile(age_years=age, sex=sex, height_cm=height, weight_kg=weight)
        sbp, dbp = model.estimate(shape, profile)
        assert 40 < dbp < sbp - 15 < 170
        assert (sbp, dbp) == PressureModel(MODEL).estimate(shape, profile)


def test_an_unfamiliar_shape_gives_way_to_body_data():
    model, young, old = PressureModel(MODEL), Profile(age_years=25), Profile(age_years=75)
    one, other = shape_of(echo=0.2), shape_of(echo=0.5)
    assert model.estimate(one, old) != model.estimate(other, old)
    one, other = [x + 5 for x in one], [x - 5 for x in other]
    assert model.estimate(one, old) == model.estimate(other, old)
    assert model.estimate(one, old)[0] > model.estimate(one, young)[0] + 10

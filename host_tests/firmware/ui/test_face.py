import itertools

import numpy as np
import pytest

from firmware.vitals import reading as states
from host_tests.screen import shows
from wristpulse.artwork.gallery import Stage, make_reading, notice_states, page_names, photograph

PAGES = range(len(page_names()))
GLANCE, PULSE, OXYGEN, PRESSURE, BREATHING, VARIABILITY = VITAL_PAGES = PAGES[:6]
NAMES = ("hr_bpm", "spo2_pct", "perfusion_pct", "sbp_mmhg", "dbp_mmhg", "bp_basis", "quality")
NAMES += ("rr_brpm", "rmssd_ms", "sdnn_ms", "moving")
CASES = [
    dict(zip(NAMES, values, strict=True))
    for values in (
        (30, 70, 0.2, 70, 40, "population", 1, 6, 4, 5, False),
        (220, 100, 19.96, 200, 120, "calibrated", 100, 40, 288, 300, False),
        (208, 100, 0.999, 260, 160, "population", 60, 14.5, 42, None, False),
        (111, None, None, None, None, None, 60, None, None, None, True),
        (72, 97, 9.96, 260, 160, "calibrated", 30, 20, 100, 99, False),
    )
]


def assert_nothing_overlaps_or_is_clipped(stage):
    face = stage.face
    texts = [field for field in face._fields if hasattr(field, "_text")]  # the rest are charts
    boxes = [
        (field._left, field._y, field._right - field._left, field._font.height)
        for field in texts
        if field._text
    ]
    boxes.append((0, 48, face._wave._width, 16))
    if face._hearts:
        boxes.append(face._hearts[:4])
    layers = np.zeros((64, 128), int)
    for x, y, width, height in boxes:
        assert 0 <= x <= 128 - width and 0 <= y <= 64 - height
        layers[y : y + height, x : x + width] += 1
    assert layers.max() == 1
    for field in texts:
        assert set(field._text) <= set(field._font._letters)


@pytest.mark.parametrize("page", PAGES)
def test_every_value_and_notice_fits(page):
    with Stage() as stage:
        for _ in range(page):
            stage.face.press()
        readings = [make_reading(**values) for values in CASES]
        for reading in readings + [make_reading(state) for state in notice_states()]:
            stage.face.show(reading)
            stage.play(100)
            assert_nothing_overlaps_or_is_clipped(stage)


@pytest.mark.parametrize("page", PAGES)
def test_redrawing_only_the_changes_gives_the_same_picture_as_drawing_afresh(page):
    def show(stage, values):
        reading = make_reading(**values)
        reading.wave = None
        stage.face.show(reading)
        return stage.play(100)

    for before, after in itertools.pairwise([*CASES, CASES[1], CASES[1] | {"hr_bpm": 221}]):
        with Stage() as used, Stage() as fresh:
            for _ in range(page):
                used.face.press()
                fresh.face.press()
            show(used, before)
            assert (show(used, after) == show(fresh, after)).all()


def test_each_screen_shows_its_rounded_value_and_unit():
    values = CASES[1] | {"hr_bpm": 71.5, "spo2_pct": 96.4}
    glance, pulse, oxygen, pressure, breathing, variability = (
        photograph(page, seconds=1, **values) for page in VITAL_PAGES
    )
    assert shows(breathing, HUGE="40", BOLD="breaths")
    assert shows(variability[:, :64], LARGE="288", TEXT="RMSSD ms")
    assert shows(variability[:, 64:], LARGE="300", TEXT="SDNN ms")
    assert shows(glance, HUGE="72", LARGE="96", MEDIUM="200/120", TEXT="bpm", MARKS="4")
    assert shows(pulse, HUGE="72", BOLD="bpm")
    assert shows(oxygen, HUGE="96", MEDIUM="%")
    assert shows(pressure, LARGE="200/120", TEXT="mmHg", BOLD="Calibrated")
    assert not shows(pulse, HUGE="71")


@pytest.mark.parametrize(
    "state, headline",
    [
        (states.NO_CONTACT, "No contact"),
        (states.MOTION, "Hold still"),
        (states.WEAK_PULSE, "Weak pulse"),
        (states.SENSOR_FAULT, "Sensor fault"),
        (states.SATURATED, "Too much light"),
        (states.SETTLING, "Measuring"),
        (states.GAP, "Signal lost"),
        ("unheard_of", "No reading"),
    ],
)
def test_every_screen_says_why_it_has_no_value(state, headline):
    assert all(shows(photograph(page, state, 1), BOLD=headline) for page in VITAL_PAGES)


def test_a_moving_arm_has_a_pulse_and_is_asked_to_hold_still_for_the_rest():
    glance, pulse, *others = (photograph(page, seconds=1, **CASES[3]) for page in VITAL_PAGES)
    assert shows(glance, HUGE="111", TEXT="Hold still") and shows(pulse, HUGE="111")
    assert all(shows(frame, BOLD="Hold still") for frame in others)


@pytest.mark.parametrize("page", [BREATHING, VARIABILITY])
def test_a_slow_vital_says_that_it_needs_time(page):
    assert shows(photograph(page, seconds=1, hr_bpm=72), BOLD="Measuring", TEXT="of clean pulse")


@pytest.mark.parametrize("quick, seconds", [(False, 1), (False, 300), (True, 1), (True, 60)])
def test_the_spot_check_fits_whatever_it_finds(quick, seconds):
    readings = [make_reading(**values) for values in CASES]
    with Stage() as stage:
        for reading in readings + [make_reading(state) for state in notice_states()]:
            stage.check(quick, seconds, reading)
            stage.play(100)
            assert_nothing_overlaps_or_is_clipped(stage)


def test_a_reading_that_nothing_replaces_is_taken_down():
    with Stage() as stage:
        stage.face.show(make_reading(hr_bpm=72))
        assert shows(stage.play(2500), HUGE="72")
        assert shows(stage.play(1500), BOLD="No readings")


def test_the_wave_moves_and_the_heart_beats_once_a_beat():
    with Stage() as stage:
        stage.face.press()
        frames = []
        for t_s in range(6):
            stage.face.show(make_reading(t_s=t_s, hr_bpm=60))
            frames += [stage.play(125) for _ in range(8)]
    frames = frames[8:]
    assert len({frame[48:].tobytes() for frame in frames}) == len(frames)
    beating = [shows(frame, HEART="H") for frame in frames]
    assert sum(now and not then for then, now in itertools.pairwise(beating)) == 5


def test_a_steady_reading_holds_the_bus_for_under_2_percent_of_the_time():
    with Stage() as stage:
        for t_s in range(7):
            if t_s == 2:
                stage.bus.busy_ns = 0
            stage.face.show(make_reading(t_s=t_s, hr_bpm=72, spo2_pct=97))
            stage.play(1000)
        assert 0 < stage.bus.busy_ns < 0.02 * 5e9

from array import array

import pytest

from wristpulse.simulator.bench import Bench
from wristpulse.simulator.chips import max30102 as model
from wristpulse.simulator.wearer import SyntheticWearer

PALE_NA_PER_MA = {"red": 260, "ir": 300, "green": 60}


@pytest.fixture
def bench():
    with Bench() as bench:
        yield bench


def flat_wearer(**changes):
    return SyntheticWearer(skin_tone=0, perfusion_pct=0, noise_na=0, **changes)


def started(bench, **options):
    sensor = bench.load("drivers.max30102").MAX30102(bench.i2c(), **options)
    sensor.start([60] * len(sensor.channels))
    return sensor, array("I", [0] * 150)


def read_all(sensor, counts, may_be_full=False):
    waiting = sensor.waiting(may_be_full)
    if waiting:
        sensor.read(counts, 0, waiting)
    return waiting


@pytest.mark.parametrize("green, swapped", [(False, False), (True, False), (False, True)])
def test_each_channel_has_its_colour_and_all_18_bits(bench, green, swapped):
    chip = bench.add_sensor(flat_wearer(), green=green, swapped=swapped)
    sensor, counts = started(bench, green=green, swap_red_ir=swapped)
    bench.run(0.41)
    assert (read_all(sensor, counts), chip.rate_hz, len(sensor.channels)) == (20, 50, 2 + green)
    for index, name in enumerate(sensor.channels):
        expected = round((12 * PALE_NA_PER_MA[name] + 0.94) * 64)
        assert list(counts[50 * index : 50 * index + 20]) == [expected] * 20


@pytest.mark.parametrize(
    "samples, read, overflow", [(0, 0, 0), (31, 31, 0), (32, 32, 0), (40, 32, 8), (99, 32, 31)]
)
def test_empty_full_and_overflowed_are_told_apart(bench, samples, read, overflow):
    bench.add_sensor(flat_wearer())
    sensor, counts = started(bench)
    bench.run(samples / 50 + 0.005)
    assert (read_all(sensor, counts, may_be_full=True), sensor.overflow) == (read, overflow)
    assert (read_all(sensor, counts, may_be_full=True), sensor.overflow) == (0, 0)


def test_a_left_over_almost_full_flag_does_not_make_an_empty_fifo_full(bench):
    chip = bench.add_sensor(flat_wearer())
    sensor, counts = started(bench)
    chip.registers[model.STATUS_1] |= model.A_FULL
    assert read_all(sensor, counts) == 0


def test_averaging_cancels_the_flicker_of_50_hz_mains(bench):
    bench.add_sensor(flat_wearer(flicker_ua=100))  # 2000 counts in a single conversion
    sensor, counts = started(bench)
    bench.run(0.61)
    length = read_all(sensor, counts)
    assert length == 30
    assert max(counts[:length]) - min(counts[:length]) <= 1


def test_a_brown_out_is_flagged_until_the_next_start(bench):
    chip = bench.add_sensor(flat_wearer())
    sensor, counts = started(bench)
    chip.power_up()
    assert (read_all(sensor, counts), sensor.browned_out) == (0, True)
    sensor.start([60, 60])
    bench.run(0.11)
    assert (read_all(sensor, counts), sensor.browned_out) == (5, False)


def test_another_part_is_refused(bench):
    bench.add_sensor(flat_wearer(), part_id=0x11)
    with pytest.raises(bench.load("drivers.max30102").SensorError, match="0x11"):
        started(bench)


def test_a_setting_that_does_not_stick_is_noticed(bench, monkeypatch):
    bench.add_sensor(flat_wearer())
    monkeypatch.delitem(model._WRITABLE_BITS, model.FIFO_CONFIG)
    with pytest.raises(bench.load("drivers.max30102").SensorError, match="register 0x08"):
        started(bench)

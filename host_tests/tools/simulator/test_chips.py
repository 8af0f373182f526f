"""The chip models, spoken to in raw bytes so that no driver's mistake can hide theirs."""

import numpy as np
import pytest

from wristpulse.simulator.bench import Bench
from wristpulse.simulator.chips.ssd1306 import SSD1306Model
from wristpulse.simulator.wearer import SyntheticWearer

INT_PIN = 6


class Sensor:
    """Red and infrared at 50 Hz and 18 bits, in the 8192 nA range."""

    def __init__(self, bench):
        self.bench = bench
        wearer = SyntheticWearer(skin_tone=0, perfusion_pct=0, noise_na=0)
        self.chip = bench.add_sensor(wearer, INT_PIN)
        self.write(0x0A, 0x43)
        self.write(0x09, 0x03)

    def write(self, register, value):
        self.bench.bus.transfer(0x57, bytes([register, value]), 0)

    def read(self, register, count=1):
        return self.bench.bus.transfer(0x57, bytes([register]), count)

    def take(self, samples):
        self.bench.clock.advance(samples / 50)

    def pop_infrared(self):
        return int.from_bytes(self.read(0x07, 6)[3:], "big") & 0x3FFFF


@pytest.fixture
def sensor():
    with Bench() as bench:
        yield Sensor(bench)


@pytest.mark.parametrize("steps, counts", [(0, 30), (25, 48_030), (100, 192_030), (255, 0x3FFFF)])
def test_counts_follow_the_led_current_until_they_saturate(sensor, steps, counts):
    sensor.write(0x0D, steps)
    sensor.take(1)
    assert sensor.pop_infrared() == counts


def test_the_interrupt_falls_at_the_mark_and_rises_when_the_status_is_read(sensor):
    line = sensor.bench.pins[INT_PIN]
    assert (line.level, sensor.read(0x00), line.level) == (False, b"\x01", True)
    sensor.write(0x02, 0x80)
    sensor.write(0x08, 15)
    sensor.take(16)
    assert line.level
    sensor.take(1)
    assert (line.level, sensor.read(0x00), line.level) == (False, b"\x80", True)


@pytest.mark.parametrize("rolls_over, oldest", [(False, 30), (True, 48_030)])
def test_a_full_fifo_drops_the_newest_or_the_oldest(sensor, rolls_over, oldest):
    sensor.write(0x08, 0x10 * rolls_over)
    sensor.take(5)
    sensor.write(0x0D, 25)
    sensor.take(32)
    write_pointer, overflow, read_pointer = sensor.read(0x04, 3)
    assert (write_pointer, overflow) == (read_pointer, 5)
    assert (sensor.pop_infrared(), sensor.read(0x05)) == (oldest, b"\x00")


def test_the_overflow_counter_stops_at_31(sensor):
    sensor.take(100)
    assert (sensor.read(0x05)[0], sensor.chip.samples_lost) == (31, 68)


@pytest.mark.parametrize("mode", [0x83, 0x40], ids=["shutdown", "reset"])
def test_sampling_stops(sensor, mode):
    sensor.write(0x09, mode)
    sensor.take(10)
    assert sensor.chip.samples_taken == 0


def send(oled, *data):
    oled.start(False)
    for byte in data:
        oled.write(byte)
    oled.stop()


def lit_after(sh1106, commands, data):
    oled = SSD1306Model(sh1106)
    for page in range(8):
        send(oled, 0x00, 0xB0 + page, 0x00, 0x10)
        send(oled, 0x40, *bytes(132))
    send(oled, 0x00, 0xB0, 0x00, 0x10, *commands)
    send(oled, 0x40, *data)
    return np.argwhere(oled.pixels()).tolist()


UPRIGHT = (0x8D, 0x14, 0xA1, 0xC8, 0xAF)


@pytest.mark.parametrize(
    "sh1106, commands, data, lit",
    [
        (False, (*UPRIGHT, 0xB2, 0x05, 0x11), [0x02], [[17, 21]]),
        (True, (0xA1, 0xC8, 0xAF, 0xB2, 0x05, 0x11), [0x02], [[17, 19]]),
        (False, (0x8D, 0x14, 0xAF), [0x01], [[63, 127]]),
        (False, (0xA1, 0xC8, 0xAF), [0x01], []),
        (False, (*UPRIGHT, 0x20, 0, 0x21, 4, 5, 0x22, 1, 2), [0, 0, 1], [[16, 4]]),
    ],
    ids=["paged", "sh1106 margin", "not remapped", "no charge pump", "horizontal window"],
)
def test_oled_addressing(sh1106, commands, data, lit):
    assert lit_after(sh1106, commands, data) == lit

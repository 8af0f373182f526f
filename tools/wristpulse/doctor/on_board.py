"""Runs on the board, sent as text. It uses none of the firmware, which may be absent or broken."""

import time

import machine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

SENSOR = 0x57
STATUS, ENABLE, POINTERS, DATA, FIFO, MODE, ADC, LEDS = 0x00, 0x02, 0x04, 0x07, 8, 9, 10, 12
TEMPERATURE, TEMPERATURE_START, PART_ID = 0x1F, 0x21, 0xFF
POWER_READY, AMBIENT = 0x01, 0x20
# As the firmware: 400 conversions a second of 18 bits, 4096 nA, means of 8, INT at 17 samples.
SETUP = ((FIFO, 0x6F), (ENABLE, 0xA0), (ADC, 0x2F), (MODE, 3))


def levels(pins: tuple[int, int], pull_up: bool) -> list[int]:
    pull = machine.Pin.PULL_UP if pull_up else machine.Pin.PULL_DOWN
    inputs = [machine.Pin(pin, machine.Pin.IN, pull) for pin in pins]
    time.sleep_ms(2)
    return [pin.value() for pin in inputs]


def answers_crossed(sda: int, scl: int) -> bool:
    return part_id(machine.SoftI2C(sda=machine.Pin(scl), scl=machine.Pin(sda))) is not None


def part_id(i2c: "I2C") -> int | None:
    try:
        return get(i2c, PART_ID)
    except OSError:
        return None


def displays(i2c: "I2C") -> list[int]:
    found = []
    for address in (0x3C, 0x3D):
        try:
            i2c.writeto(address, b"\x00\xe3")  # no operation
            found.append(address)
        except OSError:
            pass
    return found


def read_bytes(i2c: "I2C", address: int, register: int, count: int) -> bytes:
    return i2c.readfrom_mem(address, register, count)


def write_bytes(i2c: "I2C", address: int, data: bytes) -> None:
    i2c.writeto(address, data)


def pause(_i2c: "I2C", span_ms: int) -> None:
    time.sleep_ms(span_ms)


def failed_reads(i2c: "I2C", count: int) -> int:
    return sum([part_id(i2c) != 0x15 for _ in range(count)])


def get(i2c: "I2C", register: int) -> int:
    return i2c.readfrom_mem(SENSOR, register, 1)[0]


def put(i2c: "I2C", register: int, *values: int) -> None:
    i2c.writeto_mem(SENSOR, register, bytes(values))


def start(i2c: "I2C", first_led: int = 0, second_led: int = 0) -> bool:
    """Sample into an empty FIFO; False if a setting does not read back."""
    put(i2c, MODE, 0x40)
    time.sleep_ms(10)
    get(i2c, STATUS)
    put(i2c, LEDS, first_led, second_led)
    for register, value in SETUP:
        put(i2c, register, value)
    return all([get(i2c, register) == value for register, value in SETUP])  # noqa: C419


def shut_down(i2c: "I2C") -> None:
    put(i2c, MODE, 0x80)


def take(i2c: "I2C") -> bytes:
    written, overflow, read = i2c.readfrom_mem(SENSOR, POINTERS, 3)
    count = 32 if overflow else (written - read) & 31
    return i2c.readfrom_mem(SENSOR, DATA, 6 * count) if count else b""


def rate_hz(i2c: "I2C", span_ms: int) -> float:
    start(i2c)
    began_ms, count = time.ticks_ms(), 0
    while True:
        time.sleep_ms(50)
        elapsed_ms = time.ticks_diff(time.ticks_ms(), began_ms)
        count += len(take(i2c)) // 6
        if elapsed_ms >= span_ms:
            return 1000 * count / elapsed_ms


def interrupt_levels(i2c: "I2C", number: int) -> tuple[int, int]:
    """INT while the chip calls, and straight after it has been answered."""
    pin = machine.Pin(number, machine.Pin.IN, machine.Pin.PULL_UP)
    start(i2c)
    time.sleep_ms(550)
    calling, answered = pin.value(), 0
    for _ in range(3):  # in sunlight it calls again at every sample
        get(i2c, STATUS)
        time.sleep_us(100)
        answered |= pin.value()
    return calling, answered


def light(i2c: "I2C", current: int) -> tuple[list[int], bool, bool]:
    """Each LED's brightest count; too much ambient light; a brown-out."""
    start(i2c, current, current)
    time.sleep_ms(300)
    status, data = get(i2c, STATUS), take(i2c)
    counts = [int.from_bytes(data[at : at + 3], "big") & 0x3FFFF for at in range(0, len(data), 3)]
    peaks = [max(counts[led::2]) if counts else 0 for led in (0, 1)]
    return peaks, bool(status & AMBIENT), bool(status & POWER_READY) or get(i2c, MODE) != 3


def die_celsius(i2c: "I2C") -> float:
    start(i2c)
    put(i2c, TEMPERATURE_START, 1)
    time.sleep_ms(40)  # it takes 29 ms, and the start bit is said to clear before that
    whole, sixteenths = i2c.readfrom_mem(SENSOR, TEMPERATURE, 2)
    return (whole ^ 0x80) - 0x80 + (sixteenths & 15) / 16

"""An estimate of battery life in each mode: measured duties times published currents."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from firmware.storage import settings
from wristpulse.benchmark.verdict import verdict
from wristpulse.device.target import find_target
from wristpulse.emulator.measure import MeasuredWatch
from wristpulse.simulator.board import SimulatedBoard
from wristpulse.simulator.chips.max30102 import MAX30102Model
from wristpulse.simulator.wearer import SyntheticWearer

CELL_MAH = 500
PERIOD_MIN = 5
_USABLE = 0.85  # of the cell's label
_MOST_LED_PCT = 7
_SHORTEST_S = 26  # its later half begins after the slow probe has
_RESTED_S = 40  # likewise, after a measurement off the wrist has been given up
_SAMPLES_PER_S = 50

# docs/power.md gives the source of each. A Pico's are at 5 V, and its converter keeps the power.
_TO_CELL = 5 / 3.7
_BUSY_MA, _NAPPING_MA, _ASLEEP_MA = 26 * _TO_CELL, 19 * _TO_CELL, 1.5 * _TO_CELL
_WAKING_SHARE = 0.02  # assumed: 1 ms to start the clocks after each sleep of 50 ms
_SENSOR_MA, _ACCELEROMETER_MA = 0.6, 0.5
_LED_DUTY = 411e-6 * 400
_ALL_PIXELS_MA = 24


class Duty(NamedTuple):
    """Shares of the time or of the panel, from 0 to 1; `led_ma` is the sum of the LEDs' drives."""

    busy: float
    sensor: float
    accelerometer: float
    led_ma: float
    pixels: float


def current_ma(duty: Duty, sleeps: bool) -> float:
    """The mean current from the cell. A lit screen rules light sleep out."""
    idle_ma = _NAPPING_MA
    if sleeps and not duty.pixels:
        idle_ma = _ASLEEP_MA + _WAKING_SHARE * _BUSY_MA
    return (
        duty.busy * _BUSY_MA
        + (1 - duty.busy) * idle_ma
        + duty.sensor * (_SENSOR_MA + _LED_DUTY * duty.led_ma)
        + duty.accelerometer * _ACCELEROMETER_MA
        + duty.pixels * _ALL_PIXELS_MA
    )


def periodic_led_share() -> float:
    """Of two whole periods on the simulator, at rest."""
    with SimulatedBoard(SyntheticWearer()) as board:
        stored = settings.Settings((board.flash_dir / settings.PATH).as_posix())
        stored.update(mode="periodic", period_min=PERIOD_MIN, screen="off")
        board.run(2 * 60 * PERIOD_MIN)
        return board.sensor.samples_taken / _SAMPLES_PER_S / board.now_s


def report(image: Path, seconds: int) -> Iterator[str]:
    seconds = max(seconds, _SHORTEST_S)
    dark = _measure(image, seconds, True)
    resting = _measure(image, _RESTED_S, False, mode="on-demand")
    share = periodic_led_share()
    duties = {
        "continuous, screen lit": _measure(image, seconds, True, screen="on"),
        "continuous": dark,
        "continuous, off the wrist": _measure(image, seconds, False),
        f"periodic, {PERIOD_MIN} minutes": None,
        "on demand, unused": resting,
    }
    yield f"Battery life, an ESTIMATE: a Pico with an MPU-6050 on {CELL_MAH} mAh"
    yield f"{'':<28}{'CPU %':>7}{'LEDs %':>8}{'mA':>7}{'hours':>7}{'without light sleep':>21}"
    for name, duty in duties.items():
        yield _row(name, [(1, duty)] if duty else [(share, dark), (1 - share, resting)])
    yield verdict("LEDs on in periodic mode, % of the time", 100 * share, most=_MOST_LED_PCT)


def _row(name: str, mix: list[tuple[float, Duty]]) -> str:
    busy_pct = 100 * sum(share * duty.busy for share, duty in mix)
    led_pct = 100 * sum(share * duty.sensor for share, duty in mix)
    with_ma, without_ma = (
        sum(share * current_ma(duty, sleeps) for share, duty in mix) for sleeps in (True, False)
    )
    charge_mah = CELL_MAH * _USABLE
    return (
        f"{name:<28}{busy_pct:>7.1f}{led_pct:>8.1f}{with_ma:>7.1f}"
        f"{charge_mah / with_ma:>7.0f}{charge_mah / without_ma:>21.0f}"
    )


def _measure(image: Path, seconds: int, worn: bool, **changes: str) -> Duty:
    """Over the later half of the run."""
    wearer = SyntheticWearer.doing("rest")
    wearer.contact = worn
    stored = {"screen": "off", "battery": "lipo"} | changes
    measured = MeasuredWatch(image, find_target("pico"), wearer, stored)
    sensor: MAX30102Model = measured.watch.sensor
    taken: list[int] = []
    figures = measured.measure(seconds, lambda: taken.append(sensor.samples_taken))
    steady = taken[seconds // 2 :]
    return Duty(
        busy=figures["cpu_pct"] / 100,
        sensor=min((steady[-1] - steady[0]) / (len(steady) - 1) / _SAMPLES_PER_S, 1),
        accelerometer=float(worn),
        led_ma=sensor.led_ma(1) + sensor.led_ma(2),
        pixels=float(measured.watch.frame().mean()),
    )

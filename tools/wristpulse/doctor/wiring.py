"""Checks of the wires and of each chip's answer."""

from boards import Board
from wristpulse.doctor.probe import Probe
from wristpulse.doctor.visit import Visit

_MAX30102_ID, _MAX30100_ID = 0x15, 0x11
_TEST_READS = 100
_RATE_HZ, _RATE_SPAN_MS = 50, 5000
_RATE_TOLERANCE = 0.05  # as the firmware's
_DIE_CELSIUS = (-20, 70)
_LOW_PULL_UPS = "if the module pulls SDA and SCL up to 1.8 V, move its solder bridge to 3V3"


def check_bus(visit: Visit, probe: Probe, wiring: Board) -> bool:
    """False if no chip can be reached."""
    pins = (wiring.sda_pin, wiring.scl_pin)

    def low_wires(pull_up: bool) -> str:
        wires = zip(("SDA", "SCL"), pins, probe.on_pins("levels", pins, pull_up), strict=True)
        return " and ".join(f"{name} (GPIO {pin})" for name, pin, level in wires if not level)

    if stuck := low_wires(pull_up=True):
        visit.bad(
            "Bus",
            f"{stuck} held low; look for a short to GND or a module without power; "
            + _LOW_PULL_UPS,
        )
        return False
    if floating := low_wires(pull_up=False):
        visit.note("Bus", f"nothing pulls {floating} up; check that wire and 3V3; {_LOW_PULL_UPS}")
    else:
        visit.good("Bus", "SDA and SCL are free and pulled up")
    return True


def check_display(visit: Visit, probe: Probe, wiring: Board) -> None:
    found = probe.on_bus("displays")
    if wiring.display_address in found:
        visit.good("Display", f"answers at {wiring.display_address:#x}")
    elif found:
        visit.bad("Display", f"set display_address={found[0]:#x} in the board's file and flash")
    else:
        visit.bad("Display", f"no answer; {_check_wires(wiring)}. The watch measures without it")


def check_sensor(visit: Visit, probe: Probe, wiring: Board) -> bool:
    """False if there is no working sensor to check further."""
    part_id = probe.on_bus("part_id")
    if part_id is None and probe.on_pins("answers_crossed", wiring.sda_pin, wiring.scl_pin):
        fault = "SDA and SCL are crossed; exchange the two wires"
    elif part_id is None:
        fault = f"no answer at 0x57 (ENODEV or EIO); {_check_wires(wiring)}; {_LOW_PULL_UPS}"
    elif part_id != _MAX30102_ID:
        chip = "a MAX30100" if part_id == _MAX30100_ID else "another chip"
        fault = f"part id {part_id:#04x} is {chip}, whatever its label says; fit a MAX30102"
    elif failed := probe.on_bus("failed_reads", _TEST_READS):
        fault = f"{failed} of {_TEST_READS} reads failed; shorten the wires; {_LOW_PULL_UPS}"
    elif not probe.on_bus("start"):
        fault = "it does not keep its settings; check its supply, or try another module"
    else:
        celsius = probe.on_bus("die_celsius")
        tell = visit.good if _DIE_CELSIUS[0] < celsius < _DIE_CELSIUS[1] else visit.note
        tell("Sensor", f"a MAX30102 (or MAX30101/5) answers; its die is at {celsius:.0f} C")
        return True
    visit.bad("Sensor", fault)
    return False


def check_rate(visit: Visit, probe: Probe) -> bool:
    rate_hz = probe.on_bus("rate_hz", _RATE_SPAN_MS)
    text = f"{rate_hz:.1f} samples a second"
    if abs(rate_hz / _RATE_HZ - 1) <= _RATE_TOLERANCE:
        visit.good("Sample rate", f"{text}; the watch corrects for any difference from {_RATE_HZ}")
        return True
    visit.bad("Sample rate", f"{text}, not {_RATE_HZ}; check the supply, or try another module")
    return False


def check_interrupt(visit: Visit, probe: Probe, wiring: Board) -> None:
    pin, harmless = wiring.interrupt_pin, "the watch reads the sensor by the clock instead"
    if pin is None:
        visit.good("INT", f"the board's file names no pin; {harmless}")
        return
    calling, answered = probe.on_bus("interrupt_levels", pin)
    if calling:
        visit.note("INT", f"GPIO {pin} never goes low, so INT is not wired to it; {harmless}")
    elif not answered:
        visit.note("INT", f"GPIO {pin} stays low; look for a short or a 1.8 V pull-up; {harmless}")
    else:
        visit.good("INT", f"reaches GPIO {pin}")


def check_button(visit: Visit, probe: Probe, wiring: Board) -> None:
    if probe.on_pins("levels", (wiring.button_pin,), True) == [0]:
        visit.note("Button", f"GPIO {wiring.button_pin} is low; unless pressed, it is miswired")


def _check_wires(wiring: Board) -> str:
    return f"check 3V3, GND, SDA on GPIO {wiring.sda_pin} and SCL on GPIO {wiring.scl_pin}"

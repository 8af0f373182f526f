"""The check of the accelerometer. The watch's drivers run on the PC, over the board's bus."""

import math
import struct
from typing import Any

from drivers.accelerometer import Accelerometer
from drivers.find_accelerometer import answering, find
from wristpulse.doctor.probe import BusError, Probe
from wristpulse.doctor.visit import Visit

_TOPIC = "Accelerometer"
_SAMPLING_MS = 700  # past the chips' settling, and short of a full FIFO
_FEWEST_SAMPLES = 8
_GRAVITY_G = (0.7, 1.3)  # cheap modules have large offsets


class _RemoteBus:
    """As much of `machine.I2C` as the drivers use."""

    def __init__(self, probe: Probe) -> None:
        self._probe = probe

    def writeto(self, address: int, data: bytes) -> None:
        self._call("write_bytes", address, data)

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        return bytes(self._call("read_bytes", address, register, count))

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        buffer[:] = self.readfrom_mem(address, register, len(buffer))

    def _call(self, function: str, *arguments: object) -> Any:
        try:
            return self._probe.on_bus(function, *arguments)
        except BusError as error:
            raise OSError from error


def check_accelerometer(visit: Visit, probe: Probe) -> None:
    bus: Any = _RemoteBus(probe)
    chip = find(bus)
    if chip:
        try:
            _check_samples(visit, probe, chip)
            chip.sleep()
        except OSError:
            visit.bad(_TOPIC, "it stopped answering; look for a loose wire or a weak supply")
    elif others := [f"{address:#x}" for _, address, _ in answering(bus)]:
        visit.note(_TOPIC, f"the chip at {others[0]} is no MPU-6050 or LIS3DH, and is not used")
    else:
        visit.good(_TOPIC, "none answers; it is optional, and helps while the arm moves")


def _check_samples(visit: Visit, probe: Probe, chip: Accelerometer) -> None:
    found = f"{type(chip).__name__} at {chip.address:#x}"
    chip.start()
    probe.on_bus("pause", _SAMPLING_MS)
    count = chip.waiting()
    if 0 <= count < _FEWEST_SAMPLES:
        visit.bad(_TOPIC, f"{found} gives too few samples; check its supply, or try another")
        return
    if count < 0:  # a slow port can do this too
        visit.note(_TOPIC, f"{found} filled its FIFO before it could be read; try again")
        return
    samples = bytearray(6 * count)
    chip.read_into(samples)
    newest = struct.unpack("<3h" if chip.high_byte else ">3h", samples[-6:])
    total_g = math.hypot(*newest) / chip.counts_per_g
    if _GRAVITY_G[0] <= total_g <= _GRAVITY_G[1]:
        visit.good(_TOPIC, f"{found} reads {total_g:.2f} g")
    else:
        visit.note(_TOPIC, f"{found} reads {total_g:.2f} g, not 1; unless it moved, replace it")

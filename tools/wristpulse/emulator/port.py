"""The emulated Pico as a serial port in this process, and scripts run through it."""

from dataclasses import dataclass

from wristpulse.device.connection import Connection
from wristpulse.emulator.pico import Pico
from wristpulse.errors import UserError

_SLICE_S = 0.005
_ASLEEP_SHARE = 0.2  # a slice less busy than this shows that the guest is waiting
_LONGEST_POLL_S = 2.0
_READ_WAIT_S = 10.0
_END_OF_OUTPUT = b"\x04"


class PicoPort:
    """Like pyserial's port. The Pico runs while its output is being waited for."""

    def __init__(self, pico: Pico) -> None:
        self._pico = pico
        self._received = pico.usb.received

    def write(self, data: bytes, /) -> int:
        self._pico.usb.send(data)
        return len(data)

    def read(self, size: int = 1, /) -> bytes:
        self._pico.run(_READ_WAIT_S, lambda: len(self._received) >= size)
        data = bytes(self._received[:size])
        del self._received[:size]
        return data

    def inWaiting(self) -> int:  # noqa: N802  (pyserial's name)
        """Lets a busy guest work on, since the caller's patience is measured in wall time."""
        pico = self._pico
        end_s = pico.now_s + _LONGEST_POLL_S
        while not self._received and pico.now_s < end_s:
            busy_before_s = pico.busy_s
            pico.run(_SLICE_S, lambda: self._received)
            if pico.busy_s - busy_before_s < _ASLEEP_SHARE * _SLICE_S:
                break
        return len(self._received)

    def close(self) -> None:
        """The Pico stays powered."""


def connect(pico: Pico) -> Connection:
    pico.wait_for_usb()
    return Connection(PicoPort(pico), "the emulated Pico", clock=lambda: pico.now_s)


@dataclass(frozen=True)
class ScriptRun:
    output: str
    cycles: int
    bus_s: float
    elapsed_s: float  # sleep included


class Scripts:
    """Stops the firmware and runs scripts in one interpreter, so that each sees the last's names.

    The cost of a run includes compiling it and printing. To leave those out, define a function in
    one run and call it in the next, or read `time.ticks_us()` in the script: a tick is 125 cycles.
    """

    def __init__(self, pico: Pico) -> None:
        self._pico = pico
        self.connection = connect(pico)

    def run(self, code: str, limit_s: float = 60.0) -> ScriptRun:
        """`limit_s` is in emulated time. An exception on the Pico comes with its traceback."""
        pico = self._pico
        self.connection.launch(code)
        cycles, bus_s, start_s = pico.cycles, pico.bus_s, pico.now_s

        def ended() -> bool:
            return pico.usb.received.count(_END_OF_OUTPUT) >= 2  # the output, then any error

        pico.run(limit_s, ended)
        cost = pico.cycles - cycles, pico.bus_s - bus_s, pico.now_s - start_s
        if not ended():
            self.connection.stop()
            raise UserError(f"the script still ran after {limit_s:g} s; give it longer")
        output, traceback = self.connection.result()
        if traceback:
            raise UserError(f"the script failed:\n{output}{traceback}")
        return ScriptRun(output, *cost)

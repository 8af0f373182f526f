"""All that a chip model and the board around it know of each other."""

from collections.abc import Callable
from typing import NamedTuple, Protocol


class I2CDevice(Protocol):
    """One transfer is `start`, bytes in one direction, then `stop` or another `start`."""

    def start(self, reading: bool) -> None: ...
    def write(self, byte: int) -> None: ...
    def read(self) -> int: ...
    def stop(self) -> None: ...


class Alarm(Protocol):
    def cancel(self) -> None: ...


class TimeSource(Protocol):
    @property
    def now_ns(self) -> int: ...
    def call_at(self, when_ns: int, callback: Callable[[], None]) -> Alarm: ...


class Light(NamedTuple):
    """What reaches the photodiode: each LED's echo in nA per mA of drive, and the room's light."""

    red: float
    ir: float
    green: float
    ambient_ua: float = 0.0
    flicker_ua: float = 0.0
    flicker_hz: float = 100.0


Axes = tuple[float, float, float]


class Wearer(Protocol):
    """Whatever lies in front of the optical sensor, and carries the watch about."""

    has_motion: bool  # False: how it moves is not known, so no accelerometer should be fitted

    def acceleration_g(self, t_s: float) -> Axes:
        """With gravity. It may be asked for a moment ago."""

    def light(self, t_s: float) -> Light: ...

    def draw_noise_na(self) -> float:
        """The error of one conversion."""

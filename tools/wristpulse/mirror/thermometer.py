"""The MLX90614 of a connected board."""

import contextlib
import threading
from collections.abc import Iterator

from wristpulse.device.channel import Channel, open_channel
from wristpulse.errors import UserError
from wristpulse.mirror.temperature import Sighting

_EVERY_S = 0.5
_ANSWER_S = 3.0


class Thermometer:
    """Asked from a thread of its own, as waiting for the board would drop frames.

    trouble: why the last question had no answer, or None.
    """

    def __init__(self, channel: Channel) -> None:
        self.trouble: str | None = None
        self._channel = channel
        self._latest: tuple[float, float] | None = self._ask()

    def sighting(self, face_width: float) -> Sighting | None:
        latest = self._latest
        return Sighting(*latest, face_width) if latest else None

    def poll(self, stop: threading.Event) -> None:
        while not stop.wait(_EVERY_S):
            try:
                self._latest, self.trouble = self._ask(), None
            except UserError as error:
                self._latest, self.trouble = None, str(error)

    def _ask(self) -> tuple[float, float]:
        answer = self._channel.ask_within(_ANSWER_S, "temperature.read")
        return answer["object_c"], answer["ambient_c"]


@contextlib.contextmanager
def open_thermometer(port: str | None) -> Iterator[Thermometer]:
    with open_channel(port) as channel:
        thermometer, stop = Thermometer(channel), threading.Event()
        thread = threading.Thread(target=thermometer.poll, args=[stop], daemon=True)
        thread.start()
        try:
            yield thermometer
        finally:
            stop.set()
            thread.join()

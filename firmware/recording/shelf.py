"""Recordings on the flash, within a share of it that nothing else needs."""

import os
import time

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.recorder import Recorder

FOLDER = "data/recordings"
MOST_BYTES = const(524_288)
MOST_FILES = const(20)
_SPARE_BYTES = const(65_536)  # for settings, calibration, a model, the error log and flashing
_HISTORY_FOLDER = "data/history"
HISTORY_BYTES = const(270_336)  # its files when all are full, and its folder
_BLOCK_BYTES = const(4096)
_LEAST_BYTES = const(16_384)  # the opening frames, and some seconds
_BATCH_BYTES = const(2048)
_BATCH_MS = const(10_000)

NO_ROOM = "No room left"


def path(number: int) -> str:
    return "%s/%d" % (FOLDER, number)


def _sizes(folder: str) -> dict[str, int]:
    try:
        return {name: os.stat(folder + "/" + name)[6] for name in os.listdir(folder)}
    except OSError:
        return {}


def sizes() -> dict[int, int]:
    """Each recording's bytes, by its number."""
    return {int(name): size for name, size in _sizes(FOLDER).items() if name.isdigit()}


def room_bytes() -> int:
    """What is left after the history has grown to its full size."""
    status, kept = os.statvfs("/"), sizes()
    if len(kept) >= MOST_FILES:
        return 0
    history_bytes = max(HISTORY_BYTES - sum(_sizes(_HISTORY_FOLDER).values()), 0)
    free_bytes = status[0] * status[3] - history_bytes - _SPARE_BYTES - _BLOCK_BYTES
    room = min(free_bytes, MOST_BYTES - sum(kept.values()))
    return room if room >= _LEAST_BYTES else 0


def start(recorder: "Recorder", limit_s: int) -> int:
    """The new recording's number. Raises ValueError with words that fit the screen."""
    take = recorder.load("take").Take
    file = File()
    take(recorder, file, limit_s)
    return file.number


def toggle(recorder: "Recorder") -> str | None:
    """For the button. Returns why no recording began."""
    try:
        if recorder.take:
            recorder.take.stop()
        else:
            start(recorder, 0)
    except ValueError as error:
        return str(error)
    except OSError:
        return "Flash fault"
    return None


class File:
    """Appends in batches, and closes the file after each: a power cut loses only the next."""

    def __init__(self) -> None:
        self._room_bytes = room_bytes()
        if not self._room_bytes:
            raise ValueError(NO_ROOM)
        for folder in ("data", FOLDER):
            try:
                os.mkdir(folder)
            except OSError:
                pass  # it exists; any other cause fails again below
        self.number = max([0] + list(sizes())) + 1
        with open(path(self.number), "wb"):
            pass
        self._batch = bytearray()
        self._written_ms = time.ticks_ms()

    def put(self, frame: bytes) -> None:
        self._room_bytes -= len(frame)
        if self._room_bytes >= 0:
            self._batch.extend(frame)

    def keep(self) -> bool:
        unwritten_ms = time.ticks_diff(time.ticks_ms(), self._written_ms)
        if len(self._batch) >= _BATCH_BYTES or unwritten_ms >= _BATCH_MS:
            self.close()
        return self._room_bytes >= 0

    def close(self) -> None:
        batch, self._batch, self._written_ms = self._batch, bytearray(), time.ticks_ms()
        try:
            if batch:
                with open(path(self.number), "ab") as file:
                    file.write(batch)
        except OSError:
            self._room_bytes = -1  # which ends the recording; measuring goes on

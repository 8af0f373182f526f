"""A recording's bytes into a CSV file, as they come."""

from pathlib import Path
from typing import Self, TextIO

from firmware.vitals.block import RATE_HZ, Block
from wristpulse.capture.decoder import Decoder
from wristpulse.capture.wearer_details import as_lines
from wristpulse.errors import UserError
from wristpulse.recordings.watch_csv import WatchCsvWriter


class Saver:
    """Never replaces a file, and leaves none that has no samples."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.seconds = 0.0
        self._samples = self._gaps = self._gain_steps = 0
        self._decoder = Decoder()
        self._writer: WatchCsvWriter | None = None
        try:
            self._file: TextIO = path.open("x", encoding="utf-8", newline="")
        except FileExistsError as error:
            raise UserError(f"{path} exists and is kept; name another file") from error
        except OSError as error:
            raise UserError(
                f"{path}: {error.strerror}; name a file in a writable folder"
            ) from error

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self.add(b"", is_last=True)
        finally:
            self._file.close()
            if not self._writer:
                self.path.unlink()

    def add(self, data: bytes, is_last: bool = False) -> None:
        try:
            for block in self._decoder.feed(data, is_last):
                self._write(block)
            self._file.flush()
        except OSError as error:
            raise UserError(f"{self.path}: {error.strerror}; free some of the disk") from error

    def summary(self) -> str:
        if not self._writer:
            return "No samples came, so nothing was saved."
        text = (
            f"Saved {self.seconds:.0f} s to {self.path}"
            f" (gaps: {self._gaps}, LED changes: {self._gain_steps})."
        )
        if skipped := self._decoder.skipped_bytes:
            text += f" {skipped} bytes were damaged or cut short, and are left out."
        if self._decoder.details.get("model_bytes") != len(self._decoder.model):
            text += " The watch's settings or model were lost; give them to replay as options."
        return text

    def _write(self, block: Block) -> None:
        decoder = self._decoder
        if not self._writer:
            details = as_lines(decoder.details, decoder.model)
            self._writer = WatchCsvWriter(self._file, decoder.channels, details)
        self._writer.write(block)
        self._gaps += bool(block.lost and self._samples)
        self._gain_steps += block.gain_step
        self._samples += block.lost + len(block)
        self.seconds = self._samples / RATE_HZ

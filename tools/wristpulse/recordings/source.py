"""The bytes of a file or of standard input, unpacked and within the limits."""

import gzip
import io
import os
import stat
import sys
import warnings
import zlib
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, BinaryIO

from wristpulse.errors import UserError
from wristpulse.recordings import limits

STDIN = Path("-")
_START_BYTES = 4096
_PIECE_BYTES = 1 << 17
_GZIP_MAGIC = b"\x1f\x8b"
_GZIP_ERRORS = (EOFError, zlib.error, gzip.BadGzipFile)
_GZIP_BEST_RATIO = 1032


class Source:
    """Opened at once, and read once.

    start: the first bytes, unpacked, by which a format is known.
    is_plain_file: a library may open the path itself, and will find those bytes.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_plain_file = False
        self.fraction_read = 0.0
        self._rest = self._read()
        self.start = next(self._rest)

    def pieces(self) -> Iterator[bytes]:
        yield self.start
        yield from self._rest

    def own_file(self, kind: str) -> Path:
        """The path, for a library that must seek in it."""
        self._rest.close()
        if not self.is_plain_file:
            raise UserError(f"{kind} cannot be read from a pipe or a .gz; give the file itself")
        return self.path

    def _read(self) -> Generator[bytes, None, None]:
        try:
            with self._open() as raw:
                yield from self._unpacked(raw)
        except FileNotFoundError:
            raise UserError("there is no such file; check the path") from None
        except IsADirectoryError:
            raise UserError("it is a folder; name the files in it") from None
        except _GZIP_ERRORS as error:
            raise UserError(
                f"its compression is damaged ({error}); copy it again, or unpack what is left"
            ) from None
        except OSError as error:
            raise UserError(f"it cannot be read ({error.strerror}); check the file") from None

    def _open(self) -> AbstractContextManager[BinaryIO]:
        if self.path != STDIN:
            return self.path.open("rb")
        if sys.stdin is None or sys.stdin.isatty():
            raise UserError("nothing is piped to standard input; pipe a recording, or name a file")
        return nullcontext(sys.stdin.buffer)

    def _unpacked(self, raw: BinaryIO) -> Iterator[bytes]:
        size = _regular_size(raw)
        limits.check_size(size)
        counted = _Counted(raw)
        packed = counted.start.startswith(_GZIP_MAGIC)
        self.is_plain_file = bool(size) and not packed and self.path != STDIN
        if packed and size * _GZIP_BEST_RATIO > limits.PACKING_ALLOWANCE_BYTES:
            _measure_first(raw, size)
        stream = gzip.GzipFile(fileobj=counted) if packed else io.BufferedReader(counted)
        piece = stream.read(_START_BYTES)
        total = len(piece)
        yield piece
        while piece := stream.read(_PIECE_BYTES):
            total += len(piece)
            limits.check_unpacked(total, size or counted.count)
            self.fraction_read = min(1.0, counted.count / size) if size else 0.0
            yield piece


class _Counted(io.RawIOBase):
    """Shows a stream's first bytes without using them up, even a pipe's, and counts all."""

    def __init__(self, raw: BinaryIO) -> None:
        self._raw = raw
        self._held = self.start = raw.read(len(_GZIP_MAGIC))
        self.count = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data, self._held = self._held[: len(buffer)], self._held[len(buffer) :]
        data += self._raw.read(len(buffer) - len(data))
        buffer[: len(data)] = data
        self.count += len(data)
        return len(data)


def _regular_size(raw: BinaryIO) -> int:
    """0 for a pipe."""
    with suppress(io.UnsupportedOperation):
        status = os.fstat(raw.fileno())
        if stat.S_ISREG(status.st_mode):
            return status.st_size
    return 0


def _measure_first(raw: BinaryIO, size: int) -> None:
    """Unpacking alone is far quicker than replay, so a file past the limit is refused early."""
    position = raw.tell()
    raw.seek(position - len(_GZIP_MAGIC))
    total = 0
    with suppress(*_GZIP_ERRORS), gzip.GzipFile(fileobj=raw) as stream:  # reading reports damage
        while piece := stream.read(_PIECE_BYTES):
            total += len(piece)
            limits.check_unpacked(total, size)
    raw.seek(position)


@contextmanager
def library_errors(kind: str, notes: list[str] | None = None) -> Iterator[None]:
    """A format's library fails on a damaged file in any way, and prints its warnings."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
    except UserError:
        raise
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
        raise UserError(
            f"it cannot be read as {kind} ({cause}); copy it again, or export it as CSV"
        ) from None
    if notes is not None:
        said = (str(each.message) for each in caught if each.category is UserWarning)
        notes.extend(text for text in dict.fromkeys(said) if text not in notes)

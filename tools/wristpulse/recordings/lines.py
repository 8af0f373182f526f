"""Opening, unpacking and decoding a text file."""

import codecs
import gzip
import io
import os
import zlib
from collections.abc import Iterator
from pathlib import Path

from wristpulse.errors import UserError

MAX_LINE_CHARS = 65_536
_PIECE_CHARS = 1 << 17
_SNIFF_BYTES = 4096
_RECENT_LINES = 20
_GZIP_MAGIC = b"\x1f\x8b"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = "it is not a text file; save the recording as CSV, plain or .gz"


def _encoding(start: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > 0.4 * len(start) and not start[1 - offset :: 2].count(0):
            return encoding
    # A serial log may open with a little line noise, so a few control bytes are allowed.
    if sum(byte < 9 or 13 < byte < 26 for byte in start) > 0.05 * len(start):
        raise UserError(_NOT_TEXT)
    # Numbers are ASCII in every code page, so a wrong guess can only garble a title.
    return "utf-8-sig"


class TextFile:
    """The lines of a plain or gzipped file, without the blank ones, a batch at a time."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.fraction_read = 0.0
        self._head: list[str] = []
        self._rest = self._batches()

    def start(self, count: int) -> tuple[list[str], Iterator[list[str]]]:
        """At least `count` first lines, if there are so many, and the batches after them."""
        while len(self._head) < count and (batch := next(self._rest, None)) is not None:
            self._head += batch
        if not self._head:
            raise UserError("it is empty; record again")
        return self._head, self._rest

    def _batches(self) -> Iterator[list[str]]:
        try:
            with self._path.open("rb") as raw:
                size = os.fstat(raw.fileno()).st_size
                for batch in self._split(raw):
                    self.fraction_read = raw.tell() / size if size and raw.seekable() else 0.0
                    yield batch
        except FileNotFoundError:
            raise UserError("there is no such file; check the path") from None
        except IsADirectoryError:
            raise UserError("it is a folder; name the files in it") from None
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise UserError(
                f"its compression is damaged ({error}); copy it again, or unpack what is left"
            ) from None
        except OSError as error:
            raise UserError(f"it cannot be read ({error.strerror}); check the file") from None

    def _split(self, raw: io.BufferedReader) -> Iterator[list[str]]:
        stream = gzip.GzipFile(fileobj=raw) if raw.peek(2).startswith(_GZIP_MAGIC) else raw
        encoding = _encoding(stream.peek(_SNIFF_BYTES)[:_SNIFF_BYTES])
        with io.TextIOWrapper(stream, encoding, errors="replace") as text:
            rest = ""
            recent: list[str] = []
            while piece := text.read(_PIECE_CHARS):
                *lines, rest = (rest + piece.replace("\0", "")).split("\n")
                if max(map(len, [rest, *lines])) > MAX_LINE_CHARS:
                    raise UserError(
                        f"a line is over {MAX_LINE_CHARS} characters; write one sample a line"
                    )
                batch = list(filter(str.strip, lines))
                recent = (recent + batch[-_RECENT_LINES:])[-_RECENT_LINES:]
                yield batch
            # A last line with no ending, shorter than any before it, was cut inside a number.
            if rest.strip() and len(rest) >= min(map(len, recent), default=0):
                yield [rest]

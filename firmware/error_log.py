"""Where every caught exception goes: to the console, and to flash for `wristpulse doctor`."""

import gc
import io
import sys

from micropython import const

from firmware import heap
from firmware.part import Part
from firmware.storage import error_file

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.vitals.reading import Reading

_LONGEST_TEXT = const(700)
_MOST_A_BOOT = const(8)  # different errors that are printed and stored
_SHOWN_S = const(3)


def _in_source_lines(traceback: str) -> str:
    if '"firmware.core"' in traceback:
        try:
            traceback = heap.borrow("firmware.source_lines").restore(traceback)
        except MemoryError:
            pass  # the joined lines are better than none
    return traceback


class ErrorLog(Part):
    """measuring_failed: the latest readings may lack a value because of an error."""

    name = "error log"

    def __init__(self) -> None:
        self.measuring_failed = False
        self._seen: list[int] = []
        self._shown_s = self._measuring_shown_s = 0

    def note(self, name: str, error: Exception) -> None:
        """Never raises."""
        try:
            if isinstance(error, MemoryError):
                gc.collect()
            self._shown_s = _SHOWN_S
            self.fault = "%s in %s; run wristpulse doctor" % (type(error).__name__, name)
            if len(self._seen) < _MOST_A_BOOT:
                text = io.StringIO()
                sys.print_exception(error, text)  # type: ignore[attr-defined]
                self.keep(name, _in_source_lines(text.getvalue().rstrip()))
        except Exception:
            pass  # no memory even for this; a repeat will be noted

    def note_measuring(self, name: str, error: Exception) -> None:
        """The pipeline's `on_error`."""
        self.measuring_failed = True
        self._measuring_shown_s = _SHOWN_S
        self.note(name, error)

    def keep(self, name: str, text: str) -> None:
        """Print and store the text, the first time that it comes."""
        if len(text) > _LONGEST_TEXT:
            text = text[: _LONGEST_TEXT // 4] + "\n...\n" + text[-_LONGEST_TEXT * 3 // 4 :]
        key = hash(error_file.identity(name, text))
        if key in self._seen:
            return
        print("error in %s:\n%s" % (name, text))  # in one piece, as each waits for a stalled PC
        self._seen.append(key)
        try:
            error_file.add(name, text)
        except OSError:
            pass  # a full flash must not stop the watch

    def show(self, reading: "Reading") -> None:
        if self._shown_s:
            self._shown_s -= 1
            self._measuring_shown_s = max(self._measuring_shown_s - 1, 0)
            self.measuring_failed = self._measuring_shown_s > 0
        else:
            self.fault = None

"""Lines on the USB console: `wristpulse {json}` about the watch, `reading {json}` each second."""

import json
import sys

from firmware.vitals.reading import COLUMNS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.vitals.reading import Reading


class Console:
    """Readings are dropped while nobody takes them: `print` would wait for a stalled PC."""

    def __init__(self) -> None:
        try:
            import select

            poller = select.poll()
            poller.register(sys.stdout, select.POLLOUT)
            self._poller: select.poll | None = poller
        except (ImportError, OSError):
            self._poller = None  # `select` is optional in MicroPython

    def status(self, status: dict[str, object]) -> None:
        print("wristpulse", json.dumps(status))

    def reading(self, reading: "Reading") -> None:
        if self._poller is not None and not self._poller.poll(0):
            return
        cells = ['"%s":%s' % (name, _json(getattr(reading, name))) for name in COLUMNS]
        print("reading {" + ",".join(cells) + "}")


def _json(value: object) -> str:
    if not isinstance(value, float):
        return json.dumps(value)
    return "%.2f" % value if value - value == 0 else "null"  # JSON has no NaN or infinity

"""The screens that the button steps through. Only the one in view is in memory.

To add one, put a module here whose class `Page` is a `Screen`, and name it in PAGES.
"""

from firmware import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.ui.screens import Screen

PAGES = [
    "glance",
    "pulse",
    "spo2",
    "pressure",
    "breathing",
    "variability",
    "check",
    "trend",
    "record",
]


def open_page(name: str, arguments: "tuple[object, ...]" = ()) -> "Screen":
    screen: Screen = heap.borrow("firmware.ui.pages." + name).Page(*arguments)
    return screen

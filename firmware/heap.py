"""Keeps MicroPython's heap quick to allocate from. docs/performance.md has the reasons."""

import gc
import sys
import time

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BOOT_GARBAGE_BYTES = const(12_000)
_MARKER_WORDS = const(64)  # too large for the holes that frames and small objects leave
_STEP_GARBAGE_BYTES = const(12_000)
_SPARE_SHARE = const(7)  # of the free heap: the most that is kept for a step's garbage
_LOOK_EVERY_MS = const(8)  # less work than this makes little garbage
_SHORTEST_CYCLE_MS = const(1000)
_RECOUNT_EVERY = const(8)  # collections; counting the free heap takes a fifth as long as one
_FUTILE_MS = const(60_000)  # after a collection that opened next to no space
_BOTTOM = id(globals())  # nearly: this module is the first to load

may_lock = True  # not while a handler may allocate, as the Pico W's Bluetooth stack does


def begin_boot() -> None:
    """Collect often, so that modules fill the holes that loading the earlier ones left."""
    gc.threshold(_BOOT_GARBAGE_BYTES)


def end_boot() -> None:
    gc.threshold(-1)


def forget(*modules: str) -> None:
    """Unload these. Their memory comes back once nothing that they made is in use."""
    for name in modules:
        if sys.modules.pop(name, None):
            package, _, leaf = name.rpartition(".")
            if hasattr(sys.modules.get(package), leaf):
                delattr(sys.modules[package], leaf)


def borrow(module: str) -> "Any":
    """Import a module that stays in memory only as long as something that it made does."""
    __import__(module)
    loaded = sys.modules[module]
    forget(module)
    return loaded


def bind(function: "Any", *arguments: object) -> "Any":
    """A call for later. Unlike a lambda, it does not keep the caller's module in memory."""
    return lambda: function(*arguments)


class Collector:
    """Collects garbage just before the heap runs out, so that no long step has to.

    The heap fills from the bottom, so a new object's address tells how full it is; asking `gc`
    takes milliseconds. Where the heap is in pieces, MicroPython is left to collect by itself.
    """

    def __init__(self) -> None:
        self._top = _BOTTOM + gc.mem_free() + gc.mem_alloc()
        self._limit = self._top - _STEP_GARBAGE_BYTES
        self._looked_ms = time.ticks_ms()
        self._pause_ms = self._spare_bytes = self._collections = 0

    def collect_if_due(self) -> bool:
        now_ms = time.ticks_ms()
        if 0 <= time.ticks_diff(now_ms, self._looked_ms) < self._pause_ms:
            return False
        self._looked_ms, self._pause_ms = now_ms, _LOOK_EVERY_MS  # looking makes garbage too
        if not self._limit < _open_space() < self._top:
            return False
        self._collect()
        return True

    def _collect(self) -> None:
        recount = self._collections % _RECOUNT_EVERY == 0
        self._collections += 1
        gc.collect()
        if recount:
            self._spare_bytes = gc.mem_free() // _SPARE_SHARE
        spare_bytes = self._spare_bytes
        self._limit = self._top - min(spare_bytes, _STEP_GARBAGE_BYTES)
        self._pause_ms = _SHORTEST_CYCLE_MS
        if _open_space() > self._limit - spare_bytes:
            # Judged by an old count, it may only be that the heap has shrunk.
            self._pause_ms = _FUTILE_MS if recount else _SHORTEST_CYCLE_MS
            self._collections = 0


def _open_space() -> int:
    """The address at which it begins."""
    return id((None,) * _MARKER_WORDS)

"""Single keys from the terminal, with no Enter and no echo."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

ReadKeys = Callable[[float], str]
"""Waits up to so many seconds for keys, and returns those typed."""

if sys.platform == "win32":
    import msvcrt

    def is_available() -> bool:
        return sys.stdin is not None and sys.stdin.isatty()

    @contextmanager
    def keys() -> Iterator[ReadKeys]:
        def read(timeout_s: float) -> str:
            time.sleep(timeout_s)
            return msvcrt.getwch() if msvcrt.kbhit() else ""

        yield read

else:
    import select
    import termios
    import tty

    def is_available() -> bool:
        """False too for a background job, which would be stopped for touching the terminal."""
        try:
            return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
        except (AttributeError, OSError, ValueError):
            return False

    @contextmanager
    def keys() -> Iterator[ReadKeys]:
        terminal = sys.stdin.fileno()

        def read(timeout_s: float) -> str:
            ready = select.select([terminal], [], [], timeout_s)[0]
            return os.read(terminal, 64).decode(errors="ignore") if ready else ""

        saved = termios.tcgetattr(terminal)
        try:
            tty.setcbreak(terminal, termios.TCSANOW)
            yield read
        finally:
            termios.tcsetattr(terminal, termios.TCSAFLUSH, saved)

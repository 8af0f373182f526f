"""A bar on stderr that appears only once the work proves long."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_QUIET_S = 1.0  # a short replay never pays for importing rich


class Progress:
    """Over a batch of files. The bar is gone between them, so that text can be printed."""

    def __init__(self, files: int, visible: bool) -> None:
        self._files = files
        self._done = 0
        self._visible = visible
        self._due_s = time.monotonic() + _QUIET_S

    @contextmanager
    def file(self, name: str) -> Iterator[Callable[[float], None]]:
        """Gives a function to call with the fraction of this file that is done."""
        label = name if self._files == 1 else f"{name} ({self._done + 1} of {self._files})"
        move_bar = None
        with ExitStack() as stack:

            def show(fraction: float) -> None:
                nonlocal move_bar
                if self._visible and time.monotonic() >= self._due_s:
                    share = (self._done + fraction) / self._files
                    move_bar = move_bar or stack.enter_context(_bar(label, share))
                    move_bar(share)

            try:
                yield show
            finally:
                self._done += 1


@contextmanager
def _bar(label: str, share: float) -> Iterator[Callable[[float], None]]:
    from rich import console, progress

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task(label, total=1)
    bar.update(task, completed=share)
    with bar:
        yield lambda share: bar.update(task, completed=share)

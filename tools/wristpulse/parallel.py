"""Long work over many items: on every core, with a progress bar on a terminal."""

import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from typing import TypeVar

from rich.console import Console
from rich.progress import track

Item = TypeVar("Item")
Result = TypeVar("Result")


def parallel_map(
    work: Callable[[Item], Result], items: Sequence[Item], label: str, jobs: int | None = None
) -> list[Result]:
    jobs = min(jobs or os.cpu_count() or 1, len(items))
    with ExitStack() as stack:
        if jobs > 1:
            pool = ProcessPoolExecutor(jobs)
            stack.callback(pool.shutdown, cancel_futures=True)
        results = pool.map(work, items) if jobs > 1 else map(work, items)
        if sys.stderr.isatty():
            console = Console(stderr=True)
            return list(track(results, label, len(items), console=console, transient=True))
        return list(results)

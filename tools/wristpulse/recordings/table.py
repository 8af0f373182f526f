"""What every file format is reduced to, before its columns have a meaning."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np


@dataclass
class Table:
    """Numbers, one row a sample, with NaN for a cell that holds none."""

    names: list[str] | None  # as the file spells them, if it does
    head: np.ndarray  # the first rows, from which everything is inferred
    rest: Iterator[np.ndarray]
    clock_columns: frozenset[int]  # written as a time of day, and given here in seconds
    fraction_read: Callable[[], float]

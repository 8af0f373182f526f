"""Recordings with references: `ID.csv.gz` beside `ID.ref.csv`, and perhaps `ID.beats.csv`."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wristpulse.errors import UserError

_REFERENCE = ".ref.csv"
_SIGNALS = (".csv.gz", ".csv")
# Public sets that mix activities are reported in parts, as their published figures are.
_PARTS: dict[str, dict[str, tuple[str, ...]]] = {
    "galaxyppg": {
        "still": ("baseline", "meditation", "screenreading", "adaptation"),
        "tasks": ("tsst", "typing", "rest", "standing"),
        "exercise": ("walking", "jogging", "running"),
    },
    "spc2015": {"train": ("train_",), "test": ("test_",)},
}

Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Case:
    name: str
    group: str
    signal: Path

    @property
    def data_set(self) -> str:
        return self.signal.resolve().parent.name

    def reference(self) -> Columns:
        return _read_columns(self.signal.with_name(self.name + _REFERENCE))

    def true_beats_s(self) -> np.ndarray | None:
        path = self.signal.with_name(self.name + ".beats.csv")
        return _read_columns(path)["t_s"] if path.is_file() else None


def find_cases(folder: Path) -> list[Case]:
    """Every recording in the folder, or in the folders below it, that has a reference."""
    if not folder.is_dir():
        raise UserError(f"{folder}: no such folder; name one that holds recordings")
    cases = []
    for reference in sorted(folder.rglob("*" + _REFERENCE)):
        name = reference.name.removesuffix(_REFERENCE)
        signals = [path for end in _SIGNALS if (path := reference.with_name(name + end)).is_file()]
        if signals:
            cases.append(Case(name, _group(reference.resolve().parent.name, name), signals[0]))
    if not cases:
        raise UserError(f"{folder}: no recording has a reference; put ID.ref.csv beside ID.csv.gz")
    return cases


def _group(data_set: str, name: str) -> str:
    for part, words in _PARTS.get(data_set, {}).items():
        if any(word in name for word in words):
            return f"{data_set} {part}"
    return data_set


def _read_columns(path: Path) -> Columns:
    """Empty cells are NaN."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            header, *rows = [row for row in csv.reader(file) if "".join(row).strip()] or [[]]
        names = [name.strip().lower() for name in header]
        cells = [[float(cell) if cell.strip() else math.nan for cell in row] for row in rows]
        table = np.array(cells).reshape(len(rows), len(names))
    except (OSError, ValueError, csv.Error) as error:
        raise UserError(f"{path}: {error}; save it as numbers separated by commas") from error
    if "t_s" not in names:
        raise UserError(f"{path}: it has no t_s column; start it with a header such as t_s,hr_bpm")
    return dict(zip(names, table.T, strict=True))

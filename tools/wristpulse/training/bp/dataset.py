"""A folder of recordings with pressure references, as stretches like those the watch takes."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from firmware.vitals.block import RATE_HZ, RAW_LIGHT
from firmware.vitals.profile import Profile
from wristpulse.errors import UserError
from wristpulse.recordings.columns import find_layout
from wristpulse.recordings.resample import resample_whole
from wristpulse.recordings.text_table import read_text_table

_STRETCH_SAMPLES = 4 * RATE_HZ
_PLAUSIBLE_MMHG = (15, 300)


@dataclass(frozen=True)
class Stretch:
    """The wave that ends at one reference row."""

    recording: str
    subject: str
    profile: Profile
    wave: np.ndarray
    pressure_mmhg: tuple[float, float]


def load(folder: Path) -> list[Stretch]:
    """Every reference row that has both pressures, in order of recording and time."""
    stretches = []
    subjects = folder / "subjects.csv"
    for row in _read_rows(subjects, ("recording", "subject")):
        name = row["recording"]
        profile = Profile(
            age_years=_number(subjects, row, "age"),
            sex=row["sex"].upper() if row.get("sex", "").upper() in ("F", "M") else None,
            height_cm=_number(subjects, row, "height_cm"),
            weight_kg=_number(subjects, row, "weight_kg"),
        )
        references = _read_references(folder / f"{name}.ref.csv")
        wave = _read_wave(folder, name)
        for t_s, pressure_mmhg in references:
            end = max(0, round(t_s * RATE_HZ) + 1)
            stretch = wave[max(0, end - _STRETCH_SAMPLES) : end]
            stretches.append(Stretch(name, row["subject"], profile, stretch, pressure_mmhg))
    if not stretches:
        raise UserError(f"{folder}: no reference row has sbp_mmhg and dbp_mmhg; fill them in")
    return stretches


def _read_references(path: Path) -> list[tuple[float, tuple[float, float]]]:
    columns = ("t_s", "sbp_mmhg", "dbp_mmhg")
    references = []
    for row in _read_rows(path, columns):
        t_s, sbp, dbp = (_number(path, row, column) for column in columns)
        if t_s is None or sbp is None or dbp is None:
            continue
        if not _PLAUSIBLE_MMHG[0] <= dbp < sbp <= _PLAUSIBLE_MMHG[1]:
            raise UserError(f"{path}: {sbp:g}/{dbp:g} is no pressure in mmHg; mend that row")
        references.append((t_s, (sbp, dbp)))
    return sorted(references)


def _read_wave(folder: Path, name: str) -> np.ndarray:
    """The recording's first light channel at the pipeline's rate, rising with the pulse."""
    path = folder / f"{name}.csv"
    if not path.exists():
        path = folder / f"{name}.csv.gz"
    try:
        table = read_text_table(path)
        layout = find_layout(table, None, [])
    except UserError as error:
        raise UserError(f"{path}: {error}") from error
    channel, column = next(iter(layout.light.items()))
    mend = "training needs rising times in a column t_s, and no gaps; mend or unlist it"
    if layout.time is None:
        raise UserError(f"{path}: no time column; {mend}")
    rows = np.vstack([table.head, *table.rest])
    t_s, values = rows[:, layout.time], rows[:, column]
    if len(rows) < 2 or not (np.all(np.diff(t_s) > 0) and np.isfinite(values).all()):
        raise UserError(f"{path}: samples are missing or out of order; {mend}")
    try:
        return resample_whole(t_s, -values if channel in RAW_LIGHT else values)
    except ValueError as error:
        raise UserError(f"{path}: {error}; {mend}") from error


def _read_rows(path: Path, columns: tuple[str, ...]) -> list[dict[str, str]]:
    mend = f"it must be a CSV file with the columns {', '.join(columns)}"
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            reader = csv.DictReader(file, restval="")
            missing = [column for column in columns if column not in (reader.fieldnames or ())]
            if missing:
                raise UserError(f"{path}: no column {missing[0]}; {mend}")
            return list(reader)
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}; {mend}") from error
    except (UnicodeDecodeError, csv.Error) as error:
        raise UserError(f"{path}: unreadable ({error}); {mend}") from error


def _number(path: Path, row: dict[str, str], column: str) -> float | None:
    text = row.get(column, "").strip()
    try:
        value = float(text or "nan")
    except ValueError:
        raise UserError(f"{path}: {column} is {text!r}; give a number or leave it empty") from None
    return value if math.isfinite(value) else None

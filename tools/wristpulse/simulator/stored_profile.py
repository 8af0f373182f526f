"""Puts settings and a pressure model where a board that boots from this folder finds them."""

from collections.abc import Mapping
from pathlib import Path

from firmware.storage import model_file, settings


def store(flash_dir: Path, values: Mapping[str, object]) -> None:
    changes = dict(values)
    path = flash_dir / settings.PATH
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(model := changes.pop("pressure_model", None), bytes):
        (flash_dir / model_file.PATH).write_bytes(model)
    if changes:
        settings.Settings(path.as_posix()).update(**changes)

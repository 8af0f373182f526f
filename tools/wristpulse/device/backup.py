"""Keeping the user's files on the PC while a new MicroPython image may wipe the flash."""

import zipfile
from datetime import datetime
from pathlib import Path

from platformdirs import user_data_path

from wristpulse.device.connection import SCRATCH_FILE, Connection, digest
from wristpulse.device.install import MANIFEST_FILE, is_ours, read_manifest
from wristpulse.errors import UserError

FORMAT = b"wristpulse backup 1"
_PENDING = ".pending.zip"  # not yet restored; the next flash of the same board does that


def backup_folder() -> Path:
    return user_data_path("wristpulse", appauthor=False) / "backups"


def back_up(connection: Connection, unique_id: str) -> Path | None:
    """Save every file that flashing would not bring back. None if there is no such file."""
    present = connection.list_files()
    manifest = read_manifest(connection, present)
    contents = {
        path: connection.read_file(path)
        for path, file in present.items()
        if path not in (MANIFEST_FILE, SCRATCH_FILE) and not is_ours(path, file, manifest)
    }
    if not contents:
        return None
    archive = backup_folder() / f"{unique_id}-{datetime.now():%Y%m%d-%H%M%S-%f}{_PENDING}"
    partial = archive.with_suffix(".part")
    try:
        archive.parent.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as zipped:
            zipped.comment = FORMAT
            for path, content in contents.items():
                zipped.writestr(path, content)
        partial.replace(archive)
    except OSError as error:
        raise UserError(
            f"cannot save a backup in {archive.parent} ({error.strerror}), so the board was left "
            "as it is; make that folder writable"
        ) from error
    return archive


def pending_backups(unique_id: str) -> list[Path]:
    """This board's backups that were never restored, newest first."""
    return sorted(backup_folder().glob(f"{unique_id}-*{_PENDING}"), reverse=True)


def restore(connection: Connection, archive: Path) -> tuple[Path, list[str]]:
    """Put back the files that the board lacks.

    Returns where the backup now lies, and the files left alone because the board has others.
    """
    try:
        with zipfile.ZipFile(archive) as zipped:
            contents = {path: zipped.read(path) for path in zipped.namelist()}
    except (OSError, zipfile.BadZipFile) as error:
        raise UserError(f"cannot read the backup {archive} ({error}); move it away") from error
    present = connection.list_files(contents)
    differing = [path for path in present if present[path].digest != digest(contents[path])]
    # A fresh ESP32 writes its own boot.py, which must not displace the user's.
    for path, content in contents.items():
        if path not in present or (path == "boot.py" and path in differing):
            connection.write_file(path, content)
    kept = archive.replace(archive.with_name(archive.name.removesuffix(_PENDING) + ".zip"))
    return kept, [path for path in differing if path != "boot.py"]

"""A Pico's flash with today's firmware on it. Copying is slow, so the last result is kept."""

import contextlib
import hashlib
import os
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

from wristpulse.device.bundle import build_bundle
from wristpulse.device.flash import Progress, update
from wristpulse.device.target import Target
from wristpulse.emulator.pico import Pico
from wristpulse.emulator.port import connect
from wristpulse.emulator.speed import cache_folder

_FORMAT = 1  # part of each file's name
_MEMBER = "flash.bin"


def flashed_content(
    image: Path,
    target: Target,
    say: Callable[[str], None] = lambda message: None,
    progress: Progress = lambda done_bytes, total_bytes: None,
) -> bytes:
    """The flash as `wristpulse flash` leaves it, before the firmware has stored anything."""
    blank = Pico(image).save_flash()
    path = cache_folder() / f"v{_FORMAT}-{hashlib.sha256(blank).hexdigest()[:16]}.zip"
    wanted = _fingerprint(build_bundle(target))
    held, content = _load(path)
    if content is not None and held == wanted:
        return content
    pico = Pico(image, content)
    with connect(pico) as connection:
        bundle = update(connection, target, say, progress)
    content = pico.save_flash()
    _store(path, _fingerprint(bundle), content)
    return content


def _fingerprint(bundle: dict[str, bytes]) -> bytes:
    return hashlib.sha256(repr(sorted(bundle.items())).encode()).hexdigest().encode()


def _load(path: Path) -> tuple[bytes | None, bytes | None]:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment, archive.read(_MEMBER)
    except (OSError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
        return None, None


def _store(path: Path, fingerprint: bytes, content: bytes) -> None:
    partial = path.with_suffix(f".{os.getpid()}.part")
    with contextlib.suppress(OSError):  # without a cache the next run is only slower
        path.parent.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.comment = fingerprint
            archive.writestr(_MEMBER, content)
        partial.replace(path)

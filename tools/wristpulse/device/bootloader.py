"""Writing an image through a chip's own bootloader: a UF2 drive, or esptool."""

import contextlib
import glob
import os
import string
import subprocess
import sys
from pathlib import Path

from wristpulse.device.chips import Chip
from wristpulse.errors import UserError

ESP_BAUD_RATE = 460800
_MOUNT_PATTERNS = ("/media/*", "/media/*/*", "/run/media/*/*", "/Volumes/*", "/mnt/*")
_STDERR = 2


def uf2_drives(chip: Chip, folder: Path | None = None) -> list[Path]:
    """The mounted boot drives of this kind of chip; only `folder` is looked at, if given."""
    if folder:
        mounts = [folder]
    elif os.name == "nt":
        mounts = [Path(f"{letter}:/") for letter in string.ascii_uppercase[2:]]
    else:
        mounts = [Path(path) for pattern in _MOUNT_PATTERNS for path in glob.glob(pattern)]
    drives = []
    for mount in mounts:
        with contextlib.suppress(OSError):
            if f"Board-ID: {chip.uf2_board_id}".encode() in (mount / "INFO_UF2.TXT").read_bytes():
                drives.append(mount)
    return sorted(drives)


def write_uf2(image: Path, drive: Path) -> None:
    content = image.read_bytes()
    written = False
    try:
        with (drive / "firmware.uf2").open("wb") as file:
            file.write(content)
            file.flush()
            written = True
            os.fsync(file.fileno())
    except OSError as error:
        if not written:  # the drive vanishes with the last block, so a late error is no failure
            raise UserError(
                f"cannot write to {drive} ({error.strerror}); hold BOOTSEL while plugging the "
                "board in, and run this again"
            ) from error


def write_esp(image: Path, chip: Chip, port: str, erase: bool) -> None:
    command = [sys.executable, "-m", "esptool", "--chip", chip.name, "--port", port]
    command += ["--baud", str(ESP_BAUD_RATE), "write-flash", *(["--erase-all"] if erase else [])]
    command += [hex(chip.flash_offset), str(image.resolve())]
    if subprocess.run(command, stdout=_STDERR, check=False).returncode:
        raise UserError(
            "esptool could not write the image; hold BOOT while plugging the board in, "
            "and run this again"
        )

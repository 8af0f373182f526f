"""Replacing a board's MicroPython, from the backup to the first answer of the new one."""

import contextlib
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from wristpulse.device import bootloader, ports
from wristpulse.device.backup import back_up
from wristpulse.device.chips import ESPRESSIF_USB
from wristpulse.device.connection import Connection, NoAnswerError
from wristpulse.device.image_file import check_image
from wristpulse.device.runtime import ask_runtime, check_chip
from wristpulse.device.target import Target
from wristpulse.errors import UserError, require

REAPPEAR_WAIT_S = 60.0  # time enough to mount a drive or press RESET by hand
USB_SETTLE_S = 1.5  # the old port lingers for a moment after a reset
RETRY_S = 0.25

T = TypeVar("T")
Say = Callable[[str], None]


def reimage(
    target: Target, image: Path, port: str | None, drive: Path | None, say: Say
) -> Connection:
    """Install the image, and return a connection to it. The backup is left pending."""
    chip = target.chip
    check_image(image, target)
    if not chip.takes_uf2:
        require("esptool", "esp32")
    drives_before = bootloader.uf2_drives(chip, drive) if chip.takes_uf2 else []
    if port is None and not drives_before:
        try:
            port = ports.find_port(chip.usb_vendors)
        except ports.NoPortError:
            if not chip.takes_uf2:
                raise
    other_ports = set(ports.board_ports(chip.usb_vendors)) - {port}

    def current_port() -> str | None:
        """A board may come back under another name."""
        if port and "://" in port:
            return port
        found = sorted(set(ports.board_ports(chip.usb_vendors)) - other_ports)
        return found[0] if len(found) == 1 and port not in found else port

    backed_up = port is not None and _back_up_and_leave(target, port, say)
    if not backed_up:
        say("No MicroPython is running, so there is no backup; the board's files are not erased.")
    if chip.takes_uf2:
        ignored = drives_before if backed_up and not drive else []
        found = _wait_for_drive(target, drive, ignored, say)
        say(f"Writing {image} to {found}")
        bootloader.write_uf2(image, found)
    else:
        time.sleep(USB_SETTLE_S)
        bootloader.write_esp(image, chip, current_port() or str(port), erase=backed_up)

    say("Waiting for the new MicroPython; if nothing happens, reset the board.")
    time.sleep(USB_SETTLE_S)
    return _wait_for(
        lambda: _try_connecting(current_port()),
        "the image was written but the board did not come back; plug it in again and run this "
        "without --image, which also restores its files",
    )


def _back_up_and_leave(target: Target, port: str, say: Say) -> bool:
    """Save the user's files and enter the bootloader. False if no MicroPython answers."""
    with Connection.open(port) as connection:
        try:
            runtime = ask_runtime(connection)
        except NoAnswerError:
            return False
        check_chip(runtime, target)
        say(f"Backing up the files of {runtime}")
        if archive := back_up(connection, runtime.unique_id):
            say(f"Saved them in {archive}")
        # Behind a serial bridge, esptool resets the chip itself.
        if target.chip.takes_uf2 or port in ports.board_ports([ESPRESSIF_USB]):
            with contextlib.suppress(UserError):  # the port may vanish before the reply
                connection.launch("import machine;machine.bootloader()")
    return True


def _wait_for_drive(target: Target, folder: Path | None, ignored: list[Path], say: Say) -> Path:
    def look() -> list[Path]:
        return [each for each in bootloader.uf2_drives(target.chip, folder) if each not in ignored]

    name = target.chip.uf2_board_id
    if not look():
        say(f"Waiting for the drive {name}; if none appears, hold BOOTSEL and plug the board in.")
    drives = _wait_for(
        look,
        f"no drive {name} appeared; hold BOOTSEL while plugging the board in, mount the drive "
        "and name it with --drive",
    )
    if len(drives) > 1:
        names = ", ".join(map(str, drives))
        raise UserError(f"several boot drives are mounted ({names}); choose with --drive")
    return drives[0]


def _try_connecting(port: str | None) -> Connection | None:
    with contextlib.suppress(UserError), contextlib.ExitStack() as cleanup:
        if port:
            connection = cleanup.enter_context(Connection.open(port))
            connection.stop()
            cleanup.pop_all()
            return connection
    return None


def _wait_for(look: Callable[[], T | None], complaint: str) -> T:
    deadline = time.monotonic() + REAPPEAR_WAIT_S
    while not (found := look()):
        if time.monotonic() > deadline:
            raise UserError(complaint)
        time.sleep(RETRY_S)
    return found

"""Flashing, from a board that answers to a watch that runs."""

from collections.abc import Callable

from wristpulse.device import backup
from wristpulse.device.bundle import build_bundle, mpy_version
from wristpulse.device.connection import Connection
from wristpulse.device.console import Boot, restart_watch
from wristpulse.device.install import install
from wristpulse.device.runtime import ask_runtime, check_chip, check_micropython
from wristpulse.device.target import Target


def flash(
    connection: Connection,
    target: Target,
    say: Callable[[str], None],
    progress: Callable[[int, int], None] = lambda done_bytes, total_bytes: None,
) -> Boot:
    """Check the board, bring its files up to date and start the watch."""
    runtime = ask_runtime(connection)
    say(f"Found {runtime}")
    check_chip(runtime, target)
    check_micropython(runtime, target, mpy_version())
    bundle = build_bundle(target, runtime.architecture)

    for archive in backup.pending_backups(runtime.unique_id):
        kept, differing = backup.restore(connection, archive)
        say(f"Restored your files; a copy stays in {kept}")
        for path in differing:
            say(f"/{path} has changed since that backup, and was left as it is")

    changes = install(connection, bundle, progress)
    for path, new_path in changes.set_aside.items():
        say(f"Your /{path} was in the way, and is now /{new_path}")
    say(
        f"{len(changes.copied)} files copied and verified, {len(changes.unchanged)} unchanged, "
        f"{len(changes.removed)} removed"
    )
    return restart_watch(connection)

"""A mosquitto of our own on loopback, for the benchmark and the tests."""

import getpass
import shutil
import socket
import subprocess
import time
from pathlib import Path
from typing import Self

from wristpulse.errors import UserError

_START_S = 10


def find_mosquitto() -> str | None:
    return shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin:/usr/local/sbin")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


class Mosquitto:
    """settings: more lines of its configuration. It may be stopped and started again."""

    def __init__(self, folder: Path, *settings: str) -> None:
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self._configuration = folder / "mosquitto.conf"
        # Started by root, it would become a user who cannot read the folder.
        lines = (f"user {getpass.getuser()}", f"listener {self.port} 127.0.0.1", "log_dest none")
        self._configuration.write_text("\n".join([*lines, *settings, ""]))

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        if not (program := find_mosquitto()):
            raise UserError("this needs the MQTT broker mosquitto; install it")
        self._process = subprocess.Popen([program, "-c", self._configuration])
        end_s = time.monotonic() + _START_S
        while time.monotonic() < end_s and self._process.poll() is None:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return
            time.sleep(0.02)
        self.stop()
        raise UserError(f"mosquitto did not start; try: {program} -c {self._configuration}")

    def stop(self, *, crash: bool = False) -> None:
        (self._process.kill if crash else self._process.terminate)()
        self._process.wait()

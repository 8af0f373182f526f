"""The emulated Pico's console on loopback, for mpremote and `--port socket://...`."""

import select
import socket
import threading
import time
from typing import Self

from wristpulse.emulator.pico import Pico
from wristpulse.errors import UserError

_HOST = "127.0.0.1"  # the console runs any code, so it is never offered to the network
_SLICE_S = 0.002
_RECEIVE_BYTES = 4096
_SEND_WAIT_S = 5.0


class ConsoleServer:
    """Serves one client at a time. `with` runs the Pico on a thread: leave it alone meanwhile."""

    def __init__(self, pico: Pico, port: int = 0) -> None:
        try:
            self._listener = socket.create_server((_HOST, port))
        except (OSError, OverflowError) as error:
            raise UserError(f"cannot serve on port {port} ({error}); choose another") from error
        self.url = f"socket://{_HOST}:{self._listener.getsockname()[1]}"
        self._pico = pico
        self._client: socket.socket | None = None
        self._ending = threading.Event()
        self._thread = threading.Thread(target=self.serve, name="emulated Pico", daemon=True)

    def __enter__(self) -> Self:
        self._pico.wait_for_usb()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ending.set()
        self._thread.join()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def serve(self) -> None:
        """Run the Pico, no faster than real time, until interrupted."""
        try:
            while not self._ending.is_set():
                due_s = time.monotonic() + _SLICE_S
                self._pico.run(_SLICE_S)
                self._exchange(max(0.0, due_s - time.monotonic()))
        finally:
            self._hang_up()
            self._listener.close()

    def _exchange(self, wait_s: float) -> None:
        usb = self._pico.usb
        output = bytes(usb.received)
        usb.received.clear()
        try:
            if self._client and output:
                self._client.sendall(output)
            if not select.select([self._client or self._listener], [], [], wait_s)[0]:
                return
            if self._client is None:
                self._client = self._listener.accept()[0]
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
                self._client.settimeout(_SEND_WAIT_S)
            elif typed := self._client.recv(_RECEIVE_BYTES):
                usb.send(typed)
            else:
                self._hang_up()
        except OSError:
            self._hang_up()

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
        self._client = None

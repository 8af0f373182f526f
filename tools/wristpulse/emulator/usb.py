"""The PC's end of the emulated USB cable."""

from collections.abc import Callable
from typing import Any

from rp2040py.usb.cdc import USBCDC


class UsbHost(USBCDC):
    """A serial host that is silent until it has data.

    rp2040py's own offers an empty packet every 10 us, which keeps the guest from ever sleeping.
    """

    def __init__(self, controller: Any, on_event: Callable[[], None]) -> None:
        super().__init__(controller)
        self.received = bytearray()
        self._unsent = bytearray()
        self._room_bytes = 0  # of the packet that the guest waits for
        self._on_event = on_event
        self._answer_control = controller.on_endpoint_read
        controller.on_endpoint_read = self._guest_reads
        self.on_serial_data = self._guest_wrote
        self.on_device_connected = on_event

    def send(self, data: bytes) -> None:
        self._unsent += data
        self._deliver()

    def _guest_wrote(self, data: bytes | bytearray) -> None:
        self.received += data
        self._on_event()

    def _guest_reads(self, endpoint: int, size: int) -> None:
        if endpoint == self._out_endpoint:
            self._room_bytes = size
            self._deliver()
        else:
            self._answer_control(endpoint, size)

    def _deliver(self) -> None:
        if packet := self._unsent[: self._room_bytes]:
            del self._unsent[: len(packet)]
            self._room_bytes = 0
            self.usb.endpoint_read_done(self._out_endpoint, packet)

    def _on_controller_reset(self) -> None:
        super()._on_controller_reset()
        self._unsent.clear()
        self._room_bytes = 0

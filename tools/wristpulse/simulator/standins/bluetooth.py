"""`bluetooth`: a radio that nobody is near. The tests put a real stack behind it."""

import errno
import uuid
from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any

from wristpulse.simulator.standins.module import make_module

_SECURITY = {"bond", "mitm", "le_secure", "io"}
_ADVERTISEMENT_BYTES = 31


class UUID:
    def __init__(self, value: int | str) -> None:
        is_short = isinstance(value, int)
        self._bytes = (
            int(value).to_bytes(2, "little") if is_short else uuid.UUID(str(value)).bytes[::-1]
        )

    def __bytes__(self) -> bytes:
        return self._bytes


class Radio:
    """What `bluetooth.BLE()` returns. Without `can_pair` it is like a Pico W's."""

    def __init__(self, can_pair: bool, address: bytes = bytes.fromhex("020000003FA2")) -> None:
        self.can_pair = can_pair
        self.is_active = False
        self.settings: dict[str, Any] = {"mac": (0, address)}
        self.values: dict[int, bytes] = {}
        self.advertisement: tuple[bytes, bytes] | None = None
        self.handler: Callable[[int, tuple[Any, ...]], Any] | None = None

    def active(self, wanted: bool | None = None) -> bool:
        if wanted is not None:
            self.is_active, self.advertisement = wanted, None
        return self.is_active

    def config(self, name: str | None = None, **changes: Any) -> Any:
        if name:
            self._need_active()
            return self.settings[name]
        if _SECURITY & changes.keys() and not self.can_pair:
            raise ValueError("unknown config param")
        self.settings.update(changes)
        return None

    def irq(self, handler: Callable[[int, tuple[Any, ...]], Any] | None) -> None:
        self.handler = handler

    def gatts_register_services(
        self, services: Sequence[tuple[UUID, Sequence[tuple[UUID, int]]]]
    ) -> list[list[int]]:
        self._need_active()
        self.values = {}
        handles = []
        for _, characteristics in services:
            first = len(self.values) + 1
            handles.append(list(range(first, first + len(characteristics))))
            self.values.update(dict.fromkeys(handles[-1], b""))
        return handles

    def gatts_write(self, handle: int, data: bytes) -> None:
        self._need_active()
        if handle not in self.values:
            raise OSError(errno.EINVAL, "no such handle")
        self.values[handle] = bytes(data)

    def gap_advertise(
        self, interval_us: int | None, adv_data: bytes = b"", *, resp_data: bytes = b""
    ) -> None:
        self._need_active()
        if max(len(adv_data), len(resp_data)) > _ADVERTISEMENT_BYTES:
            raise OSError(errno.EINVAL, "too long")
        self.advertisement = None if interval_us is None else (adv_data, resp_data)

    def _need_active(self) -> None:
        if not self.is_active:
            raise OSError(errno.ENODEV, "the radio is off")


def make_bluetooth(radio: Radio) -> ModuleType:
    return make_module("bluetooth", BLE=lambda: radio, UUID=UUID)

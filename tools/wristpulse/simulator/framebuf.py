"""Stand-in for MicroPython's `framebuf`: the MONO_VLSB format and the calls the watch makes."""

import numpy as np
from numpy.typing import NDArray

MONO_VLSB = 0


class FrameBuffer:
    """Pixels kept in the caller's buffer, a byte to eight rows, lowest bit on top."""

    def __init__(
        self, buffer: bytearray | memoryview, width: int, height: int, format: int, /
    ) -> None:
        if format != MONO_VLSB:
            raise ValueError("invalid format")
        if memoryview(buffer).readonly:
            raise TypeError("object with buffer protocol required")
        pages = (height + 7) // 8
        if width < 1 or height < 1 or len(buffer) < pages * width:
            raise ValueError("the buffer does not hold a picture of that size")
        # Mangled names, because the real class leaves every attribute name to its subclasses.
        self.__bytes = np.frombuffer(buffer, np.uint8, pages * width).reshape(pages, width)
        self.__width = width
        self.__height = height

    def fill(self, colour: int, /) -> None:
        self.fill_rect(0, 0, self.__width, self.__height, colour)

    def fill_rect(self, x: int, y: int, width: int, height: int, colour: int, /) -> None:
        bits = self.__unpack()
        bits[self.__clip(x, y, width, height)] = bool(colour)
        self.__pack(bits)

    def hline(self, x: int, y: int, width: int, colour: int, /) -> None:
        self.fill_rect(x, y, width, 1, colour)

    def vline(self, x: int, y: int, height: int, colour: int, /) -> None:
        self.fill_rect(x, y, 1, height, colour)

    def pixel(self, x: int, y: int, colour: int | None = None, /) -> int | None:
        if colour is not None:
            self.fill_rect(x, y, 1, 1, colour)
        elif 0 <= x < self.__width and 0 <= y < self.__height:
            return int(self.__bytes[y >> 3, x]) >> (y & 7) & 1
        return None

    def blit(self, source: "FrameBuffer", x: int, y: int, key: int = -1, /) -> None:
        """Copy `source` to (x, y), leaving out its pixels of the colour `key`."""
        bits = self.__unpack()
        target = bits[self.__clip(x, y, source.__width, source.__height)]
        rows, columns = target.shape
        patch = source.__unpack()[max(-y, 0) :, max(-x, 0) :][:rows, :columns]
        np.copyto(target, patch, where=patch.astype(int) != key)
        self.__pack(bits)

    def __clip(self, x: int, y: int, width: int, height: int) -> tuple[slice, slice]:
        return (
            slice(max(y, 0), max(min(y + height, self.__height), 0)),
            slice(max(x, 0), max(min(x + width, self.__width), 0)),
        )

    def __unpack(self) -> NDArray[np.uint8]:
        return np.unpackbits(self.__bytes, axis=0, bitorder="little")

    def __pack(self, bits: NDArray[np.uint8]) -> None:
        self.__bytes[:] = np.packbits(bits, axis=0, bitorder="little")

"""`max30102.unpack_plain` as machine code. Where there is no viper, importing this fails."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    ptr8 = Any
    ptr32 = Any


@micropython.viper
def unpack(fifo: ptr8, counts: ptr32, start: int, samples: int, channels: int) -> object:
    at = 0
    sample = start
    while sample < start + samples:
        channel = 0
        while channel < channels:
            count = fifo[at] << 16 | fifo[at + 1] << 8 | fifo[at + 2]
            counts[channel * 50 + sample] = count & 0x3FFFF  # CHANNEL_SAMPLES and FULL_SCALE
            at += 3
            channel += 1
        sample += 1
    return None  # viper knows no `-> None`

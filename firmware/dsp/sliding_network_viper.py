"""`SlidingNetwork.run_plain` as machine code. Where there is no viper, importing this fails."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    ptr8 = Any
    ptr32 = Any


@micropython.viper
def run(buffer: ptr8, program: ptr32, work: ptr8, sums: ptr32) -> object:
    index = 0
    while index < program[1]:
        position = program[0] + index
        inputs = program[2]
        at = 4
        tap = 0
        while tap < inputs:
            work[tap] = buffer[program[at] + (position * program[at + 1] >> 1)]
            at += 2
            tap += 1
        source = 0
        total = 0
        layers = program[3]
        while layers:
            rows = program[at]
            shift = program[at + 1]
            at += 2
            target = 48 - source  # MOST_INPUTS: the halves of `work` take turns
            end = source + inputs
            row = 0
            while row < rows:
                total = program[at] << 5  # BIAS_STEP
                at += 1
                tap = source
                while tap < end:
                    total += program[at] * work[tap]
                    at += 1
                    tap += 1
                value = total >> shift
                work[target + row] = 0 if value < 0 else 255 if value > 255 else value
                row += 1
            source = target
            inputs = rows
            layers -= 1
        total += 0x800000  # _SUM_OFFSET
        sums[index] = 0 if total < 0 else 0x1000000 if total > 0x1000000 else total
        index += 1
    return None  # viper knows no `-> None`

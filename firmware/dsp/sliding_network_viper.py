"""`sliding_network_plain` as machine code. Where there is no viper, importing this fails."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    ptr8: Any
    ptr16: Any
    ptr32: Any


@micropython.viper
def run(word: ptr16, byte: ptr8, buffer: ptr8, sums: ptr32) -> object:
    """`word` starts at the program and `byte` at a work area. Only these two get registers."""
    program = word
    work = byte
    index = 0
    while index < program[1] - 0x8000:
        position = program[0] - 0x8000 + index
        inputs = program[2] - 0x8000
        word = ptr16(int(program) + 8)
        byte = work
        excess = 0  # the inputs' sum, which the weights' offset multiplies
        end = int(byte) + inputs
        while int(byte) < end:
            value = buffer[word[0] - 0x8000 + (position * (word[1] - 0x8000) >> 1)]
            byte[0] = value
            excess += value
            word = ptr16(int(word) + 4)
            byte = ptr8(int(byte) + 1)
        source = 0
        total = 0
        layers = program[3] - 0x8000
        while layers:
            byte[0] = byte[1] = byte[2] = 0  # so that a row may be taken in fours
            rows = word[0] - 0x8000
            shift = word[1] - 0x8000
            at = int(word) + 4
            end = int(work) + source + inputs
            offset = excess << 15
            excess = 0
            row = 0
            while row < rows:
                word = ptr16(at)
                byte = ptr8(end - inputs)
                total = (word[0] - 0x8000 << 5) - offset  # BIAS_STEP
                while int(byte) < end:
                    total += word[1] * byte[0] + word[2] * byte[1]
                    total += word[3] * byte[2] + word[4] * byte[3]
                    word = ptr16(int(word) + 8)
                    byte = ptr8(int(byte) + 4)
                value = total >> shift
                value = 0 if value < 0 else 255 if value > 255 else value
                work[52 - source + row] = value  # the halves of the work area take turns
                excess += value
                at += 2 * inputs + 2
                row += 1
            source = 52 - source
            inputs = rows
            word = ptr16(at)
            byte = ptr8(int(work) + source + rows)
            layers -= 1
        total += 0x800000  # SUM_LIMIT
        sums[index] = 0 if total < 0 else 0x1000000 if total > 0x1000000 else total
        index += 1
    return None  # viper knows no `-> None`

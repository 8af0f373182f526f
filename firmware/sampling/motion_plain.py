"""Interpolation of the accelerometer's samples, for builds that cannot run `motion_viper`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from firmware.dsp.arrays import Array


def interpolate(history: bytearray, out_g: "Array", plan: "array[int]", length: int) -> None:
    """Fill in `length` values at the start of each third of `out_g`: x, y and z.

    plan: the first position, the step and the last position allowed, in 4096ths of a sample;
    which byte of a value is the high one; g a count, in 2^-20.
    """
    for out in range(length):
        index, fraction = divmod(min(plan[0] + out * plan[1], plan[2]), 4096)
        for axis in range(3):
            first = (6 * index + 2 * axis + plan[3]) % len(history)
            second = (first + 6) % len(history)
            before = (history[first] ^ 128) << 8 | history[first ^ 1]
            after = (history[second] ^ 128) << 8 | history[second ^ 1]
            counts = before + ((after - before) * fraction >> 12) - 32768
            out_g[axis * len(out_g) // 3 + out] = counts * plan[4] / (1 << 20)

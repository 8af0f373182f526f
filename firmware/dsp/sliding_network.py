"""One small ReLU network, applied at every position of a buffer of bytes, in exact integers.

Its program is a list of integers:
    first position, position count, tap count, layer count
    for each tap: start, stride; its input is `buffer[start + position * stride // 2]`
    for each layer: rows, shift; for each row a bias in BIAS_STEPs and a weight for each input
A hidden layer gives `sum >> shift`, held to 0-255. The last has one row and gives its sum.
"""

from array import array

from firmware.dsp.arrays import floats, from_counts, np

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from firmware.dsp.arrays import Array

# With these limits every sum is exact in a 32-bit float too, so that both twins agree.
MOST_INPUTS = 48
WEIGHT_LIMIT = 1023
BIAS_STEP = 32
_HEADER = 4
_SUM_OFFSET = 1 << 23  # ulab reads unsigned integers only

_run_viper: "Callable[..., object] | None"
try:
    from firmware.dsp.sliding_network_viper import run as _run_viper
except (ImportError, SyntaxError, ValueError):  # this build cannot compile or load machine code
    _run_viper = None


class SlidingNetwork:
    def __init__(self, program: "Sequence[int]") -> None:
        self._program = array("i", program)
        self._work = bytearray(2 * MOST_INPUTS)
        self._sums = array("I", [0] * program[1])
        self._matrices: list[tuple[Array, Array, float]] = []
        self._indices: Array = None

    def run(self, buffer: "Array") -> "Array":
        """The last layer's sum at each position, within +-2^23. `buffer` is of uint8."""
        if _run_viper is None:
            return self.run_plain(buffer)
        _run_viper(buffer, self._program, self._work, self._sums)
        return from_counts(self._sums) - _SUM_OFFSET

    def run_plain(self, buffer: "Array") -> "Array":
        if not self._matrices:
            self._unpack()
        values = floats(np.take(buffer, self._indices)).reshape((-1, len(self._sums)))
        for weights, biases, scale in self._matrices:
            sums = np.dot(weights, values) + biases
            values = np.clip(np.floor(sums * scale), 0, 255)
        return np.clip(sums[0], -_SUM_OFFSET, _SUM_OFFSET)

    def _unpack(self) -> None:
        program = list(self._program)
        first, count, inputs, layers = program[:_HEADER]
        at = _HEADER + 2 * inputs
        self._indices = np.array(
            [
                program[tap] + position * program[tap + 1] // 2
                for tap in range(_HEADER, at, 2)
                for position in range(first, first + count)
            ],
            dtype=np.uint16,
        )
        for _ in range(layers):
            rows, shift = program[at : at + 2]
            start, at = at + 2, at + 2 + rows * (inputs + 1)
            table = floats(program[start:at]).reshape((rows, inputs + 1))
            biases = floats([[BIAS_STEP * bias] for bias in program[start : at : inputs + 1]])
            self._matrices.append((floats(table[:, 1:]), biases, 1 / (1 << shift)))
            inputs = rows

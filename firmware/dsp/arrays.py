"""The only seam between ulab and numpy. Arrays are 32-bit floats on both.

Use `np` only for what both have, and make arrays with the functions here.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Array = Any

try:
    from ulab import numpy as np
    from ulab import scipy as _scipy  # older builds cannot import from its submodules
    from ulab import utils as _utils

    FLOAT = np.float

    def sosfilt(sections: "Array", samples: "Array", state: "Array") -> "tuple[Array, Array]":
        """Run second-order sections over samples; return the output and the new state."""
        return _scipy.signal.sosfilt(sections, samples, zi=state)

    def magnitudes(samples: "Array") -> "Array":
        """The two-sided magnitude spectrum of a power-of-two number of samples."""
        return _utils.spectrogram(samples)

    def from_counts(counts: "Any") -> "Array":
        """Floats from a buffer of unsigned 32-bit integers, a type that ulab lacks."""
        return _utils.from_uint32_buffer(counts)

    def place(target: "Array", at: int, samples: "Array") -> None:
        """Copy floats that lie side by side. ulab's own slices are slow, and make more garbage."""
        memoryview(target)[at : at + len(samples)] = memoryview(samples)

    def slide(window: "Array", newest: "Array") -> None:
        """Drop the oldest samples of a window and `place` the newest at its end."""
        count, view = len(newest), memoryview(window)
        view[:-count] = view[count:]
        view[-count:] = memoryview(newest)

    def paired_magnitudes(first: "Array", second: "Array") -> "tuple[Array, Array]":
        """The lower halves of two `magnitudes` of like size, from one complex transform."""
        both = np.fft.fft(first + second * 1j)
        real, imaginary = np.real(both), np.imag(both)
        # A real wave's spectrum is its own mirror image, which tells the two apart.
        return _unmirrored(real, imaginary), _unmirrored(imaginary, real)

    def _unmirrored(even: "Array", odd: "Array") -> "Array":
        half = len(even) // 2
        along, across = even[1:half] + even[:half:-1], odd[1:half] - odd[:half:-1]
        along *= along
        across *= across
        along += across
        lengths = zeros(half)
        place(lengths, 1, np.sqrt(along))
        lengths *= 0.5
        lengths[0] = abs(even[0])
        return lengths

except ImportError:
    import numpy as np

    FLOAT = np.float32

    def sosfilt(sections: "Array", samples: "Array", state: "Array") -> "tuple[Array, Array]":
        # On blocks this short a plain loop beats scipy, whose import alone takes a second.
        values, states = samples.tolist(), state.tolist()
        for (b0, b1, b2, _, a1, a2), delays in zip(sections.tolist(), states):
            z1, z2 = delays
            for index, x in enumerate(values):
                values[index] = y = b0 * x + z1
                z1 = b1 * x - a1 * y + z2
                z2 = b2 * x - a2 * y
            delays[:] = z1, z2
        return floats(values), floats(states)

    def magnitudes(samples: "Array") -> "Array":
        return abs(np.fft.fft(samples))

    def from_counts(counts: "Any") -> "Array":
        return np.frombuffer(counts, dtype=np.uint32).astype(FLOAT)

    def place(target: "Array", at: int, samples: "Array") -> None:
        target[at : at + len(samples)] = samples

    def slide(window: "Array", newest: "Array") -> None:
        count = len(newest)
        window[:-count] = window[count:]
        window[-count:] = newest

    def paired_magnitudes(first: "Array", second: "Array") -> "tuple[Array, Array]":
        half = len(first) // 2
        return magnitudes(first)[:half], magnitudes(second)[:half]


def floats(values: "Any") -> "Array":
    """A new float array from a list, a list of lists or an array."""
    return np.array(values, dtype=FLOAT)


def zeros(shape: "int | tuple[int, int]") -> "Array":
    return np.zeros(shape, dtype=FLOAT)


def linspace(first: float, last: float, count: int) -> "Array":
    return np.linspace(first, last, count, dtype=FLOAT)

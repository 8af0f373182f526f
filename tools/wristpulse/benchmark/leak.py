"""Whether the free heap keeps falling once every window is full."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median

from wristpulse.benchmark.verdict import verdict
from wristpulse.device.target import find_target
from wristpulse.emulator.measure import WINDOWS_FULL_S, MeasuredWatch
from wristpulse.emulator.scenarios import SCENARIOS

_WATCHED_S = 120
_JITTER_KB = 1  # the live data differ by this much from one moment to another


def report(image: Path, seconds: int) -> Iterator[str]:
    """A shorter run than it needs is lengthened: windows that fill look just like a leak."""
    seconds = max(seconds, WINDOWS_FULL_S + _WATCHED_S)
    yield f"Heap from second {WINDOWS_FULL_S} to {seconds}, at rest with the live wave"
    run = MeasuredWatch(image, find_target("pico"), SCENARIOS["rest"](), {"screen": "on"})
    run.measure(seconds)
    free_kb = [each.free_bytes / 1024 for each in run.probe.collections]
    yield "Free, kB: " + " ".join(f"{kb:.1f}" for kb in free_kb)
    yield verdict("Its fall, kB", fall(free_kb), most=_JITTER_KB)


def fall(values: Sequence[float]) -> float:
    """From the first third to the last. Medians pass over a count taken in mid-calculation."""
    third = len(values) // 3
    return median(values[:third]) - median(values[-third:])

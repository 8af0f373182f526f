"""How fast `wristpulse replay` is on this PC, and how that scales."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from wristpulse.benchmark.samples import light_counts
from wristpulse.benchmark.verdict import verdict

_RATE_HZ = 100
_LONGER = 10
_LEAST_SPEED = 200
_SLACK = 1.2  # on "linear" and "flat"
# A child inherits its parent's peak memory, so a small process starts the one that is measured.
_MEASURE = """\
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


def report(seconds: int = 480) -> Iterator[str]:
    yield f"Replay of {seconds} s of red and infrared at {_RATE_HZ} Hz, in CPU time with start-up"
    counts = light_counts(seconds, _RATE_HZ)
    short_s, short_memory = _replay(counts)
    yield verdict("Times real time", seconds / short_s, least=_LEAST_SPEED)
    long_s, long_memory = _replay(np.tile(counts, (_LONGER, 1)))
    yield verdict(f"Time at {_LONGER} times the length", long_s / short_s, most=_LONGER * _SLACK)
    yield verdict(f"Memory at {_LONGER} times the length", long_memory / short_memory, most=_SLACK)


def _replay(counts: np.ndarray) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "worn.csv")
        table = np.column_stack([np.arange(len(counts)) / _RATE_HZ, counts])
        np.savetxt(path, table, "%.2f,%d,%d", header="t_s,red,ir", comments="")
        replay = [sys.executable, "-m", "wristpulse", "replay", str(path), "--format", "csv"]
        said = subprocess.check_output([sys.executable, "-c", _MEASURE, *replay], text=True)
    cpu_s, memory = map(float, said.split())
    return cpu_s, memory

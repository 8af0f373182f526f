"""The firmware's budgets, and what it takes of them."""

from collections.abc import Iterator
from pathlib import Path

from wristpulse.benchmark.verdict import verdict
from wristpulse.device.target import find_target
from wristpulse.emulator.measure import MeasuredWatch
from wristpulse.emulator.scenarios import SCENARIOS

_CPU_PCT = {("rest", "off"): 6, ("rest", "on"): 12, ("run", "off"): 10}
_FREE_HEAP_KB = 80
_STALL_MS = 50


def report(image: Path, seconds: int) -> Iterator[str]:
    yield f"Budgets at 125 MHz, {seconds} s a run"
    runs = []
    for (scenario, display), most_pct in _CPU_PCT.items():
        wearer = SCENARIOS[scenario]()
        run = MeasuredWatch(image, find_target("pico"), wearer, {"screen": display})
        runs.append(run.measure(seconds))
        yield verdict(f"CPU %: {scenario}, display {display}", runs[-1]["cpu_pct"], most=most_pct)
    free_kb = min(run["min_free_heap_kb"] for run in runs)
    yield verdict("Free heap, kB", free_kb, least=_FREE_HEAP_KB)
    yield verdict("Samples lost", sum(run["lost_samples"] for run in runs), most=0)
    yield verdict("Longest stall, ms", max(r["longest_stall_ms"] for r in runs), most=_STALL_MS)

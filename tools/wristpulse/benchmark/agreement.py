"""The same samples through the pipeline on the emulated Pico and under CPython."""

import json
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from firmware.vitals.block import RATE_HZ, Block
from firmware.vitals.pipeline import Pipeline
from wristpulse.benchmark.samples import light_counts
from wristpulse.benchmark.verdict import verdict
from wristpulse.device.target import find_target
from wristpulse.emulator.flashed import flashed_content
from wristpulse.emulator.pico import Pico
from wristpulse.emulator.port import Scripts
from wristpulse.recordings import open_recording

_LIMITS = {"hr_bpm": 1, "spo2_pct": 0.5, "sbp_mmhg": 1, "dbp_mmhg": 1}
_SCRIPT = """\
import json
from firmware.dsp.arrays import np, FLOAT
from firmware.vitals.block import Block
from firmware.vitals.pipeline import Pipeline
pipeline = Pipeline({channels})
with open('samples', 'rb') as file:
    for _ in range({seconds}):
        rows = [np.frombuffer(bytearray(file.read({size})), dtype=FLOAT) for _ in range({rows})]
        for reading in pipeline.push(Block(rows[:{lights}], rows[{lights}:] or None)):
            print(json.dumps([getattr(reading, name) for name in {names}]))
"""


def report(image: Path, seconds: int, recording: str | None) -> Iterator[str]:
    channels, samples = _samples(seconds, recording)
    seconds, lights = samples.shape[1] // RATE_HZ, len(channels)
    blocks = np.stack(np.split(samples[:, : seconds * RATE_HZ].astype("<f4"), seconds, axis=1))
    files = {"samples": blocks.tobytes(), "main.py": b""}
    pico = Pico(image, flashed_content(image, find_target("pico"), files=files))
    script = _SCRIPT.format(
        channels=channels,
        seconds=seconds,
        size=blocks[0, 0].nbytes,
        rows=len(samples),
        lights=lights,
        names=tuple(_LIMITS),
    )
    output = Scripts(pico).run(script, limit_s=10 + seconds).output
    on_pico = [json.loads(line) for line in output.splitlines()]
    pipeline = Pipeline(channels)
    on_pc = [
        reading
        for rows in blocks
        for reading in pipeline.push(Block(list(rows[:lights]), list(rows[lights:]) or None))
    ]
    moving = ", with acceleration" if len(samples) > lights else ""
    yield f"Emulated Pico against CPython: largest difference in {seconds} s{moving}"
    for column, (name, limit) in enumerate(_LIMITS.items()):
        pairs = [(a[column], getattr(b, name)) for a, b in zip(on_pico, on_pc, strict=True)]
        gaps = differences(pairs)
        what = f"{name}, {len(gaps)} readings"
        yield verdict(what, max(gaps), most=limit) if gaps else f"{what}: nothing to compare"


def differences(pairs: Sequence[tuple[Any, Any]]) -> list[float]:
    """A value that only one side gives is infinitely far off."""
    given = [pair for pair in pairs if pair != (None, None)]
    return [math.inf if a is None or b is None else abs(a - b) for a, b in given]


def _samples(seconds: int, path: str | None) -> tuple[tuple[str, ...], np.ndarray]:
    """The channels; and their rows, then those of acceleration if every block has it."""
    if path is None:
        return ("red", "ir"), light_counts(seconds, RATE_HZ).T
    recording = open_recording(path)
    blocks = [block for block in recording.blocks() if len(block)]
    joined = np.hstack([np.array(block.light) for block in blocks])
    if all(block.motion for block in blocks):
        joined = np.vstack([joined, np.hstack([np.array(block.motion) for block in blocks])])
    return tuple(recording.channels), joined[:, : seconds * RATE_HZ]

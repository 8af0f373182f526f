"""The size and speed of a day's report, from made-up readings: the pipeline does not run."""

import shutil
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from firmware.vitals.block import RATE_HZ
from firmware.vitals.reading import MOTION, OK, Reading
from wristpulse.benchmark.verdict import verdict
from wristpulse.errors import UserError, require
from wristpulse.recordings import Recording
from wristpulse.report import ReplayReport

_DAY_S = 86400
_LEVELS = {  # column: its level, and its scatter from second to second
    "hr_bpm": (70, 1.5),
    "spo2_pct": (96.5, 0.4),
    "sbp_mmhg": (122, 2),
    "dbp_mmhg": (78, 1.5),
    "rr_brpm": (14, 0.7),
    "rmssd_ms": (38, 2),
    "sdnn_ms": (55, 2),
    "perfusion_pct": (1.2, 0.05),
}
_SLOWEST_ZOOM_MS = """async () => {
  let slowest = 0;
  for (const action of [...Array(12).fill("in"), ...Array(12).fill("out")]) {
    const start = performance.now();
    document.querySelector(`.trends [data-do=${action}]`).click();
    await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
    slowest = Math.max(slowest, performance.now() - start);
  }
  return slowest;
}"""


def report() -> Iterator[str]:
    chromium = shutil.which("chromium")
    if not chromium:
        raise UserError("the report's speed is measured in chromium; install it")
    playwright = require("playwright.sync_api", "dev")
    yield "Report of 24 hours of made-up readings, in headless Chromium"
    with tempfile.TemporaryDirectory() as folder, playwright.sync_playwright() as driver:
        path = Path(folder, "day.html")
        tracemalloc.start()
        write_made_up_report(path, _DAY_S)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        yield verdict("Memory to write it, MB", peak_mb, most=30)
        yield verdict("Size, MB", path.stat().st_size / 1e6, most=8)
        page = driver.chromium.launch(executable_path=chromium).new_page()
        start_s = time.perf_counter()
        page.goto(path.as_uri())
        page.wait_for_selector("#section > :not([aria-busy])")
        yield verdict("Opened and drawn, s", time.perf_counter() - start_s, most=2)
        yield verdict("Slowest zoom, ms", page.evaluate(_SLOWEST_ZOOM_MS), most=200)


def write_made_up_report(path: Path, seconds: int) -> None:
    """A noisy pulse, with 40 s of motion every 30 min and a 30 s fall of SpO2 every 20 min."""
    recording = Recording(path.with_name("made-up.csv"), lambda: 0, [])
    recording.channels = ("red", "ir")
    page = ReplayReport(path, [recording.path])
    page.begin()
    random = np.random.default_rng(0)
    cycles = 0.0
    for second in range(seconds):
        reading = Reading(second + 1, MOTION if second % 1800 >= 1760 else OK)
        rate_hz = random.normal(70, 3) / 60
        phase = 2 * np.pi * (cycles + rate_hz * np.arange(RATE_HZ) / RATE_HZ)
        reading.wave = (
            0.8 * np.cos(phase) + 0.2 * np.cos(2 * phase) + random.normal(0, 0.02, RATE_HZ)
        )
        beats_s = []
        if reading.state == OK:
            drift = np.sin(second / 2000) + np.sin(second / 470) / 2
            for column, (level, scatter) in _LEVELS.items():
                setattr(reading, column, random.normal(level + 2 * scatter * drift, scatter))
            if 600 <= second % 1200 < 630:
                reading.spo2_pct = 88.0
            reading.bp_basis, reading.quality = "population", int(random.integers(85, 100))
            peaks = np.arange(np.ceil(cycles), cycles + rate_hz)
            beats_s = (second + (peaks - cycles) / rate_hz).tolist()
        cycles = (cycles + rate_hz) % 1
        page.add(reading, beats_s)
    page.end(recording, [])
    page.save()

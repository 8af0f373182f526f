"""From a reading's making to its card being drawn: publishers, mosquitto, monitor and Chromium."""

import asyncio
import bisect
import contextlib
import math
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from wristpulse.benchmark.mosquitto import Mosquitto
from wristpulse.benchmark.verdict import verdict
from wristpulse.errors import UserError, require
from wristpulse.monitor.hub import Hub
from wristpulse.monitor.message import Message
from wristpulse.monitor.mqtt_broker import find_broker
from wristpulse.monitor.mqtt_publisher import Publisher
from wristpulse.monitor.source import Outlet

_ROOMS, _WATCHES_A_ROOM = 10, 50
_TARGET_S = 2
_LAST_WAIT_S = 5
_ROUNDING_S = 0.002  # times travel as whole milliseconds
# Notes each card's reading once the frame that shows it has been drawn.
_NOTE_DRAWN = """() => {
  window.drawn = [];
  const last = new Map(), list = document.getElementById("cards");
  new MutationObserver(() => {
    const fresh = [...list.children].map(({ dataset }) => [dataset.watch, Number(dataset.unixS)])
      .filter(([watch, unixS]) => last.get(watch) !== unixS && last.set(watch, unixS));
    requestAnimationFrame(() => setTimeout(() => drawn.push([Date.now() / 1000, fresh])));
  }).observe(list, { subtree: true, childList: true, attributeFilter: ["data-unix-s"] });
}"""


class _Room:
    """Made-up watches, whose vitals wander so that the cards change and swap places."""

    def __init__(self, number: int, seconds: int) -> None:
        self._number, self._seconds = number, seconds
        self.made: list[tuple[str, float]] = []

    async def run(self, outlet: Outlet) -> None:
        chance, start_s = random.Random(self._number), time.monotonic()
        for index in range(self._seconds * _WATCHES_A_ROOM):
            await asyncio.sleep(start_s + index / _WATCHES_A_ROOM - time.monotonic())
            second, bed = divmod(index, _WATCHES_A_ROOM)
            message = Message(
                watch=f"{self._number}/{bed}",
                source="simulated",
                t_s=second,
                state="ok",
                hr_bpm=round(chance.gauss(55 + bed, 1.5), 1),
                spo2_pct=round(min(chance.gauss(98 - bed % 7, 0.4), 100), 1),
                rr_brpm=round(chance.gauss(13 + bed % 9, 0.7), 1),
            )
            self.made.append((message.watch, message.unix_s))
            outlet.reading(message)


def report(seconds: int) -> Iterator[str]:
    chromium = shutil.which("chromium")
    if not chromium:
        raise UserError("the monitor's speed is measured in chromium; install it")
    playwright = require("playwright.sync_api", "dev")
    yield f"{_ROOMS * _WATCHES_A_ROOM} made-up watches for {seconds} s, by mosquitto to Chromium"
    rooms = [_Room(number, seconds) for number in range(_ROOMS)]
    with (
        tempfile.TemporaryDirectory() as folder,
        Mosquitto(Path(folder), "allow_anonymous true") as broker,
        subscribed_page(broker.url) as url,
        playwright.sync_playwright() as driver,
        ThreadPoolExecutor() as threads,  # Playwright's event loop has this thread
    ):
        page = driver.chromium.launch(executable_path=chromium).new_page()
        page.goto(url)
        page.evaluate(_NOTE_DRAWN)
        threads.submit(asyncio.run, _publish(rooms, broker.url)).result()
        time.sleep(_LAST_WAIT_S)
        frames = page.evaluate("drawn")
    delays_s = delays([made for room in rooms for made in room.made], frames)
    yield verdict("Readings never drawn", delays_s.count(math.inf), most=0)
    yield verdict("Reading to drawn card, median, s", float(np.median(delays_s)), most=_TARGET_S)
    yield verdict("Reading to drawn card, slowest, s", max(delays_s), most=_TARGET_S)


def delays(
    made: list[tuple[str, float]], frames: list[tuple[float, list[tuple[str, float]]]]
) -> list[float]:
    """For each reading, until its card first showed it or a newer one."""
    shown = defaultdict(list)
    for drawn_s, cards in frames:
        for watch, unix_s in cards:
            shown[watch].append((unix_s, drawn_s))
    found = []
    for watch, unix_s in made:
        at = bisect.bisect(shown[watch], (unix_s - _ROUNDING_S, 0))
        found.append(shown[watch][at][1] - unix_s if at < len(shown[watch]) else math.inf)
    return found


async def _publish(rooms: list[_Room], url: str) -> None:
    await asyncio.gather(*(Hub([room], [Publisher(find_broker(url))]).run() for room in rooms))


@contextlib.contextmanager
def subscribed_page(broker_url: str) -> Iterator[str]:
    options = ["monitor", "--subscribe", broker_url, "--http-port", "0"]
    command = [sys.executable, "-m", "wristpulse", *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as monitor:
        try:
            said = ""
            for line in monitor.stderr or ():
                said += line
                if "Connected" in said and "The page is at " in said:
                    break
            else:
                raise UserError(f"the monitor did not start: {said.strip()}")
            yield said.partition("The page is at ")[2].split()[0]
        finally:
            monitor.terminate()

"""The mirror's readings in replay's writers."""

import asyncio
from pathlib import Path
from types import SimpleNamespace
from typing import TextIO, cast

from firmware.vitals.reading import COLUMNS, Reading
from wristpulse.monitor.message import Message
from wristpulse.monitor.source import Outlet
from wristpulse.replay.rows import WRITERS

SOURCE = "camera"


class Rows:
    """Also a sink. JSON lines name their source, so that an export does not call it a watch."""

    def __init__(self, stream: TextIO, form: str, with_temperature: bool = False) -> None:
        self._stream = stream
        more = ("skin_c",) * with_temperature + ("source",) * (form == "jsonl")
        self._writer = WRITERS[form](stream, more=more)
        self._writer.begin()

    def take(self, reading: Reading | Message) -> None:
        values = {name: getattr(reading, name) for name in (*COLUMNS, "skin_c")}
        self._writer.write(cast(Reading, SimpleNamespace(**values, source=SOURCE)), Path())
        self._stream.flush()

    async def run(self, outlet: Outlet) -> None:
        await asyncio.Event().wait()

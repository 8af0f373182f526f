"""The sink of `--jsonl`."""

from typing import TextIO

from wristpulse.monitor.message import Message
from wristpulse.monitor.source import Outlet


class JsonLines:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def take(self, message: Message) -> None:
        print(message.to_json(), file=self._stream, flush=True)

    async def run(self, outlet: Outlet) -> None:
        """Each line is flushed as it comes, so there is nothing to do."""

"""What a source of readings and a sink for them must do. All run in one asyncio loop."""

from typing import Protocol

from wristpulse.monitor.message import Message


class Outlet(Protocol):
    """Where a source delivers. Any thread may call it, and it never waits."""

    def reading(self, message: Message) -> None: ...

    def lost(self, watch: str, source: str, reason: str) -> None:
        """A watch cannot be reached. Its card says why, until its next reading."""

    def notice(self, topic: str, text: str | None) -> None:
        """Trouble that is no one watch's, for stderr and the page; None ends that topic's."""


class Source(Protocol):
    async def run(self, outlet: Outlet) -> None:
        """Deliver until cancelled, reconnecting as needed. A UserError ends the monitor."""


class Sink(Protocol):
    def take(self, message: Message) -> None:
        """Called in the loop for each reading, so it must not wait."""

    async def run(self, outlet: Outlet) -> None:
        """Work until cancelled, which is after the sources have ended; then flush and close."""

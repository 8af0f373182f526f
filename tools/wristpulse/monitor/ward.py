"""Every wearer's card, in the order of urgency."""

import time
from collections.abc import Callable, Mapping
from typing import Any

from wristpulse.monitor import trend
from wristpulse.monitor.card import Card, urgency
from wristpulse.monitor.message import Message

MOST_CARDS = 2000


def _steady_s() -> float:
    """Unlike `monotonic` on Linux, it counts while the PC is suspended."""
    clock = getattr(time, "CLOCK_BOOTTIME", None)
    return time.monotonic() if clock is None else time.clock_gettime(clock)


class Ward:
    """An `Outlet` that remembers. A watch in `names` has a card even if it never speaks."""

    def __init__(
        self, names: Mapping[str, str] | None = None, clock: Callable[[], float] = _steady_s
    ) -> None:
        self._clock = clock
        self._cards = {watch: Card(watch, name) for watch, name in (names or {}).items()}
        self._notices: dict[str, str] = {}

    def reading(self, message: Message) -> None:
        if card := self._card(message.watch, message.source):
            card.take(message, self._clock(), max(0.0, time.time() - message.unix_s))

    def lost(self, watch: str, source: str, reason: str) -> None:
        if card := self._card(watch, source):
            card.loss = reason

    def notice(self, topic: str, text: str | None) -> None:
        if text is None:
            self._notices.pop(topic, None)
        else:
            self._notices[topic] = text

    def view(self, with_trends: bool = False) -> dict[str, Any]:
        now_s = self._clock()
        view: dict[str, Any] = {
            "cards": sorted((card.view(now_s) for card in self._cards.values()), key=urgency),
            "notices": list(self._notices.values()),
        }
        if with_trends:
            view["trend_step_s"] = trend.STEP_S
            view["trends"] = [(watch, card.trends(now_s)) for watch, card in self._cards.items()]
        return view

    def _card(self, watch: str, source: str) -> Card | None:
        if watch not in self._cards:
            if len(self._cards) >= MOST_CARDS:
                self.notice("full", f"some watches are not shown: a page holds {MOST_CARDS}")
                return None
            self._cards[watch] = Card(watch, source=source)
        return self._cards[watch]

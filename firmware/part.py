"""What plugs into the main loop."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.vitals.reading import Reading

IDLE_MS = 60_000


class Part:
    """Override what the part needs. Each call must be short; one that raises harms no other part.

    name: what the error log calls it.
    fault: what is wrong with it just now, for the console; or None.
    """

    name = "part"
    fault: str | None = None

    def start(self) -> None:
        """Sampling has begun."""

    def show(self, reading: "Reading") -> None:
        """Take this second's reading."""

    def press(self, kind: int) -> None:
        """Take a press of the button, `SHORT` or `LONG`."""

    def tick(self, now_ms: int) -> int:
        """Work a little; return the ms until the next call. Also follows `show` and `press`."""
        return IDLE_MS

    def close(self) -> None:
        """The firmware is stopping."""

"""All that stays in memory of Bluetooth while it is off, on a board that has a radio."""

from firmware.part import IDLE_MS, Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.guarded_face import GuardedFace
    from firmware.radio.server import Server
    from firmware.sampling.source import Source
    from firmware.vitals.reading import Reading


class Switch(Part):
    """`firmware.radio.control` fills it in, and turns it on and off.

    secure: the port can pair, so clients must.
    server: None while the radio is off.
    """

    name = "bluetooth"
    server: "Server | None" = None
    keeps_awake = False
    face: "GuardedFace"
    source: "Source"
    model: str
    secure: bool
    with_pressure: bool

    def show(self, reading: "Reading") -> None:
        if self.server:
            self.server.show(reading)

    def tick(self, now_ms: int) -> int:
        return self.server.tick() if self.server else IDLE_MS

    def close(self) -> None:
        server, self.server, self.keeps_awake = self.server, None, False
        if server:
            server.close()


SWITCH = Switch()

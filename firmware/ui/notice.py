"""What a screen shows in place of a value: why there is none, and what to do."""

from firmware.ui import fonts
from firmware.ui.text import Field
from firmware.vitals import reading as states

STARTING = "starting"
STALE = "stale"

# State: letter in fonts.PICTURES, headline, two lines of advice.
NOTICES = {
    STARTING: ("h", "wristpulse", "Starting up", ""),
    STALE: ("!", "No readings", "If this lasts,", "restart the watch"),
    states.OK: ("t", "Measuring", "Waiting for a", "steady, clear pulse"),
    states.SETTLING: ("t", "Measuring", "Keep still for", "a few seconds"),
    states.NO_CONTACT: ("w", "No contact", "Wear the sensor", "against your skin"),
    states.MOTION: ("m", "Hold still", "Rest your arm", "for a moment"),
    states.WEAK_PULSE: ("h", "Weak pulse", "Warm your hand,", "adjust the strap"),
    states.SATURATED: ("s", "Too much light", "Shade the sensor,", "tighten the strap"),
    states.GAP: ("t", "Signal lost", "Samples missed,", "measuring again"),
    states.SENSOR_FAULT: ("!", "Sensor fault", "Check the wires", "to the sensor"),
}


def fields(state: str) -> "list[Field]":
    picture, headline, first, second = NOTICES.get(state) or ("!", "No reading", state, "")
    return [
        Field(1, 17, fonts.PICTURES, picture),
        Field(33, 15, fonts.BOLD, headline),
        Field(33, 27, fonts.TEXT, first),
        Field(33, 37, fonts.TEXT, second),
    ]

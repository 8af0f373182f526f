"""A recording through the firmware's pipeline, and the forms that its readings are given in."""

from wristpulse.replay.playback import Replay

__all__ = ["Replay"]

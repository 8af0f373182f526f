"""Why a calibration may find no reading on a watch that is worn well."""

from wristpulse.device.channel import Channel


def rest_advice(channel: Channel) -> str:
    """A sentence to follow such a failure; empty if the sensor never rests."""
    mode = channel.ask("settings.list").get("mode")
    if mode in (None, "continuous"):
        return ""
    return (
        f". In {mode} mode the sensor mostly rests: first press the button three times,"
        " which keeps it measuring for 90 s"
    )

"""What tells a pulse from a lamp or a swinging arm, whose cycles look alike too."""

import math

from firmware.dsp.arrays import np

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.dsp.arrays import Array
    from firmware.vitals.channel import Channel

UNKNOWN, BLOOD, NOT_BLOOD, LAMP = range(4)

# Of the slope: blood comes fast and leaves slowly.
_LEAST_SKEW = 0.4
_LEAST_SKEW_NOISELESS = 0.25  # it is noise that skews a wave by chance
_SAME_EDGES = 0.05  # a lamp's square wave has one more rise than fall now and then
_COLOURS_DIFFER = 0.12
_SAME_WAVE = 0.97  # correlation
_SAME_COUNTS = 0.005
_SLOPE_SAMPLES = 5  # has a null where 60 Hz mains lands


def shows_blood(channel: "Channel", colours: "list[Channel]", noiseless: bool) -> bool:
    """Blood at about 80 % also changes both colours alike, so there the shape decides."""
    verdict = by_colours(colours)
    return verdict == BLOOD or (verdict != LAMP and _has_pulse_shape(channel, noiseless))


def by_colours(colours: "list[Channel]") -> int:
    """A lamp adds the same counts to red and infrared, and motion the same share."""
    if not (colours and colours[0].has_level and colours[1].has_level):
        return UNKNOWN
    red, infrared = _slope(colours[0]), _slope(colours[1])
    shared, infrared_power = float(np.dot(red, infrared)), float(np.dot(infrared, infrared))
    if shared <= _SAME_WAVE * math.sqrt(np.dot(red, red)) * math.sqrt(infrared_power):
        return UNKNOWN
    counts = shared / infrared_power
    if abs(counts - 1) < _SAME_COUNTS:
        return LAMP
    share = counts * colours[1].level / colours[0].level
    if abs(share - 1) <= _COLOURS_DIFFER:
        return NOT_BLOOD
    return BLOOD if abs(counts - 1) > _COLOURS_DIFFER else UNKNOWN


def _has_pulse_shape(channel: "Channel", noiseless: bool) -> bool:
    slope = _slope(channel)
    square = slope * slope
    skew = float(np.dot(square, slope)) / len(slope) / (float(np.mean(square)) ** 1.5 + 1e-30)
    rise, fall = float(np.max(slope)), -float(np.min(slope))
    if abs(rise - fall) < _SAME_EDGES * (rise + fall):
        return False
    upside_down = skew <= -_LEAST_SKEW and not channel.has_level  # as such a wave may be saved
    return upside_down or skew >= (_LEAST_SKEW_NOISELESS if noiseless else _LEAST_SKEW)


def _slope(channel: "Channel") -> "Array":
    slope = channel.unfiltered[_SLOPE_SAMPLES:] - channel.unfiltered[:-_SLOPE_SAMPLES]
    return slope - np.mean(slope)

"""What tells a pulse from a lamp or a swinging arm, whose cycles look alike too."""

import math

from firmware.dsp.arrays import np

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.dsp.arrays import Array
    from firmware.vitals.channel import Channel

LEAST_SKEW = 0.4  # of the slope: blood comes fast and leaves slowly
COLOURS_DIFFER = 0.12
SAME_WAVE = 0.97  # correlation
SAME_COUNTS = 0.005
_SLOPE_SAMPLES = 5  # has a null where 60 Hz mains lands


def shows_blood(channel: "Channel", colours: "list[Channel]") -> bool:
    """`colours` is red and infrared, or empty."""
    if colours and colours[0].has_level and colours[1].has_level:
        red, infrared = _slope(colours[0]), _slope(colours[1])
        shared, infrared_power = float(np.dot(red, infrared)), float(np.dot(infrared, infrared))
        if shared > SAME_WAVE * math.sqrt(np.dot(red, red)) * math.sqrt(infrared_power):
            # A lamp adds the same counts to both colours, and motion the same share.
            counts = shared / infrared_power
            share = counts * colours[1].level / colours[0].level
            if abs(counts - 1) < SAME_COUNTS:
                return False
            if min(abs(counts - 1), abs(share - 1)) > COLOURS_DIFFER:
                return True
    slope = _slope(channel)
    square = slope * slope
    skew = float(np.dot(square, slope)) / len(slope) / (float(np.mean(square)) ** 1.5 + 1e-30)
    return (skew if channel.has_level else abs(skew)) >= LEAST_SKEW


def _slope(channel: "Channel") -> "Array":
    slope = channel.unfiltered[_SLOPE_SAMPLES:] - channel.unfiltered[:-_SLOPE_SAMPLES]
    return slope - np.mean(slope)

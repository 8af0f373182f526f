"""Motion changes red and infrared by the same share, which pulls R towards 1: about 80 %.

These two signs of it need no accelerometer, and a true fall of saturation shows neither.
"""

import math

from firmware.dsp.arrays import np
from firmware.vitals.block import RATE_HZ

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.vitals.channel import Channel

_HEALTHY_RATIO = 0.54  # about 94.5 %
_MOST_UNSHARED = 0.14  # what is left of red when infrared is taken out, over infrared; RMS
_LEAST_RISE = 0.05
_BEYOND_MOTION_RATIO = 1.15
_EXPLAINED = 0.6  # of the rise
_FOLLOW = 0.19  # a ratio; they come every 2 s, and every second while suspect
_SETTLED = 3
_FORGET_AFTER_S = 600
_SAMPLES = 4 * RATE_HZ


class HypoxiaGuard:
    def __init__(self) -> None:
        self._ratio = self._power = 0.0  # of the ratios that passed
        self._passed = self._suspect_s = 0

    def suspects(self, ratio: float, power: float, colours: "tuple[Channel, Channel]") -> bool:
        """Take the newest R, and the power of the infrared pulse that it came from."""
        if ratio > _HEALTHY_RATIO and (self._grew_with(ratio, power) or _is_mixed(*colours)):
            self._suspect_s += 1
            if self._suspect_s > _FORGET_AFTER_S:
                self._passed = self._suspect_s = 0
            return True
        self._suspect_s = 0
        self._passed = min(self._passed + 1, _SETTLED)
        follow = _FOLLOW if self._passed == _SETTLED else 1
        self._ratio += (ratio - self._ratio) * follow
        self._power += (power - self._power) * follow
        return False

    def _grew_with(self, ratio: float, power: float) -> bool:
        """Whether the wave has grown by about as much as motion needs, to raise R so far."""
        rise = ratio - self._ratio
        if self._passed < _SETTLED or rise < _LEAST_RISE or ratio > _BEYOND_MOTION_RATIO:
            return False
        return (
            power > self._power
            and (1 - self._power / power) * (1 - self._ratio) > _EXPLAINED * rise
        )


def _is_mixed(red: "Channel", infrared: "Channel") -> bool:
    """Blood alone gives both colours one wave; blood and motion give two."""
    x, y = red.rise[-_SAMPLES:], infrared.rise[-_SAMPLES:]
    power = float(np.dot(y, y))
    slope = float(np.dot(x, y)) / power
    unshared = math.sqrt(max(0, float(np.dot(x, x)) / power - slope * slope))
    return unshared * infrared.level > _MOST_UNSHARED * red.level

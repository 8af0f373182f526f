"""Motion as the light shows it: a wave much taller than the pulse was when last clean."""

JOLT = 2.2  # of the calm height; the beat after a pause is up to about twice as tall
OVER = 1.7
_SWAMPED = 5
_SWAMPED_FOR_S = 6  # it stays in the tracker's window
_FOLLOW = 0.2  # a second
_ADOPT_AFTER_S = 10  # a taller wave that stays clean this long is a stronger pulse
_FORGET_AFTER_S = 600


class Jolts:
    """Nothing is a jolt until a clean pulse has given a height to compare with.

    swamped_s: for how much longer the pulse counts as buried in motion.
    """

    def __init__(self) -> None:
        self.moving = False
        self.swamped_s = 0
        self._calm_height = 0.0
        self._clean_s = self._unclean_s = 0

    def rescale(self, factor: float) -> None:
        self._calm_height *= factor

    def update(self, height: float, clean: bool) -> None:
        self._clean_s = self._clean_s + 1 if clean else 0
        self._unclean_s = 0 if clean else self._unclean_s + 1
        if self._unclean_s > _FORGET_AFTER_S or (self.moving and self._clean_s >= _ADOPT_AFTER_S):
            self._calm_height = 0.0
        calm = self._calm_height
        self.moving = calm > 0 and height > (OVER if self.moving else JOLT) * calm
        if calm and height > _SWAMPED * calm:
            self.swamped_s = _SWAMPED_FOR_S
        elif self.swamped_s:
            self.swamped_s -= 1
        if clean and not self.moving:
            self._calm_height = calm + _FOLLOW * (height - calm) if calm else height

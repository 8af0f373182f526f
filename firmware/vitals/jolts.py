"""Motion as the light shows it: a wave much taller than the pulse was when last clean."""

JOLT = 2.2  # of the calm height; the beat after a pause is up to about twice as tall
OVER = 1.7
_SWAMPED, _SWAMPED_OVER = 5, 3
_FOLLOW = 0.2  # a second
_ADOPT_AFTER_S = 10  # a taller wave that stays clean this long is a stronger pulse
_FORGET_AFTER_S = 600


class Jolts:
    """`moving` and `swamped` are False until a clean pulse has given a height to compare with."""

    def __init__(self) -> None:
        self.moving = self.swamped = False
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
        self.swamped = calm > 0 and height > (_SWAMPED_OVER if self.swamped else _SWAMPED) * calm
        if clean and not self.moving:
            self._calm_height = calm + _FOLLOW * (height - calm) if calm else height

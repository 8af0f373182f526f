"""A hand on the chest: skin that appears below the face, and stays."""

from collections import deque

import cv2
import numpy as np

from wristpulse.mirror.face import FOREHEAD, Area, Face
from wristpulse.mirror.frames import Frame

CHEST: Area = (-0.2, 1.3, 1.2, 2.3)
HOLD_S = 2.0

_PX_A_FACE = 24
_LEAST_IN_VIEW = 0.2  # of the chest
_SAME_COLOUR = 0.045  # distance between shares of R, G and B, which shadow does not change
_SAME_BRIGHTNESS = 2.2  # as a factor, either way
_HAND = 0.14  # of the chest in view, beyond the skin that is always bare
_REMEMBERED_S = 20
_LAPSE_S = 0.3


class HandOnChest:
    """progress: 0 to 1. sees_chest: enough of it is in the picture."""

    def __init__(self) -> None:
        self.progress = 0.0
        self.sees_chest = False
        self._shares: deque[tuple[float, float]] = deque()
        self._since_s: float | None = None
        self._seen_s = 0.0
        self._spent = False

    def update(self, frame: Frame, face: Face | None) -> bool:
        """True once for each time that a hand has been held for HOLD_S."""
        share = _skin_share(frame.bgr, face) if face else None
        self.sees_chest = share is not None
        if share is not None and share - self._bare_share(frame.t_s, share) >= _HAND:
            self._seen_s = frame.t_s
            self._since_s = frame.t_s if self._since_s is None else self._since_s
        elif frame.t_s - self._seen_s > _LAPSE_S:
            self._since_s, self._spent = None, False
        held = 0 if self._since_s is None or self._spent else self._seen_s - self._since_s
        self.progress = min(1.0, held / HOLD_S)
        self._spent |= self.progress == 1
        return self.progress == 1

    def _bare_share(self, t_s: float, share: float) -> float:
        """An open collar or a beige shirt is there all the time, so it sets the least."""
        self._shares.append((t_s, share))
        while t_s - self._shares[0][0] > _REMEMBERED_S:
            self._shares.popleft()
        return min(share for _, share in self._shares)


def _skin_share(bgr: np.ndarray, face: Face) -> float | None:
    """Skin is what looks like this person's forehead, whatever their colour and the light's."""
    rows = face.corners(CHEST)[:, 1]
    in_view = min(1.0, (len(bgr) - rows.min()) / (rows.max() - rows.min()))
    if in_view < _LEAST_IN_VIEW:
        return None
    chest = face.cut_out(bgr, CHEST, _PX_A_FACE)
    chest = cv2.blur(chest[: round(in_view * len(chest))], (2, 2)) + 1
    skin = face.cut_out(bgr, FOREHEAD, _PX_A_FACE).mean(axis=(0, 1)) + 1
    brightness = chest.sum(axis=2)
    distance = np.linalg.norm(chest / brightness[..., None] - skin / skin.sum(), axis=2)
    as_bright = np.abs(np.log(brightness / skin.sum())) < np.log(_SAME_BRIGHTNESS)
    return float(np.mean((distance < _SAME_COLOUR) & as_bright))

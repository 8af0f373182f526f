"""Generated video of a face with a known pulse. It tests logic, and is no evidence of accuracy."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import cv2
import numpy as np

from wristpulse.mirror.frames import Frame

SKIN_BGR = (125, 150, 200)
_BLOOD_BGR = np.array([0.53, 0.77, 0.33]) / 0.77


def drawn_face() -> np.ndarray:
    """Nobody's portrait, 320 by 240, that the cascade takes for a face."""
    picture = np.full((480, 640, 3), (120, 110, 95), np.uint8)

    def oval(x: int, y: int, across: int, down: int, bgr: tuple[int, int, int]) -> None:
        cv2.ellipse(picture, (x, y), (across, down), 0, 0, 360, bgr, -1)

    oval(320, 480, 190, 200, (110, 70, 50))
    oval(320, 270, 34, 40, (100, 120, 165))
    oval(320, 135, 86, 100, (35, 40, 55))
    oval(320, 160, 74, 100, SKIN_BGR)
    for x in (289, 351):
        oval(x, 146, 23, 14, (90, 108, 150))
        oval(x, 130, 21, 4, (45, 55, 75))
        oval(x, 147, 14, 6, (170, 175, 185))
        oval(x, 147, 7, 7, (40, 35, 35))
    oval(320, 190, 16, 6, (80, 95, 140))
    oval(320, 218, 26, 7, (80, 80, 145))
    return cv2.resize(
        cv2.GaussianBlur(picture, (0, 0), 2), (320, 240), interpolation=cv2.INTER_AREA
    )


@dataclass(frozen=True)
class Scene:
    """Depths are shares of the light, and distances pixels of the portrait."""

    bpm: float = 72
    seconds: float = 12
    rate_hz: float = 30
    depth: float = 0.006
    brpm: float = 15
    breath_in: tuple[str, ...] = ()  # of: intervals, amplitude, colour, brightness, head
    drift: float = 0.08
    sway_px: float = 3
    sway_hz: float = 0.17
    light: float = 1
    lamp_bgr: tuple[float, float, float] = (0, 0, 0)
    lamp_hz: float = 1.3
    noise: float = 2  # counts
    scale: int = 1
    seed: int = 0
    portrait: np.ndarray = field(default_factory=drawn_face)

    def frames(self) -> Iterator[Frame]:
        still = cv2.resize(self.portrait, None, fx=self.scale, fy=self.scale).astype(np.float32)
        skin = cv2.inRange(cv2.cvtColor(self.portrait, cv2.COLOR_BGR2YCrCb), *_SKIN_YCRCB)
        size = still.shape[1::-1]
        on_skin = still * cv2.resize(skin, size)[..., None] / np.float32(255)
        random = np.random.default_rng(self.seed)
        noise = self.noise * random.standard_normal((2 * len(still), *still.shape[1:]), np.float32)
        noise = noise.ravel()
        for index in range(round(self.seconds * self.rate_hz)):
            t_s = index / self.rate_hz
            change, shift_px, light = self._at(t_s)
            picture = cv2.transform(still, np.diag(light))
            picture = cv2.add(picture, cv2.transform(on_skin, np.diag(light * change)))
            move = np.column_stack([np.eye(2), shift_px * self.scale])
            picture = cv2.warpAffine(picture, move, size, borderMode=cv2.BORDER_REPLICATE)
            start = random.integers(still.size)
            picture = picture + noise[start : start + still.size].reshape(still.shape)
            yield Frame(t_s, cv2.convertScaleAbs(np.maximum(picture, 0)))

    def save(self, path: Path) -> Path:
        """Lossless, as .avi or .mkv."""
        size = (self.portrait.shape[1] * self.scale, self.portrait.shape[0] * self.scale)
        writer = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*"HFYU"), self.rate_hz, size)
        for frame in self.frames():
            writer.write(frame.bgr)
        writer.release()
        return path

    def _at(self, t_s: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        def swing(hz: float) -> float:
            return float(np.sin(2 * np.pi * hz * t_s))

        def breath(mark: str) -> float:
            return swing(self.brpm / 60) if mark in self.breath_in else 0.0

        phase = 2 * np.pi * self.bpm / 60 * t_s + 0.04 * self.bpm / self.brpm * breath("intervals")
        blood = np.sin(phase) * (1 + 0.25 * breath("amplitude")) + 0.5 * breath("colour")
        change = -self.depth * blood * _BLOOD_BGR + 0.004 * breath("brightness")
        sway = self.sway_px * np.array([swing(self.sway_hz), 0.4 * swing(self.sway_hz)])
        light = 1 + self.drift * swing(0.04) + np.array(self.lamp_bgr) * swing(self.lamp_hz)
        return change, sway + np.array([0, 1.5 * breath("head")]), self.light * light


_SKIN_YCRCB = (np.array([50, 136, 77]), np.array([255, 180, 127]))

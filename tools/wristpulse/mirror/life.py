"""Whether a rhythm in the skin's colour is a heart's. This stands in for the watch's own test."""

import numpy as np

from firmware.vitals.block import RATE_HZ
from firmware.vitals.reading import MOTION
from wristpulse.mirror.methods import pos
from wristpulse.mirror.states import FLICKER, NO_PULSE
from wristpulse.mirror.traces import BACKGROUND, BLUE, GREEN, HEAD, RED, SKIN

_POINTS = 4096
_BPM = np.fft.rfftfreq(_POINTS, 1 / RATE_HZ) * 60
_BAND = (_BPM >= 36) & (_BPM <= 220)
_NEAR_BPM, _AROUND_BPM = 5, 55
# A peak's power over the band's median. Noise has chance peaks, so finding takes the more.
_FOUND, _KEPT = 20, 8
_NEARLY_STRONGEST = 0.8
_FAINTEST = 1e-4  # of the light
_LEAST_COLOUR = 0.15  # of the change in green: less is plain brightness
_MOST_RED, _MOST_BLUE = 1.0, 1.3  # likewise: blood darkens green most
_SHARED = 0.6  # of the skin's change: a background that has this much is lit by the cause
_LAMP_DEPTH = 2e-3
_NODDING = 4e-3  # face widths; the heartbeat's own recoil is smaller
_RESTLESS = 0.012  # likewise, RMS within the pulse's band


class Evidence:
    """The spectra of the last seconds of the trace, from those seconds within the pulse's band."""

    def __init__(self, band: np.ndarray) -> None:
        self._restless = float(np.hypot(*band[:, HEAD].std(axis=0))) > _RESTLESS
        window = np.kaiser(len(band), 3)
        waves = np.column_stack([band, pos(band[:, SKIN], band[:, SKIN])])
        waves = (waves - waves.mean(axis=0)) * window[:, None]
        spectra = np.abs(np.fft.rfft(waves, _POINTS, axis=0))[_BAND] * 2 / window.sum()
        self._skin, self._colour = spectra[:, SKIN], spectra[:, -1]
        self._background = np.linalg.norm(spectra[:, BACKGROUND], axis=1)
        self._head = np.linalg.norm(spectra[:, HEAD], axis=1)

    @property
    def strongest_bpm(self) -> float:
        return float(_BPM[_BAND][np.argmax(self._colour)])

    def objection(self, bpm: float | None, keeping: bool) -> str | None:
        """Why this rate, or else the colour's strongest, is no pulse; None if it is one."""
        near = np.abs(_BPM[_BAND] - bpm) <= _NEAR_BPM if bpm else True
        at = int(np.argmax(self._colour * near))
        if self._is_blood(at, _KEPT if keeping else _FOUND):
            return MOTION if self._nods(at) else FLICKER if self._is_shared(at) else None
        if self._restless or self._nods(int(np.argmax(self._background))):
            return MOTION
        return FLICKER if self._has_lamp() else NO_PULSE

    def _is_blood(self, at: int, least_prominence: float) -> bool:
        skin, colour = self._skin[at], self._colour[at]
        return bool(
            _prominence(self._colour, at) >= least_prominence
            and colour >= _NEARLY_STRONGEST * self._colour.max()
            and colour >= max(_FAINTEST, _LEAST_COLOUR * skin[GREEN])
            and skin[RED] < _MOST_RED * skin[GREEN]
            and skin[BLUE] < _MOST_BLUE * skin[GREEN]
        )

    def _nods(self, at: int) -> bool:
        return bool(self._head[at] > _NODDING and _prominence(self._head, at) > _KEPT)

    def _is_shared(self, at: int) -> bool:
        deep = self._background[at] > _SHARED * np.linalg.norm(self._skin[at])
        leads = self._background[at] > _SHARED * self._background.max()  # unlike a sway's ripples
        return bool(deep and leads and _prominence(self._background, at) > _KEPT)

    def _has_lamp(self) -> bool:
        for light in (self._background, self._skin[:, RED]):
            at = int(np.argmax(light))
            is_peak = _BPM[_BAND][at] > _BPM[_BAND][0] + _NEAR_BPM  # or the flank of a drift
            if is_peak and light[at] > _LAMP_DEPTH and _prominence(light, at) > 2 * _FOUND:
                return True
        return False


def _prominence(spectrum: np.ndarray, at: int) -> float:
    """Compression's noise is strongest at slow rates, so the peak's own surroundings count too."""
    around = spectrum[np.abs(_BPM[_BAND] - _BPM[_BAND][at]) < _AROUND_BPM]
    return float(spectrum[at] / max(np.median(spectrum), np.median(around), 1e-12)) ** 2

"""Seconds of the trace through the firmware's pipeline, and what a camera may show of them."""

import numpy as np

from firmware.dsp.filters import Filter, high_pass, low_pass
from firmware.vitals.block import RATE_HZ, Block
from firmware.vitals.channel import BAND_LOW_HZ
from firmware.vitals.pipeline import Pipeline
from firmware.vitals.profile import Profile
from firmware.vitals.reading import MOTION, OK, SETTLING, WEAK_PULSE, Reading
from wristpulse.mirror.breath import BASELINES
from wristpulse.mirror.life import Evidence
from wristpulse.mirror.methods import Method
from wristpulse.mirror.traces import COLUMNS, SKIN

FIRST_READING_S = 8
_HIGHEST_HZ = 4.0  # above it, a camera's wave is only noise
_CORNER, _CORNER_SLACK, _FOLLOW_FROM_S = 2.3, 0.2, 2  # the low-pass, in multiples of the pulse
_STEEP_QS, _RUN_IN_S = (0.541, 1.307), 4  # Butterworth
_METHOD_S, _EVIDENCE_S, _BASELINE_S = 10, 12, 30
_BASELINES_FROM_S = 46  # of pulse; by then the pulse's own marks of breathing have had their say
_KEEP_S = 4  # a pulse that was shown this lately needs less evidence
_CLEAN_QUALITY, _CLEAN_S = 99, 45  # even beats, for as long as the variability needs
_CLEAN_NOISE = 0.1  # of the wave's RMS; more would add over about 15 ms to the RMSSD


class CameraVitals:
    """One unbroken stretch of one face. Give `read` each second."""

    def __init__(self, method: Method) -> None:
        self._method = method
        sections = [high_pass(BAND_LOW_HZ, RATE_HZ), low_pass(_HIGHEST_HZ, RATE_HZ)]
        self._filters = [Filter(sections) for _ in range(COLUMNS)]
        self._trace = self._band = np.empty((0, COLUMNS))
        self._origin: np.ndarray | None = None
        self._pulse = _Feed()
        self._baselines = [(baseline, _Feed()) for baseline in BASELINES]
        self._seconds = self._pulse_s = self._clean_s = 0
        self._unshown_s = _KEEP_S
        self._corner_hz = _HIGHEST_HZ

    def read(self, trace: np.ndarray, t_s: int) -> Reading:
        self._remember(trace)
        colours, band = (_last(each, _METHOD_S)[:, SKIN] for each in (self._trace, self._band))
        wave = self._method(colours, band)
        evidence = Evidence(self._band)
        self._follow(evidence.strongest_bpm / 60)
        found = self._pulse.push(wave, self._corner_hz)
        size = float(np.std(self._method(band, band))) if self._seconds > 1 else 0.0
        breaths_brpm = [
            feed.push(wave, self._corner_hz, size * baseline(self._trace)).rr_brpm
            for baseline, feed in self._baselines
        ]
        self._pulse_s += found.hr_bpm is not None
        reading = Reading(t_s, self._state(found, evidence))
        is_clean = reading.state == OK and found.quality >= _CLEAN_QUALITY and _is_smooth(wave)
        self._clean_s = self._clean_s + 1 if is_clean else 0
        self._unshown_s = 0 if reading.state == OK else self._unshown_s + 1
        if reading.state != OK:
            return reading
        # Only these are copied: pressure and perfusion mean nothing from a camera.
        reading.hr_bpm, reading.quality = found.hr_bpm, found.quality
        reading.wave, reading.moving = found.wave, found.moving
        reading.rr_brpm = found.rr_brpm
        if found.rr_brpm is None and self._pulse_s >= _BASELINES_FROM_S:
            reading.rr_brpm = next(filter(None, breaths_brpm), None)
        if self._clean_s >= _CLEAN_S:
            reading.rmssd_ms, reading.sdnn_ms = found.rmssd_ms, found.sdnn_ms
        return reading

    def _remember(self, trace: np.ndarray) -> None:
        self._seconds += 1
        if self._origin is None:
            self._origin = trace[0]
        trace = trace - self._origin
        columns = trace.T.astype(np.float32)
        band = [each.run(column) for each, column in zip(self._filters, columns, strict=True)]
        self._trace = _last(np.vstack([self._trace, trace]), _BASELINE_S)
        self._band = _last(np.vstack([self._band, np.column_stack(band)]), _EVIDENCE_S)

    def _follow(self, pulse_hz: float) -> None:
        """Noise far above a slow pulse would hide its beats. Each move mistimes one, so few are made."""
        wanted_hz = min(_HIGHEST_HZ, _CORNER * pulse_hz)
        if (
            self._seconds >= _FOLLOW_FROM_S
            and abs(wanted_hz / self._corner_hz - 1) > _CORNER_SLACK
        ):
            self._corner_hz = wanted_hz

    def _state(self, found: Reading, evidence: Evidence) -> str:
        if self._seconds < FIRST_READING_S:
            return SETTLING
        objection = evidence.objection(found.hr_bpm, self._unshown_s < _KEEP_S)
        return objection or (found.state if found.state in (OK, MOTION) else WEAK_PULSE)


class _Feed:
    """A pipeline. Waves are fitted anew each second, so their changes are joined, not their values."""

    def __init__(self) -> None:
        self._pipeline = Pipeline(("ppg",), Profile(life_is_proven=True))
        self._changes = np.empty(0, np.float32)
        self._level = 0.0

    def push(
        self, wave: np.ndarray, corner_hz: float, baseline: np.ndarray | None = None
    ) -> Reading:
        changes = _last_changes(wave) + (0 if baseline is None else _last_changes(baseline))
        self._changes = _last(np.append(self._changes, changes), _RUN_IN_S)
        # Filtered from a few seconds back, as a filter that is retuned while it runs would ring.
        low = Filter([low_pass(corner_hz, RATE_HZ, q) for q in _STEEP_QS]).run(self._changes)
        second = self._level + np.cumsum(low[-RATE_HZ:], dtype=float)
        self._level = second[-1]
        (reading,) = self._pipeline.push(Block([second.astype(np.float32)]))
        return reading


def _last(rows: np.ndarray, seconds: int) -> np.ndarray:
    return rows[-seconds * RATE_HZ :]


def _last_changes(wave: np.ndarray) -> np.ndarray:
    return np.diff(wave, prepend=wave[0])[-RATE_HZ:]


def _is_smooth(wave: np.ndarray) -> bool:
    """Noise mistimes beats, and that would pass for variability. It is plain above the pulse."""
    power = np.abs(np.fft.rfft((wave - wave.mean()) * np.hanning(len(wave)))) ** 2
    hz = np.fft.rfftfreq(len(wave), 1 / RATE_HZ)
    inside = (hz > BAND_LOW_HZ) & (hz <= _HIGHEST_HZ)
    noise = np.median(power[(hz > _HIGHEST_HZ) & (hz <= 2 * _HIGHEST_HZ)]) * inside.sum()
    return bool(noise < _CLEAN_NOISE**2 * power[inside].sum())

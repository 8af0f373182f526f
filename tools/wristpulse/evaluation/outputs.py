"""What a method makes of a recording: ours, and the PC libraries that it is compared with."""

import importlib.util
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import cast

import numpy as np

from firmware.vitals.block import PLETH, RATE_HZ, Block
from firmware.vitals.profile import Profile
from firmware.vitals.pulse import PREFERRED
from firmware.vitals.reading import Reading
from wristpulse.evaluation.cases import Columns
from wristpulse.recordings import Recording, open_recording
from wristpulse.replay import Replay

OURS = "wristpulse"
_SCORED = ("t_s", "hr_bpm", "spo2_pct", "rr_brpm", "rmssd_ms", "quality")
_PEER_WINDOW_S = 8
_PEER_RATE_HZ = 100  # they time beats to the sample, so 50 Hz would hold them back
_PEER_BAND_HZ = (0.5, 8)


@dataclass(frozen=True)
class Output:
    columns: Columns  # one row a second, NaN for no reading
    beats_s: np.ndarray

    @staticmethod
    def of(seconds: Iterable[tuple[Reading, list[float]]]) -> "Output":
        rows, beats_s = [], []
        for reading, new_beats_s in seconds:
            rows.append([getattr(reading, name) for name in _SCORED])
            beats_s += new_beats_s
        table = np.array(rows, dtype=float).reshape(len(rows), len(_SCORED))
        return Output(dict(zip(_SCORED, table.T, strict=True)), np.array(beats_s))


class _WithoutMotion:
    """A recording as if no accelerometer were fitted."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording

    def __getattr__(self, name: str) -> object:
        return getattr(self._recording, name)

    def blocks(self) -> Iterator[Block]:
        for block in self._recording.blocks():
            block.motion = None
            yield block


def run_firmware(
    signal: Path, tracker_weights: bytes | None = None, accelerometer: bool = True
) -> Output:
    recording = open_recording(signal)
    if not accelerometer:
        recording = cast(Recording, _WithoutMotion(recording))
    return Output.of(Replay(recording, Profile(tracker_weights=tracker_weights)))


def _heartpy(wave: np.ndarray) -> np.ndarray:
    import heartpy

    band = heartpy.filter_signal(wave, _PEER_BAND_HZ, _PEER_RATE_HZ, filtertype="bandpass")
    found, _ = heartpy.process(heartpy.scale_data(band), _PEER_RATE_HZ, bpmmin=30, bpmmax=220)
    return np.array(found["peaklist"])


def _neurokit2(wave: np.ndarray) -> np.ndarray:
    import neurokit2

    clean = neurokit2.ppg_clean(wave, sampling_rate=_PEER_RATE_HZ)
    return np.array(neurokit2.ppg_findpeaks(clean, sampling_rate=_PEER_RATE_HZ)["PPG_Peaks"])


PEERS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "HeartPy": _heartpy,
    "NeuroKit2": _neurokit2,
}


def installed_peers() -> list[str]:
    return [name for name in PEERS if importlib.util.find_spec(name.lower())]


def run_peer(name: str, signal: Path) -> Output:
    """A peer sees the whole recording at once; its rate is that of the median interval."""
    wave, delay_s = pulse_wave(signal)
    t_s = np.arange(len(wave)) / RATE_HZ
    fine_s = np.arange(len(wave) * _PEER_RATE_HZ // RATE_HZ) / _PEER_RATE_HZ
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            beats_s = PEERS[name](np.interp(fine_s, t_s, wave)) / _PEER_RATE_HZ - delay_s
        except ImportError:
            raise
        except Exception:  # each has its own ways of finding no pulse
            beats_s = np.empty(0)
    seconds = np.arange(1.0, len(wave) // RATE_HZ + 2)
    rates_bpm = np.full(len(seconds), np.nan)
    for index, end_s in enumerate(seconds):
        intervals = np.diff(beats_s[(beats_s > end_s - _PEER_WINDOW_S) & (beats_s <= end_s)])
        if len(intervals):
            rates_bpm[index] = 60 / np.median(intervals)
    return Output({"t_s": seconds, "hr_bpm": rates_bpm}, beats_s)


def pulse_wave(signal: Path) -> tuple[np.ndarray, float]:
    """The recording's usual pulse channel at RATE_HZ, rising with the pulse; and its delay."""
    recording = open_recording(signal)
    name = min(recording.channels, key=PREFERRED.index)
    index = recording.channels.index(name)
    parts = [np.empty(0)]
    for block in recording.blocks():
        parts += [np.full(block.lost, parts[-1][-1] if len(parts[-1]) else 0), block.light[index]]
    wave = np.concatenate(parts)
    return (wave - wave[:1]) * (1 if name in PLETH else -1), recording.delay_s

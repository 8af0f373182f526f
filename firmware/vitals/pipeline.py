"""Blocks of samples in, one reading a second out."""

import math

from firmware.dsp.arrays import np
from firmware.vitals.beats import BeatDetector
from firmware.vitals.block import RATE_HZ
from firmware.vitals.channel import Channel
from firmware.vitals.heart_rate import beat_rate
from firmware.vitals.pressure import Pressure
from firmware.vitals.profile import PEAKS_TROUGHS, Profile
from firmware.vitals.reading import GAP, OK, SETTLING, WEAK_PULSE, Reading
from firmware.vitals.spo2 import Oximeter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from firmware.vitals.block import Block
    from firmware.vitals.pressure_calibration import Calibration

SETTLING_SECONDS = 7
SWITCH_MARGIN = 1.5
LEAST_LIKENESS = 0.75


class Pipeline:
    """The same samples give the same readings, however they are cut into blocks."""

    def __init__(
        self,
        channels: "tuple[str, ...]",
        profile: Profile | None = None,
        calibration: "Calibration | None" = None,
    ) -> None:
        self._profile = profile = profile or Profile()
        self._channels = [Channel(name) for name in channels]
        self._chosen = self._channels[0]
        self._detector = BeatDetector(profile.thresholds)
        named = {channel.name: channel for channel in self._channels}
        self._oximeter = None
        if "red" in named and "ir" in named:
            self._oximeter = Oximeter(named["red"], named["ir"], profile.spo2_curve)
        self._pressure = Pressure(profile, calibration)
        self._second = 0
        self._position = 0
        self._trouble: str | None = SETTLING
        self._settled_seconds = 0
        self._rate_hz: float = RATE_HZ

    @property
    def calibration(self) -> "Calibration | None":
        """The cuff calibration to store; a new object whenever it changes."""
        return self._pressure.calibration

    def push(self, block: "Block") -> list[Reading]:
        """Take a block, and return a reading for each second that it completes."""
        return [reading for reading in self.steps(block) if reading]

    def steps(self, block: "Block") -> "Iterator[Reading | None]":
        """Like `push`, but yield None between stages, so that the caller can do other work."""
        if block.lost:
            self._trouble = block.trouble or GAP
            yield from self._pass_time(block.lost)
        count = len(block)
        if not count:
            return
        self._rate_hz = block.rate_hz
        if block.trouble:
            self._trouble = block.trouble
            yield from self._pass_time(count)
            return
        if self._trouble:
            self._restart(block)
        elif block.gain_step:
            for channel, samples in zip(self._channels, block.light):
                channel.bridge_gain_step(float(samples[0]))
        start = 0
        while start < count:
            end = min(count, start + RATE_HZ - self._position)
            for channel, samples in zip(self._channels, block.light):
                channel.collect(self._position, samples[start:end])
            self._position += end - start
            start = end
            if self._position == RATE_HZ:
                self._position = 0
                self._second += 1
                yield from self._analyse()

    def _pass_time(self, samples: int) -> "Iterator[Reading]":
        seconds, self._position = divmod(self._position + samples, RATE_HZ)
        for _ in range(seconds):
            self._second += 1
            yield Reading(self._second, self._trouble or GAP)

    def _restart(self, block: "Block") -> None:
        self._trouble = None
        self._settled_seconds = 0
        for channel, samples in zip(self._channels, block.light):
            channel.restart(float(samples[0]))
        self._detector.reset()
        self._pressure.reset()
        if self._oximeter:
            self._oximeter.reset()

    def _choose_channel(self) -> None:
        best = max(self._channels, key=Channel.signal_to_noise)
        if best.signal_to_noise() > SWITCH_MARGIN * self._chosen.signal_to_noise():
            if self._chosen.power > 0:
                self._detector.rescale(math.sqrt(best.power / self._chosen.power))
            self._chosen = best

    def _analyse(self) -> "Iterator[Reading | None]":
        self._settled_seconds += 1
        for channel in self._channels:
            channel.filter_second()
        self._choose_channel()
        yield None
        second, chosen = self._second, self._chosen
        found = self._detector.update(second, chosen.rise)
        use_troughs = self._profile.beat_method == PEAKS_TROUGHS
        bpm, likeness = beat_rate(self._detector.beats, second, use_troughs)
        reading = Reading(
            second, SETTLING if self._settled_seconds <= SETTLING_SECONDS else WEAK_PULSE
        )
        reading.channel = chosen.name
        reading.quality = round(100 * max(0, likeness))
        reading.beats_ago_s = tuple(beat.age(second) / RATE_HZ for beat in found)
        high, low = float(np.max(chosen.band)), float(np.min(chosen.band))
        if high > low:
            reading.wave = (chosen.band[RATE_HZ:] - (high + low) / 2) * (2 / (high - low))
        if likeness >= LEAST_LIKENESS:
            reading.state = OK
            reading.hr_bpm = bpm * self._rate_hz / RATE_HZ
            if chosen.is_raw_light and chosen.level > 0:
                reading.perfusion_pct = 100 * (high - low) / chosen.level
        yield None
        if self._oximeter:
            self._oximeter.listen(reading.hr_bpm)
            if reading.hr_bpm:
                reading.ratio = self._oximeter.measure()
                if reading.ratio:
                    reading.spo2_pct = self._oximeter.saturation_pct(reading.ratio)
            else:
                self._oximeter.skip()
        pressure = self._pressure
        if reading.hr_bpm:
            if second % 5 == 0:
                yield None
                pressure.update(chosen.unfiltered, reading.hr_bpm)
            reading.sbp_mmhg, reading.dbp_mmhg = pressure.sbp_mmhg, pressure.dbp_mmhg
            reading.bp_basis = pressure.basis
        yield reading

"""Breathing rate from its three marks on the pulse: intervals, heights and baseline."""

from firmware.dsp.arrays import floats, linspace, np, zeros
from firmware.dsp.filters import Filter, low_pass
from firmware.dsp.windows import tukey
from firmware.vitals.block import RATE_HZ
from firmware.vitals.modulation import BINS, LENGTH, STEP, Modulation

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.dsp.arrays import Array
    from firmware.vitals.beats import Beat
    from firmware.vitals.channel import Channel
    from firmware.vitals.pulse import Pulse
    from firmware.vitals.reading import Reading

_BIN_BRPM = 60 * RATE_HZ / (STEP * LENGTH)
_FIRST_BIN = 2  # under the range, so that the flank of a slower wave is not taken for a peak
_LOWEST_BRPM = 5.5  # the range is 6-40; a reading at its edge may scatter
_HIGHEST_BRPM = 41
_LEAST_BEATS_A_BREATH = 1.6
_BASELINE = 2  # the modulations are intervals, heights and baseline, in this order
_WEIGHTS = (1, 0.5, 1)  # heights also follow the tone of the vessels
# Sampling alone ripples a pulse. These are swings of about 0.4 %, 2 % and 1 % of its height.
_LEAST_POWERS = (0.5, 18, 1000)
_DEEP = 9  # times the least power; a pulse's own side bands are shallower
_BASELINE_HZ = 0.7
_BASELINE_QS = (0.518, 0.707, 1.932)  # Butterworth, steep enough to keep the pulse out
_LEAST_LIKENESS = 0.7
_USUAL_WITHIN = 0.3
_SPECTRUM_EVERY_S = 4
_FOLLOW = 0.3  # of each new spectrum
_LEAST_EVIDENCE = 0.38  # the peak's shares beyond chance, summed over the modulations
_CONFIRMING_SHARE = 0.22
_FUNDAMENTAL = 0.5  # of the peak at twice its rate
_IMAGE = 0.25  # of a side band's peak
# Credit is seconds of steady pulse, less two for each second without one.
_FIRST_SPECTRUM_S = 16
_SHOWN_FROM_S = 40
_MOST_CREDIT_S = 60


class Breathing:
    """Takes one modulation's spectrum at a time, and shows the peak that they share."""

    name = "breathing"

    def __init__(self) -> None:
        self._window = tukey(LENGTH, 1)
        self._low_pass = Filter([low_pass(_BASELINE_HZ, 10, q) for q in _BASELINE_QS])
        self.reset()

    def reset(self) -> None:
        self._modulations = [Modulation() for _ in _WEIGHTS]
        self._shares = zeros((len(_WEIGHTS), BINS))  # of each one's power, averaged
        self._credit_s = self._turn = self._unconfirmed = 0
        self._brpm = self._origin = self._baseline = 0.0
        self._deep_baseline = False
        self._before: Beat | None = None
        self._channel_name = ""  # empty after a break

    def add_to(self, reading: "Reading", pulse: "Pulse") -> None:
        bpm = pulse.bpm
        if not (bpm and pulse.steady_s):
            self._skip()
            return
        if self._channel_name:  # the first beats after a break may date from within it
            self._add_beats(pulse.new_beats, 60 * RATE_HZ / bpm)
        if reading.t_s % 2 and pulse.steady_s > 1:  # two seconds cost little more than one
            self._add_baseline(pulse.channel)
        self._credit_s = min(self._credit_s + 1, _MOST_CREDIT_S)
        if self._credit_s >= _FIRST_SPECTRUM_S and not reading.t_s % _SPECTRUM_EVERY_S:
            self._brpm = self._rate_brpm(bpm / _BIN_BRPM, pulse.channel.height)
        if self._credit_s >= _SHOWN_FROM_S and _LOWEST_BRPM <= self._brpm <= _HIGHEST_BRPM:
            reading.rr_brpm = self._brpm * pulse.rate_hz / RATE_HZ

    def _skip(self) -> None:
        """A short break is bridged; a long one leaves nothing of the past."""
        if self._credit_s > 2:
            self._credit_s -= 2
            self._channel_name = ""
            for modulation in self._modulations:
                modulation.add(0, RATE_HZ)
        elif self._credit_s:
            self.reset()

    def _add_beats(self, beats: "list[Beat]", usual: float) -> None:
        intervals, heights, _ = self._modulations
        for beat in beats:
            before, interval = self._before, beat.interval
            clean = (beat.likeness or 0) >= _LEAST_LIKENESS
            clean = clean and abs(interval - usual) < _USUAL_WITHIN * usual
            longer = taller = 0.0
            if clean and before:
                longer = (interval - before.interval) / usual
                taller = 2 * (beat.height - before.height) / (beat.height + before.height)
            intervals.add(longer, interval)
            heights.add(taller, interval)
            self._before = beat if clean else None

    def _add_baseline(self, channel: "Channel") -> None:
        tenths = np.sum(channel.unfiltered[-2 * RATE_HZ :].reshape((20, RATE_HZ // 10)), axis=1)
        if channel.name != self._channel_name:
            self._channel_name, self._before = channel.name, None
            self._origin, self._baseline = float(np.mean(tenths)), 0.0
            self._low_pass.reset()
        tenths -= self._origin
        for baseline in np.sum(self._low_pass.run(tenths).reshape((4, 5)), axis=1).tolist():
            self._modulations[_BASELINE].add(baseline - self._baseline, STEP)
            self._baseline = baseline

    def _next_spectrum(self, end: int, height: float) -> "Array":
        """Average in the next modulation's shares of power below bin `end`, and return them."""
        turn = self._turn = (self._turn + 1) % len(_WEIGHTS)
        power = self._modulations[turn].power(self._window)
        # Changes stress a breath's harmonics and values stress drift; this lies half way.
        power[1:] = power[1:] / linspace(1, BINS - 1, BINS - 1)
        power[:_FIRST_BIN] = 0
        if end < BINS:
            power[end:] = 0  # there lie a slow pulse itself and its side bands
        total, least = float(np.sum(power)), float(_LEAST_POWERS[turn])
        if turn == _BASELINE:
            least *= height * height
            self._deep_baseline = total > _DEEP * least
        power *= 1 / total if total > least else 0
        average = self._shares[turn]
        average += (power - average) * _FOLLOW
        return power

    def _rate_brpm(self, pulse_bin: float, height: float) -> float:
        """0 unless a peak stands out, and one of the three newest spectra still has it."""
        end = min(BINS, int(pulse_bin / _LEAST_BEATS_A_BREATH) + 2)
        newest, shares = self._next_spectrum(end, height), self._shares
        # The sharper a spectrum, the more say it has.
        fused = np.dot(np.sum(shares * shares, axis=1) * floats(_WEIGHTS), shares)
        top = _FIRST_BIN + int(np.argmax(fused[_FIRST_BIN:-1]))
        confirmed = _peak(newest, top)[0] >= _CONFIRMING_SHARE
        self._unconfirmed = 0 if confirmed else self._unconfirmed + 1
        chance, evidence = 3 / (end - _FIRST_BIN), 0.0
        for share in np.sum(shares[:, top - 1 : top + 2], axis=1).tolist():
            evidence += max(0, share - chance)
        if evidence < _LEAST_EVIDENCE * (1 - chance) or self._unconfirmed >= len(_WEIGHTS):
            return 0.0
        centre = _fundamental(fused, top)
        return _BIN_BRPM * self._unfolded(centre, pulse_bin, fused)

    def _unfolded(self, centre: float, pulse_bin: float, fused: "Array") -> float:
        """A rate and the pulse less that rate look alike in the beats. The baseline decides."""
        slow = min(centre, pulse_bin - centre)
        fast = pulse_bin - slow
        if fast > min(BINS - 1.5, pulse_bin / _LEAST_BEATS_A_BREATH):
            return centre
        if not self._deep_baseline:
            return slow if _peak(fused, slow)[0] > _IMAGE * _peak(fused, fast)[0] else fast
        baseline = self._shares[_BASELINE]
        power, fast = _peak(baseline, fast)
        return fast if power > max(_CONFIRMING_SHARE, _peak(baseline, slow)[0]) else centre


def _fundamental(fused: "Array", top: int) -> float:
    """A short breath and a long pause put more power at twice the rate than at the rate."""
    power, centre = _peak(fused, top)
    half = round(centre / 2)
    if half > _FIRST_BIN and _peak(fused, half)[0] > _FUNDAMENTAL * power:
        below, _, at, _, above = fused[half - 2 : half + 3].tolist()
        if at >= max(below, above):
            return centre / 2
    return centre


def _peak(spectrum: "Array", near: float) -> tuple[float, float]:
    """The power of a bin and its neighbours, and their centre."""
    at = round(near)
    below, middle, above = spectrum[at - 1 : at + 2].tolist()
    power = below + middle + above
    return power, at + (above - below) / power if power else at

"""Blood pressure from successive clean stretches of the pulse, and from a cuff reading."""

from firmware.dsp.arrays import floats
from firmware.vitals.pressure_calibration import Calibration
from firmware.vitals.pressure_model import check, load
from firmware.vitals.pulse_shape import measure

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.dsp.arrays import Array
    from firmware.vitals.profile import Profile

POPULATION = "population"
CALIBRATED = "calibrated"

# Half a minute at a stretch every 5 s, which is also about as long as a cuff takes.
SMOOTHING_STRETCHES = 6
_MAX_MISSES = 3  # stretches in a row with no whole cycle, before the estimate is dropped
# The model learns differences between people. Within one person only this share of its systolic
# change can be believed, and none of its diastolic: any more does worse than the cuff reading.
CALIBRATED_GAINS = (0.05, 0.0)
PERSONAL_GAINS = (1.0, 1.0)  # such a model has learnt the wearer's own changes
# A model that answers outside these has left what it knows, and its answer is dropped.
_LOWEST_MMHG = 15
_HIGHEST_MMHG = 300


class Pressure:
    """`sbp_mmhg`, `dbp_mmhg` and `basis` are None while there is no estimate.

    `calibration` becomes a new object whenever it changes. Store it and hand it back at the next
    boot, or the profile's cuff reading is paired with whatever pulse comes first. A different
    cuff reading in the profile replaces it.

    The profile's body data and model are read once. `refusal` says why its model is not in use.
    """

    def __init__(self, profile: "Profile", calibration: Calibration | None = None) -> None:
        data = profile.pressure_model
        self.refusal: str | None = None
        if data is not None:
            try:
                check(data)
            except ValueError as error:
                data, self.refusal = None, str(error)
        self._profile = profile
        self._model = load(data, profile)
        self.calibration = calibration
        self.start_afresh()

    def start_afresh(self) -> None:
        """As if new, with this calibration."""
        self._anchor_for: Calibration | None = None
        self._anchor_mmhg = (0.0, 0.0)
        self.reset()

    @property
    def shape(self) -> "Array":
        """The smoothed features, or None. Replaced at each update, never changed in place."""
        return self._shape

    @property
    def positions_ms(self) -> "tuple[int, ...]":
        return self._model.positions_ms

    def reset(self) -> None:
        """Forget the running estimate, but not the calibration."""
        self.sbp_mmhg: float | None = None
        self.dbp_mmhg: float | None = None
        self.basis: str | None = None
        self._shape: Array = None
        self._stretches = 0
        self._misses = 0
        self._anchoring = False  # the next pulse may come long after the cuff reading

    def update(self, wave: "Array", hr_bpm: float | None) -> None:
        """Take about 4 s of clean, unfiltered wave that rises with the pulse."""
        shape = measure(wave, hr_bpm, self._model.positions_ms)
        if shape is None:
            self._misses += 1
            if self._misses >= _MAX_MISSES:
                self.reset()
            return
        self._misses = 0
        cuff_mmhg = self._profile.cuff_mmhg
        if cuff_mmhg and not (self.calibration and self.calibration.cuff_mmhg == tuple(cuff_mmhg)):
            self._anchoring, self._stretches = True, 0
        self._smooth(floats(shape))
        if cuff_mmhg and self._anchoring:
            positions_ms = self._model.positions_ms
            self.calibration = Calibration(cuff_mmhg, self._shape.tolist(), positions_ms)
            self._anchoring = self._stretches < SMOOTHING_STRETCHES
            self.sbp_mmhg, self.dbp_mmhg = cuff_mmhg
            self.basis = CALIBRATED
        elif self.calibration:
            self.sbp_mmhg, self.dbp_mmhg = self._calibrated(self.calibration)
            self.basis = CALIBRATED
        else:
            self.sbp_mmhg, self.dbp_mmhg = self._model.estimate(self._shape)
            self.basis = self._model.basis
        if not _LOWEST_MMHG <= self.dbp_mmhg < self.sbp_mmhg <= _HIGHEST_MMHG:
            self.sbp_mmhg = self.dbp_mmhg = self.basis = None

    def _smooth(self, shape: "Array") -> None:
        """A plain mean at first, then an exponential one."""
        self._stretches = min(self._stretches + 1, SMOOTHING_STRETCHES)
        if self._stretches > 1:
            shape = self._shape + (shape - self._shape) * (1 / self._stretches)
        self._shape = shape

    def _calibrated(self, calibration: Calibration) -> tuple[float, float]:
        sbp_mmhg, dbp_mmhg = calibration.cuff_mmhg
        if calibration.positions_ms != self._model.positions_ms:
            return sbp_mmhg, dbp_mmhg  # this model cannot read the stored shape
        if calibration is not self._anchor_for:
            self._anchor_for = calibration
            self._anchor_mmhg = self._model.estimate(calibration.shape)
            return sbp_mmhg, dbp_mmhg  # a second estimate in one update would take too long
        now, then = self._model.estimate(self._shape), self._anchor_mmhg
        gains = PERSONAL_GAINS if self._model.basis == "personal" else CALIBRATED_GAINS
        return sbp_mmhg + gains[0] * (now[0] - then[0]), dbp_mmhg + gains[1] * (now[1] - then[1])

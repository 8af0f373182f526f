"""Decides when the pulse is fit for an estimate of the pressure."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.vitals.pressure import Pressure
    from firmware.vitals.pulse import Pulse
    from firmware.vitals.reading import Reading

EVERY_S = 5
LATER_EVERY_S = 10  # once the estimate has had time to settle
SETTLED_AFTER_S = 30
FIRST_AT_S = 2  # by then the whole stretch lies within the steady pulse
_HOLD_S = LATER_EVERY_S  # through odd beats on a still arm; as long as any estimate is shown


class PressureGauge:
    name = "pressure"

    def __init__(self, pressure: "Pressure") -> None:
        self._pressure = pressure
        self._unsteady_s = 0

    def reset(self) -> None:
        self._pressure.reset()

    def add_to(self, reading: "Reading", pulse: "Pulse") -> None:
        pressure = self._pressure
        self._unsteady_s = 0 if pulse.steady_s else self._unsteady_s + 1
        if self._unsteady_s and (self._unsteady_s > _HOLD_S or pulse.moving or not pulse.bpm):
            pressure.reset()
            return
        every_s = EVERY_S if pulse.steady_s < SETTLED_AFTER_S else LATER_EVERY_S
        if pulse.steady_s % every_s == FIRST_AT_S:
            pressure.update(pulse.channel.unfiltered, reading.hr_bpm)
        reading.sbp_mmhg, reading.dbp_mmhg = pressure.sbp_mmhg, pressure.dbp_mmhg
        reading.bp_basis = pressure.basis

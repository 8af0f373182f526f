"""Blood pressure, and what the estimate rests on."""

from firmware.ui.fonts import BOLD, LARGE, TEXT
from firmware.ui.screens import Screen, is_calibrated, is_overdue, pressure
from firmware.ui.text import CENTRE, Field
from firmware.vitals.reading import Reading


def _source(reading: Reading) -> str:
    if not is_calibrated(reading):
        return "mmHg, %s estimate" % reading.bp_basis
    if reading.cuff_age is None:
        return "mmHg, estimated"
    days, exact = reading.cuff_age
    if not exact:
        return "mmHg, cuff %d+ days old" % days if days else "mmHg, cuff age unknown"
    if not days:
        return "mmHg, cuff under a day old"
    return "mmHg, cuff %d day%s old" % (days, "" if days == 1 else "s")


def _verdict(reading: Reading) -> str:
    if not is_calibrated(reading):
        return "! Uncalibrated"
    return "! Calibrate again" if is_overdue(reading) else "Calibrated"


class Page(Screen):
    title = "Pressure"
    wave_width = 0

    def has_value(self, reading: Reading) -> bool:
        return reading.sbp_mmhg is not None and reading.dbp_mmhg is not None

    def fields(self) -> "list[Field]":
        return [
            Field(64, 10, LARGE, pressure, CENTRE),
            Field(64, 35, TEXT, _source, CENTRE),
            Field(64, 45, BOLD, _verdict, CENTRE),
            Field(64, 55, TEXT, "Hold to enter a cuff reading", CENTRE),
        ]

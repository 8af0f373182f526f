"""Looks out for a vital beyond its limit. Only then is `alert_judge` in memory."""

from micropython import const

from firmware import heap
from firmware.part import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.vitals.reading import Reading

_REST_PER_MOVING_S = const(3)
_LONGEST_REST_S = const(600)  # for the pulse to come down after exercise


class Alerts(Part):
    """Must follow the schedule, as the judge keeps the sensor from resting.

    rig: the least SpO2, the least and the most pulse, then the rest of what `Judge` needs.
    wait_s: until the wearer counts as rested.
    """

    name = "alerts"
    least_quality = 85  # leaves out a rate on which the two methods disagree
    rig: "Any"
    judge: "Any" = None
    wait_s = 0

    def show(self, reading: "Reading") -> None:
        if reading.moving:
            self.wait_s = min(self.wait_s + _REST_PER_MOVING_S, _LONGEST_REST_S)
        elif self.wait_s:
            self.wait_s -= 1
        if self.judge:
            self.judge.show(reading)
        elif (
            reading.quality >= self.least_quality
            and not reading.moving
            and reading.hr_bpm
            and (
                (reading.spo2_pct or 100) < self.rig[0]
                or reading.hr_bpm < self.rig[1]
                or (reading.hr_bpm > self.rig[2] and not self.wait_s)
            )
        ):
            self.judge = heap.borrow("firmware.alert_judge").Judge(self)
            self.judge.show(reading)

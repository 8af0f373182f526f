"""Groups of like bodies, each a range of one body input."""

import math
from typing import NamedTuple

import numpy as np

from firmware.vitals.pressure_file import BODY_INPUTS

MIN_PEOPLE = 20


class Cohort(NamedTuple):
    name: str
    body_input: str
    lowest: float
    end: float

    @property
    def column(self) -> int:
        return BODY_INPUTS.index(self.body_input)

    def holds(self, bodies: np.ndarray) -> np.ndarray:
        return (self.lowest <= bodies[:, self.column]) & (bodies[:, self.column] < self.end)


COHORTS = {
    "age": (
        Cohort("under 45", "age", 0, 45),
        Cohort("45 to 64", "age", 45, 65),
        Cohort("65 and over", "age", 65, math.inf),
    ),
    "sex": (Cohort("women", "male", 0, 1), Cohort("men", "male", 1, 2)),
    "build": (
        Cohort("BMI under 21", "bmi", 0, 21),
        Cohort("BMI 21 to 25", "bmi", 21, 25),
        Cohort("BMI 25 and over", "bmi", 25, math.inf),
    ),
}

"""The face's surface temperature, from a thermometer that also sees the room around it.

A disc of radius r at distance d fills the share r^2 / (r^2 + d^2) of a wide view. The face's width
in the picture goes as r / d, so that share is w^2 / (w^2 + k), and one known temperature gives k.
"""

import json
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_config_path

from wristpulse.errors import UserError

SKIN_LIMITS_C = (25.0, 43.0)
_VERSION = 1
_KELVIN = 273.15
_LEAST_SHARE = 0.1  # at which 0.1 degrees of error in the sensor are already a whole degree
_LEAST_CONTRAST_C = 3.0


@dataclass(frozen=True)
class Sighting:
    object_c: float
    ambient_c: float  # the sensor's own, which stands in for the room's
    face_width: float  # as a share of the picture's


def surface_c(sighting: Sighting, k: float) -> float | None:
    """None if the face is too far away, or the result is no skin's."""
    share = sighting.face_width**2 / (sighting.face_width**2 + k)
    if share < _LEAST_SHARE:
        return None
    room = _radiance(sighting.ambient_c)
    face = room + (_radiance(sighting.object_c) - room) / share
    celsius = max(face, 0) ** 0.25 - _KELVIN
    return celsius if SKIN_LIMITS_C[0] <= celsius <= SKIN_LIMITS_C[1] else None


def calibrate(sightings: Sequence[Sighting], true_c: float) -> float:
    """The k at which these sightings give the true temperature."""
    if true_c - max(each.ambient_c for each in sightings) < _LEAST_CONTRAST_C:
        raise UserError(
            "the thermometer is nearly as warm as the face; calibrate in a cooler place"
        )
    share = statistics.median(
        (_radiance(each.object_c) - _radiance(each.ambient_c))
        / (_radiance(true_c) - _radiance(each.ambient_c))
        for each in sightings
    )
    if share < _LEAST_SHARE:
        raise UserError("the thermometer hardly sees the face; aim it there, and come closer")
    if share > 1:
        raise UserError(f"the thermometer already reads over {true_c:g} C; check that value")
    return statistics.median(each.face_width for each in sightings) ** 2 * (1 / share - 1)


def calibration_path() -> Path:
    return user_config_path("wristpulse") / "mirror-temperature.json"


def load() -> float:
    path = calibration_path()
    mend = "run once: wristpulse mirror --calibrate-temperature DEGREES"
    try:
        stored = json.loads(path.read_bytes())
        if stored["version"] == _VERSION and 0 <= stored["k"] < math.inf:
            return float(stored["k"])
    except FileNotFoundError:
        raise UserError(f"the thermometer is not calibrated for distance; {mend}") from None
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise UserError(f"{path}: it is damaged, or of another version; {mend}")


def save(k: float) -> Path:
    path = calibration_path()
    partial = path.with_suffix(".part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_text(json.dumps({"version": _VERSION, "k": k}) + "\n", encoding="utf-8")
        return partial.replace(path)
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}; make that folder writable") from None


def _radiance(celsius: float) -> float:
    return (celsius + _KELVIN) ** 4

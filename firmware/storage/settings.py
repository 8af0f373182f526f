"""The wearer's settings: one table of defaults and checks, kept on flash as versioned JSON."""

import json

from firmware.storage import safe_file
from firmware.vitals.profile import PEAKS, PEAKS_TROUGHS, Profile

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Rule = tuple[Callable[[Any], bool], str]

PATH = "data/settings"
_VERSION = 1


def _within(value: "Any", lowest: float, highest: float) -> bool:
    return type(value) in (int, float) and lowest <= value <= highest


def _numbers(value: "Any", count: int) -> bool:
    if not isinstance(value, tuple) or len(value) != count:
        return False
    return all(_within(number, -1e9, 1e9) for number in value)


def _is_cuff(value: "Any") -> bool:
    if not _numbers(value, 2):
        return False
    return _within(value[0], 60, 260) and _within(value[1], 30, min(160, value[0] - 10))


def _span(lowest: int, highest: int) -> "Rule":
    return lambda value: _within(value, lowest, highest), "from %d to %d" % (lowest, highest)


def _choice(*choices: str) -> "Rule":
    return lambda value: value in choices, " or ".join(choices)


# name: (check, what it accepts). A name that `Profile` has takes its default from there.
RULES: "dict[str, Rule]" = {
    "age_years": _span(1, 120),
    "sex": _choice("F", "M"),
    "height_cm": _span(50, 250),
    "weight_kg": _span(10, 350),
    "cuff_mmhg": (_is_cuff, "systolic (60-260) and a diastolic (30-160) at least 10 below it"),
    "beat_method": _choice(PEAKS, PEAKS_TROUGHS),
    "thresholds": (lambda value: _numbers(value, 4), "four numbers, T1 to T4"),
    "spo2_curve": (lambda value: _numbers(value, 3), "three numbers: c0 + c1 R + c2 R^2"),
    "swap_red_ir": (lambda value: isinstance(value, bool), "true or false"),
    "screen": _choice("on", "off"),
}
_DEFAULTS = {"screen": "on"}


def _checked(name: str, value: "Any") -> "Any":
    if name not in RULES:
        raise ValueError("there is no setting %s; there are %s" % (name, ", ".join(sorted(RULES))))
    if isinstance(value, list):
        value = tuple(value)
    check, accepted = RULES[name]
    if not check(value):
        raise ValueError("%s must be %s, not %r" % (name, accepted, value))
    return value


class Settings:
    """Loads on creation. Whatever is missing, damaged or out of range has its default."""

    def __init__(self, path: str = PATH) -> None:
        self._path = path
        # Kept as stored, so that saving keeps what a later firmware wrote and this one ignores.
        self._values: dict[str, Any] = {}
        self._other_version = False
        try:
            stored = json.loads(safe_file.read(path) or b"null")
            self._other_version = stored["version"] != _VERSION
            if not self._other_version:
                self._values = dict(stored["values"])
        except (ValueError, KeyError, TypeError):
            pass

    def get(self, name: str) -> "Any":
        if name not in RULES:
            raise KeyError(name)
        try:
            return _checked(name, self._values.get(name))
        except ValueError:
            return getattr(Profile, name, _DEFAULTS.get(name))

    def update(self, **changes: "Any") -> None:
        """Check and store all of the changes, or none. None restores a default."""
        if self._other_version:
            raise ValueError("the settings are of another firmware version; flash that again")
        values = dict(self._values)
        for name, value in changes.items():
            if value is None and name in RULES:
                values.pop(name, None)
            else:
                values[name] = _checked(name, value)
        safe_file.write(self._path, json.dumps({"version": _VERSION, "values": values}).encode())
        self._values = values

    def profile(self) -> Profile:
        return Profile(**{name: self.get(name) for name in RULES if hasattr(Profile, name)})

"""What each setting accepts. The watch unloads this after boot."""

from firmware.vitals.profile import PEAKS, PEAKS_TROUGHS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Rule = tuple[Callable[[Any], bool], str]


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


def checked(name: str, value: "Any") -> "Any":
    if name not in RULES:
        raise ValueError("there is no setting %s; there are %s" % (name, ", ".join(sorted(RULES))))
    if isinstance(value, list):
        value = tuple(value)
    check, accepted = RULES[name]
    if not check(value):
        raise ValueError("%s must be %s, not %r" % (name, accepted, value))
    return value

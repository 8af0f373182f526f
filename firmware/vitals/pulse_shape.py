"""The shape of the pulse in a few seconds of wave, as numbers that ignore its size and drift."""

from firmware.dsp.arrays import floats, linspace, np
from firmware.vitals.block import RATE_HZ

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from firmware.dsp.arrays import Array

# Models and calibrations record this. Raise it whenever a feature's meaning changes.
SHAPE_VERSION = 1
# Seconds, in the order that `measure` gives them; the sampled points follow.
TIMINGS = (
    "upstroke",
    "diastolic",
    "systolic_width_25",
    "diastolic_width_25",
    "systolic_width_50",
    "diastolic_width_50",
    "systolic_width_75",
    "diastolic_width_75",
)
_WIDTH_HEIGHTS = (0.25, 0.5, 0.75)

_SHORTEST_CYCLE_S = 0.25
_LONGEST_CYCLE_S = 2.2
_RATE_TOLERANCE = 0.3  # a cycle further than this from the known period is a missed or extra beat
_UPSTROKE_SLOPE = 0.5  # of the steepest; the dicrotic wave rises more gently
_FOOT_SEARCH_S = 0.16  # before the steepest point
_MAX_DRIFT = 1.0  # from foot to foot, in pulse heights; a line cannot stand for more
_MAX_CYCLES = 3  # bounds the time that one call takes
_CYCLE_STEPS = 40
_PHASES = linspace(0.0, 1.0, _CYCLE_STEPS + 1)


def measure(
    wave: "Array", hr_bpm: float | None, positions_ms: "Sequence[int]"
) -> list[float] | None:
    """TIMINGS, the mean cycle's height (0-1) at each position, and the rises between those.

    `wave` is at RATE_HZ and rises with the pulse. None if it holds no whole cycle.
    Positions are times after the foot and not shares of the cycle, because a faster heart
    shortens diastole and leaves the systolic wave much as it was.
    """
    if len(wave) < 2 * _SHORTEST_CYCLE_S * RATE_HZ:
        return None
    wave = wave - float(wave[0])  # 32-bit floats have no digits to spare for the DC level
    smooth = wave[:-2] + wave[2:] + wave[1:-1] * 2.0
    cycle, period_s = _mean_cycle(smooth, hr_bpm)
    if cycle is None:
        return None
    top = int(np.argmax(cycle))
    heights = (cycle * (1.0 / float(cycle[top]))).tolist()
    peak = top + _vertex(heights[top - 1], 1.0, heights[top + 1])
    step_s = period_s / _CYCLE_STEPS
    features = [peak * step_s, period_s - peak * step_s]
    for height in _WIDTH_HEIGHTS:
        features.append((peak - _crossing(heights, top, -1, height)) * step_s)
        features.append((_crossing(heights, top, 1, height) - peak) * step_s)
    points = []
    steps_per_ms = 0.001 / step_s
    for position_ms in positions_ms:
        at = position_ms * steps_per_ms
        index = int(at)
        if index < _CYCLE_STEPS:
            points.append(heights[index] + (at - index) * (heights[index + 1] - heights[index]))
        else:
            points.append(0.0)
    return features + points + [points[i] - points[i - 1] for i in range(1, len(points))]


def feature_count(position_count: int) -> int:
    """How many numbers `measure` gives for one or more positions."""
    return len(TIMINGS) + 2 * position_count - 1


def _mean_cycle(smooth: "Array", hr_bpm: float | None) -> "tuple[Array | None, float]":
    """The latest cycles, each less the line through its feet, averaged; and their period."""
    shortest_s, longest_s = _SHORTEST_CYCLE_S, _LONGEST_CYCLE_S
    if hr_bpm:
        shortest_s = (1 - _RATE_TOLERANCE) * 60 / hr_bpm
        longest_s = (1 + _RATE_TOLERANCE) * 60 / hr_bpm
    feet = _feet(smooth, shortest_s * RATE_HZ)
    total, total_s, count = None, 0.0, 0
    while len(feet) > 1 and count < _MAX_CYCLES:
        end = feet.pop()
        start = feet[-1]
        period_s = (end - start) / RATE_HZ
        if not shortest_s <= period_s <= longest_s:
            continue
        low, high = int(start), int(end) + 2
        indices = linspace(low, high - 1, high - low)
        cycle = floats(np.interp(_PHASES * (end - start) + start, indices, smooth[low:high]))
        first = float(cycle[0])
        drift = float(cycle[-1]) - first
        cycle = cycle - (_PHASES * drift + first)
        height = float(np.max(cycle))
        if not abs(drift) < _MAX_DRIFT * height:
            continue
        cycle = cycle * (1.0 / height)
        total = cycle if total is None else total + cycle
        total_s += period_s
        count += 1
    return total, total_s / max(count, 1)


def _feet(smooth: "Array", min_spacing: float) -> list[float]:
    """Where each upstroke's tangent meets the level of the trough before it, in samples.

    The trough itself wanders along a flat diastole with every bit of noise; this point does not.
    """
    slope = smooth[1:] - smooth[:-1]
    drift = float(smooth[-1] - smooth[0]) / len(slope)
    threshold = drift + _UPSTROKE_SLOPE * (float(np.max(slope)) - drift)
    slopes = slope.tolist()
    upstrokes: list[int] = []
    for index, value in enumerate(slopes):
        if value > threshold and value > 0:
            if not upstrokes or index - upstrokes[-1] >= min_spacing:
                upstrokes.append(index)
            elif value > slopes[upstrokes[-1]]:
                upstrokes[-1] = index
    feet = []
    for index in upstrokes:
        earliest = max(0, index - int(_FOOT_SEARCH_S * RATE_HZ))
        rise, at = 0.0, index
        while at > earliest and slopes[at - 1] > 0:
            at -= 1
            rise += slopes[at]
        foot = index - rise / slopes[index]
        if foot >= 1 and index < len(slopes) - 1:  # else the window's edge has cut it
            feet.append(foot)
    return feet


def _vertex(before: float, top: float, after: float) -> float:
    """How far from `top` the parabola through three samples peaks."""
    curvature = before - 2 * top + after
    return 0.5 * (before - after) / curvature if curvature < 0 else 0.0


def _crossing(heights: list[float], index: int, step: int, level: float) -> float:
    """Walk from the peak to where the cycle falls to `level`; both its ends are at 0."""
    while heights[index + step] > level:
        index += step
    return index + step * (heights[index] - level) / (heights[index] - heights[index + step])

"""Statistics of short lists, which cost less as lists than as arrays."""


def median(values: list[float]) -> float:
    ordered = sorted(values)
    middle = len(ordered) // 2
    return ordered[middle] if len(ordered) % 2 else (ordered[middle - 1] + ordered[middle]) / 2


def remember(values: list[float], newest: float, most: int) -> None:
    """Append to a list that keeps only its last `most` values."""
    values.append(newest)
    if len(values) > most:
        del values[0]


def vertex_offset(before: float, at: float, after: float) -> float:
    """Where the parabola through three equally spaced values turns, from the middle one."""
    curvature = before - 2 * at + after
    return max(-0.5, min(0.5, 0.5 * (before - after) / curvature)) if curvature else 0.0

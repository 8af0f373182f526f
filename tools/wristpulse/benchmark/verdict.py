"""A figure beside its target."""

MISSED = "MISSED"


def verdict(
    what: str, value: float, *, most: float | None = None, least: float | None = None
) -> str:
    met = (most is None or value <= most) and (least is None or value >= least)
    target = f"at least {least:g}" if most is None else f"at most {most:g}"
    return f"{what:<44}{value:>9.2f}   {target:<14}{'met' if met else MISSED}"

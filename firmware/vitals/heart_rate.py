"""Heart rate from the recent beats, and how far those beats can be trusted."""

from firmware.dsp.stats import median
from firmware.vitals.block import RATE_HZ

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.vitals.beats import Beat

WINDOW = 7.8 * RATE_HZ
STALE_AFTER = 2.5 * RATE_HZ
LEAST_INTERVALS = 3
ALIKE = 0.8
USUAL_WITHIN = 0.25
TROUGH_AGREEMENT = 0.1


def beat_rate(beats: "list[Beat]", second: int, use_troughs: bool) -> tuple[float, float]:
    """Return beats a nominal minute and the mean likeness of the cycles, or zeros."""
    recent = [b for b in beats if b.interval and b.age(second) + b.interval <= WINDOW]
    if len(recent) < LEAST_INTERVALS or recent[-1].age(second) > STALE_AFTER:
        return 0.0, 0.0
    likenesses = [b.likeness for b in recent if b.likeness is not None]
    if not likenesses:
        return 0.0, 0.0
    likeness = sum(likenesses) / len(likenesses)
    usual = median([b.interval for b in recent])
    total, count, before = 0.0, 0, None
    for beat in recent:
        if abs(beat.interval - usual) > USUAL_WITHIN * usual and min(likenesses) < ALIKE:
            before = None
            continue
        total += beat.interval
        count += 1
        if use_troughs and before and before.trough_lead and beat.trough_lead:
            between = beat.interval - beat.trough_lead + before.trough_lead
            if abs(between - before.interval) < TROUGH_AGREEMENT * usual:
                total += between
                count += 1
        before = beat
    return (60 * RATE_HZ * count / total, likeness) if count else (0.0, 0.0)

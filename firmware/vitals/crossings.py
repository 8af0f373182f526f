"""Peaks of a wave by threshold crossing. Troughs are the peaks of the wave upside down."""

from firmware.dsp.stats import vertex_offset


class PeakFinder:
    """An upward and the next downward crossing bound a range; its maximum may be a peak.

    A sample that equals the crossing threshold counts as below it, so that a wave which
    lands on the threshold still crosses it exactly once.
    """

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._previous = 0.0
        self._inside = False
        self._top = self._before_top = self._after_top = 0.0
        self._top_index = 0

    def find(
        self, samples: list[float], crossing: float, least: float
    ) -> list[tuple[float, float]]:
        """Return (position, height) of each peak whose range ends in these samples.

        Positions count from the first of these samples and fall between samples; a peak that
        began in an earlier block has a negative one.
        """
        peaks = []
        previous, inside, top, top_index = self._previous, self._inside, self._top, self._top_index
        for index, value in enumerate(samples):
            if inside:
                if index == top_index + 1:
                    self._after_top = value
                if value > top:
                    top, top_index, self._before_top = value, index, previous
                elif value <= crossing:
                    inside = False
                    if top > least:
                        offset = vertex_offset(self._before_top, top, self._after_top)
                        peaks.append((top_index + offset, top))
            elif value > crossing:
                inside, top, top_index, self._before_top = True, value, index, previous
            previous = value
        self._previous, self._inside, self._top = previous, inside, top
        self._top_index = top_index - len(samples) if inside else 0
        return peaks

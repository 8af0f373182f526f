"""What the emulated watch is worn for. To add a scenario, list its wearer in SCENARIOS."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from wristpulse.simulator.chips.ports import Wearer
from wristpulse.simulator.wearer import SyntheticWearer


@dataclass(kw_only=True)
class Runner(SyntheticWearer):
    """A fast pulse, in light that swings with each stride of the arm and each footfall."""

    pulse_bpm: float = 150.0
    breathing_brpm: float = 36.0
    steps_per_min: float = 168.0
    swing_pct: float = 1.0  # the swing's amplitude, as a share of the light

    def swing(self, t_s: float) -> float:
        """About -1 to 1. The arm swings once in two steps."""
        phase = math.tau * t_s * self.steps_per_min / 60
        return 0.7 * math.sin(phase / 2) + 0.4 * math.sin(phase)

    def _next_coupling(self) -> float:
        return super()._next_coupling() * (1 + self.swing(self._t_s) * self.swing_pct / 100)


SCENARIOS: dict[str, Callable[[], Wearer]] = {"rest": SyntheticWearer, "run": Runner}

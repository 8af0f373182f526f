"""What a synthetic wearer's arm does. Plausible values, not measurements."""

import math
from dataclasses import dataclass

from wristpulse.simulator.chips.ports import Axes

GRAVITY_G: Axes = (0.0, 0.6, 0.8)
_BLOOD_LAG_S = 0.06  # the light follows the arm a little late
_WANDER_PERIODS_S = (7.3, 17.9)


@dataclass(frozen=True)
class Activity:
    """The arm swings once in two steps, and each step jolts it."""

    pulse_bpm: float
    breathing_brpm: float
    steps_per_min: float = 0.0
    swing_g: float = 0.0
    step_g: float = 0.0
    artefact_pct: float = 0.0  # about the motion's amplitude in the light, as a share of it
    wander_steps: float = 0.0  # how far the rhythm runs ahead and falls behind
    has_pulse: bool = True

    def acceleration_g(self, t_s: float) -> Axes:
        phase = self._phase(t_s)
        swing, step = self.swing_g * math.sin(phase / 2), self.step_g * math.sin(phase)
        x, y, z = GRAVITY_G
        return x + swing + 0.2 * step, y + step, z + 0.3 * swing + 0.4 * step

    def coupling(self, t_s: float) -> float:
        """The share of the light that is left. It is the same in all colours, so R nears 1."""
        phase = self._phase(t_s - _BLOOD_LAG_S)
        return 1 + (0.7 * math.sin(phase / 2) + 0.4 * math.sin(phase)) * self.artefact_pct / 100

    def _phase(self, t_s: float) -> float:
        steps = t_s * self.steps_per_min / 60
        if self.wander_steps:
            steps += self.wander_steps * sum(
                math.sin(math.tau * t_s / s) for s in _WANDER_PERIODS_S
            )
        return math.tau * steps


ACTIVITIES = {
    "rest": Activity(72, 15),
    "walk": Activity(96, 22, steps_per_min=112, swing_g=0.3, step_g=0.2, artefact_pct=0.6),
    "run": Activity(150, 36, steps_per_min=168, swing_g=0.9, step_g=1.1, artefact_pct=1.0),
    # Off the wrist, but against something that reflects like skin, such as a sleeve.
    "shaken": Activity(
        72, 15, 220, swing_g=1.2, step_g=0.3, artefact_pct=2.0, wander_steps=0.4, has_pulse=False
    ),
}

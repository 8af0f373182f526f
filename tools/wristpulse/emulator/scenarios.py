"""What the emulated watch is worn for: each of the synthetic wearer's activities."""

from collections.abc import Callable
from functools import partial

from wristpulse.simulator.activities import ACTIVITIES
from wristpulse.simulator.chips.ports import Wearer
from wristpulse.simulator.wearer import SyntheticWearer

SCENARIOS: dict[str, Callable[[], Wearer]] = {
    name: partial(SyntheticWearer.doing, name) for name in ACTIVITIES
}

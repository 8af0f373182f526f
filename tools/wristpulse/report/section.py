"""One recording, or one run of a history, as the page shows it."""

from collections.abc import Sequence

from wristpulse.report.content import Json, duration, packed
from wristpulse.report.stretches import reading_share, state_label, stretches_card
from wristpulse.report.timeline import PRESSURES, UNCALIBRATED, Timeline
from wristpulse.report.vitals import References, vital_charts, vital_tiles

_UNCALIBRATED_NOTE = (
    "Pressure marked uncalibrated is a guess from other people's pulses, and says little about"
    " this wearer's. Calibrate it against a cuff."
)


def section(
    name: str,
    facts: Sequence[str],
    timeline: Timeline,
    cards: Sequence[Json],
    notes: Sequence[str],
    references: References | None = None,
) -> Json:
    uncalibrated = any(column + UNCALIBRATED in timeline.values for column in PRESSURES)
    return {
        "name": name,
        "facts": facts,
        "length": duration(timeline.length_s),
        "read": reading_share(timeline),
        "notes": [*notes, *[_UNCALIBRATED_NOTE] * uncalibrated],
        "tiles": list(vital_tiles(timeline)),
        "stepS": timeline.step_s,
        "lengthS": timeline.length_s,
        "states": packed(timeline.states, "<u2"),
        "stateNames": timeline.state_names,
        "stateLabels": [state_label(state) for state in timeline.state_names],
        "charts": list(vital_charts(timeline, references or {})),
        "cards": [*cards, stretches_card(timeline)],
    }


def empty_section(name: str, reason: str) -> Json:
    return {"name": name, "facts": [], "notes": [reason], "tiles": [], "cards": [], "lengthS": 0}

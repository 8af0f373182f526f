"""One method's scores on a recording, and on a group of them."""

from dataclasses import dataclass

import numpy as np

from wristpulse.evaluation import scoring
from wristpulse.evaluation.cases import Case
from wristpulse.evaluation.outputs import Output
from wristpulse.evaluation.scoring import Pairs

VITALS = ("hr_bpm", "rr_brpm", "spo2_pct", "rmssd_ms")


@dataclass(frozen=True)
class Scores:
    pairs: dict[str, Pairs]  # for each of VITALS
    hr_quality: np.ndarray  # shown beside each heart rate in `pairs`
    beat_f1_pct: list[float]  # for each recording that has reference beats
    recordings: int = 1

    @staticmethod
    def of(case: Case, output: Output) -> "Scores":
        reference, true_beats_s = case.reference(), case.true_beats_s()
        t_s = output.columns["t_s"]

        def shown(name: str, when_s: np.ndarray) -> np.ndarray:
            values = output.columns.get(name, np.full(len(t_s), np.nan))
            return scoring.shown_at(t_s, values, when_s)

        truths = {name: (np.empty(0), np.empty(0)) for name in VITALS}
        for name in reference.keys() & scoring.FIRST_SCORED_S.keys():
            truths[name] = reference["t_s"], reference[name]
        if true_beats_s is not None and len(true_beats_s):
            ends_s = np.arange(scoring.RMSSD_WINDOW_S, true_beats_s[-1], scoring.RMSSD_STEP_S)
            rmssd_ms = [scoring.true_rmssd_ms(true_beats_s, end_s) for end_s in ends_s]
            truths["rmssd_ms"] = ends_s, np.array(rmssd_ms)
        pairs, scored_s = {}, {}
        for name, (when_s, true) in truths.items():
            scored = (when_s >= scoring.FIRST_SCORED_S.get(name, 0)) & (true > 0)
            scored_s[name] = when_s[scored]
            pairs[name] = Pairs(true[scored], shown(name, scored_s[name]))
        f1 = [] if true_beats_s is None else [scoring.beat_f1_pct(true_beats_s, output.beats_s)]
        return Scores(pairs, shown("quality", scored_s["hr_bpm"]), f1)

    @staticmethod
    def pool(parts: "list[Scores]") -> "Scores":
        return Scores(
            {name: Pairs.pool([part.pairs[name] for part in parts]) for name in VITALS},
            np.concatenate([part.hr_quality for part in parts]),
            [f1 for part in parts for f1 in part.beat_f1_pct],
            sum(part.recordings for part in parts),
        )

    def heart_rates_of_quality(self, least: int, most: int = 100) -> Pairs:
        """Only the rows that were answered, and with a quality in this range."""
        pairs = self.pairs["hr_bpm"]
        kept = ~np.isnan(pairs.shown) & (self.hr_quality >= least) & (self.hr_quality <= most)
        return Pairs(pairs.true[kept], pairs.shown[kept])

    @property
    def mean_beat_f1_pct(self) -> float:
        return float(np.mean(self.beat_f1_pct)) if self.beat_f1_pct else np.nan

"""For each recording, tracker weights that were trained without its person."""

import json
import re
import struct
from dataclasses import dataclass
from pathlib import Path

from firmware.vitals.tracker import Tracker
from wristpulse.errors import UserError
from wristpulse.evaluation.cases import Case
from wristpulse.payload import ROOT

FORMAT_VERSION = 1
_SHIPPED = ROOT / "firmware" / "models" / "tracker.py"
_TRAINED_ON = re.compile(r"^# Trained on (.+): \d+ recordings", re.MULTILINE)


def key(case: Case) -> str:
    return f"{case.data_set}/{case.name}"


@dataclass(frozen=True)
class HeldOut:
    weights: list[bytes]  # by the fold that they leave out
    folds: dict[str, int]  # by `key`

    def weights_for(self, case: Case) -> bytes | None:
        """None, which stands for the shipped ones, where it had no part in this training."""
        return self.weights[self.folds[key(case)]] if key(case) in self.folds else None

    def as_json(self) -> str:
        weights = [each.hex() for each in self.weights]
        return json.dumps({"version": FORMAT_VERSION, "weights": weights, "folds": self.folds})

    @staticmethod
    def read(path: Path) -> "HeldOut":
        try:
            stored = json.loads(path.read_bytes())
            weights = [bytes.fromhex(each) for each in stored["weights"]]
            folds = {name: range(len(weights)).index(at) for name, at in stored["folds"].items()}
            if stored["version"] != FORMAT_VERSION:
                raise ValueError(f"it has format {stored['version']}")
            for each in weights:
                Tracker(each)  # refuses weights that are cut short or for other inputs
        except (
            OSError,
            ValueError,
            LookupError,
            TypeError,
            AttributeError,
            struct.error,
        ) as error:
            raise UserError(
                f"{path}: not readable as held-out weights ({error}); "
                "write it with: wristpulse train tracker DIR... --held-out FILE"
            ) from error
        return HeldOut(weights, folds)


def seen_in_training(cases: list[Case], held_out: HeldOut | None) -> list[str]:
    """The data sets, by name, that the shipped weights would score although trained on them."""
    trained_on = _TRAINED_ON.findall(_SHIPPED.read_text(encoding="utf-8"))
    scored = {case.data_set for case in cases if not (held_out and held_out.weights_for(case))}
    return sorted(scored.intersection(trained_on))

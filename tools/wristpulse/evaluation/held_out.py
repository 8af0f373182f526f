"""For each recording, tracker weights that were trained without its person."""

import json
from dataclasses import dataclass
from pathlib import Path

from wristpulse.errors import UserError
from wristpulse.evaluation.cases import Case

FORMAT_VERSION = 1


def key(case: Case) -> str:
    return f"{case.signal.resolve().parent.name}/{case.name}"


@dataclass(frozen=True)
class HeldOut:
    weights: list[bytes]  # by the fold that they leave out
    folds: dict[str, int]  # by `key`

    def weights_for(self, case: Case) -> bytes | None:
        """None where the recording had no part in training, so that the shipped ones are fair."""
        return self.weights[self.folds[key(case)]] if key(case) in self.folds else None

    def as_json(self) -> str:
        weights = [each.hex() for each in self.weights]
        return json.dumps({"version": FORMAT_VERSION, "weights": weights, "folds": self.folds})

    @staticmethod
    def read(path: Path) -> "HeldOut":
        try:
            stored = json.loads(path.read_text(encoding="utf-8"))
            weights = [bytes.fromhex(each) for each in stored["weights"]]
            folds = {name: range(len(weights)).index(at) for name, at in stored["folds"].items()}
            if stored["version"] != FORMAT_VERSION:
                raise ValueError(f"it has format {stored['version']}")
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise UserError(
                f"{path}: not readable as held-out weights ({error}); "
                "write it with: wristpulse train tracker DIR... --held-out FILE"
            ) from error
        return HeldOut(weights, folds)

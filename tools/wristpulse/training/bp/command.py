"""What `wristpulse train bp` does."""

import sys
from pathlib import Path

from firmware.vitals.pressure_model import PressureModel
from wristpulse.errors import UserError
from wristpulse.training import weights_file
from wristpulse.training.bp import dataset, examples, packing, regression, scoring

_TITLE = "Blood pressure weights, written by `wristpulse train bp`"


def train(folder: Path, out: Path, other_folders: list[Path]) -> None:
    """Fit on one folder, write the model and print its scores, there and on the others."""
    print(f"Measuring the pulses in {folder}", file=sys.stderr)
    stretches = dataset.load(folder)
    others = {other: dataset.load(other) for other in other_folders}
    measured = examples.collect(stretches)
    people = len({stretch.subject for stretch in measured.stretches})
    if people < scoring.FOLDS:
        raise UserError(
            f"{folder}: only {people} people have a readable pulse; "
            f"a population model needs at least {scoring.FOLDS}, so add recordings"
        )
    scores = scoring.cross_validate(measured, len(stretches))
    data = packing.pack(regression.fit(measured))
    name = folder.resolve().name
    provenance = [f"Trained on {name}: {scores.answered} stretches, {people} people."]
    provenance += weights_file.credits(folder)
    weights_file.write_whole(out, weights_file.as_module(_TITLE, "MODEL", data, provenance))
    print(f"Wrote {out} ({len(data)} bytes of model)", file=sys.stderr)

    listed = len({stretch.subject for stretch in stretches})
    print(scores.table(f"{name}, {people} of {listed} people, {scoring.FOLDS}-fold by person"))
    model, mean_mmhg = PressureModel(data), measured.pressures_mmhg.mean(axis=0)
    for other, unseen in others.items():
        name = other.resolve().name
        print("\n" + scoring.score_uncalibrated(model, mean_mmhg, unseen).table(name))
        print("\n" + scoring.score_calibrated(model, unseen).table(f"{name}, calibrated"))

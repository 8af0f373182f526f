"""What `wristpulse train tracker` does."""

import sys
from collections import Counter
from pathlib import Path

import numpy as np

from firmware.vitals.block import RATE_HZ
from wristpulse.errors import UserError
from wristpulse.evaluation.cases import Case, find_cases
from wristpulse.evaluation.held_out import HeldOut, key
from wristpulse.parallel import parallel_map
from wristpulse.training import weights_file
from wristpulse.training.tracker import examples, network, sources

FOLDS = 4
_LEAST_S = 120
_TITLE = "Heart rate tracker weights, written by `wristpulse train tracker`"


def train(folders: list[Path], out: Path, held_out: Path | None, updates: int) -> None:
    """Fit on everyone; for `held_out`, also once without each fold of people."""
    cases = [case for folder in folders for case in find_cases(folder)]
    folds = sources.deal_folds(cases, FOLDS)
    if held_out and len(set(folds.values())) < FOLDS:
        raise UserError(f"--held-out needs recordings of {FOLDS} people or more; add some")
    for path in filter(None, (out, held_out)):
        weights_file.check_writable(path)
    loaded = parallel_map(_load, list(folds.items()), "Reading")
    if sum(np.count_nonzero(source.bpm > 0) for source in loaded) < _LEAST_S * RATE_HZ:
        raise UserError(f"training needs {_LEAST_S} s or more with a reference; add recordings")
    measured = examples.collect(loaded, FOLDS)
    print(f"Fitting on {len(cases)} recordings", file=sys.stderr)
    weights = network.pack(network.fit(measured, updates))
    module = weights_file.as_module(_TITLE, "WEIGHTS", weights, _provenance(cases))
    weights_file.write_whole(out, module)
    print(f"Wrote {out} ({len(weights)} bytes of weights)", file=sys.stderr)
    if not held_out:
        return
    fitted = []
    for fold in range(FOLDS):
        print(f"Fitting without fold {fold + 1} of {FOLDS}", file=sys.stderr)
        others = [example for example in measured if example.fold != fold]
        fitted.append(network.pack(network.fit(others, updates)))
    by_key = {key(case): fold for case, fold in folds.items()}
    weights_file.write_whole(held_out, HeldOut(fitted, by_key).as_json())
    print(f"Wrote {held_out}; score it with: wristpulse evaluate --held-out", file=sys.stderr)


def _load(dealt: tuple[Case, int]) -> sources.Source:
    return sources.load(*dealt)


def _provenance(cases: list[Case]) -> list[str]:
    lines = []
    for folder, count in Counter(case.signal.resolve().parent for case in cases).items():
        lines += [f"Trained on {folder.name}: {count} recordings.", *weights_file.credits(folder)]
    return lines

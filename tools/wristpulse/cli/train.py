"""`wristpulse train`: one subcommand for each model in `firmware/models`."""

import argparse
from pathlib import Path

from wristpulse.cli import train_tracker
from wristpulse.payload import ROOT

_MODELS = ROOT / "firmware" / "models"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    models = parser.add_subparsers(metavar="MODEL", required=True)
    summary = "fit the blood pressure regression, score it by person and write its matrices"
    bp = models.add_parser("bp", help=summary, description=summary)
    bp.add_argument(
        "folder",
        type=Path,
        metavar="DIR",
        help="holds subjects.csv, ID.csv.gz and ID.ref.csv, and SOURCE.md with the data's terms",
    )
    bp.add_argument(
        "--out",
        type=Path,
        default=_MODELS / "pressure.py",
        metavar="FILE.py",
        help="where to write the model (default: over the one that replay and flash use)",
    )
    bp.add_argument(
        "--check",
        type=Path,
        action="append",
        default=[],
        metavar="DIR",
        help="also score it on this other data set, with and without calibration",
    )
    bp.set_defaults(train=_train_bp)
    train_tracker.add_parser(models, _MODELS / "tracker.py")


def run(args: argparse.Namespace) -> int:
    args.train(args)
    return 0


def _train_bp(args: argparse.Namespace) -> None:
    from wristpulse.training.bp.command import train

    train(args.folder, args.out, args.check)

"""`wristpulse train tracker`."""

import argparse
from pathlib import Path

from wristpulse.errors import UserError, require

_UPDATES = 6000


def add_parser(models: "argparse._SubParsersAction", shipped: Path) -> None:
    summary = "fit the network that follows the heart rate through motion"
    parser = models.add_parser("tracker", help=summary, description=summary)
    parser.add_argument(
        "folders", type=Path, nargs="+", metavar="DIR", help="holds ID.csv.gz and ID.ref.csv"
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=shipped,
        metavar="FILE.py",
        help="where to write the weights (default: over those that replay and flash use)",
    )
    parser.add_argument(
        "--held-out",
        type=Path,
        metavar="FILE.json",
        help="also write weights that leave out each person, for evaluate --held-out",
    )
    parser.add_argument(
        "--updates", type=int, default=_UPDATES, metavar="N", help="default: %(default)s"
    )
    parser.set_defaults(train=_train)


def _train(args: argparse.Namespace) -> None:
    if args.updates < 1:
        raise UserError(f"--updates must be 1 or more, not {args.updates}")
    for module in ("scipy", "optax"):
        require(module, "train")
    from wristpulse.training.tracker.command import train

    train(args.folders, args.out, args.held_out, args.updates)

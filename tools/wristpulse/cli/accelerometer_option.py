"""`--accelerometer`, which `sim` and `emulate` share."""

import argparse

from wristpulse.errors import UserError
from wristpulse.simulator.chips.accelerometers import MODELS, USUAL
from wristpulse.simulator.chips.ports import Wearer


def add_accelerometer_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--accelerometer",
        choices=[*MODELS, "none"],
        help=f"default: {USUAL}, but none for a recording without ax, ay and az",
    )


def accelerometer_from(args: argparse.Namespace, wearer: Wearer) -> str | None:
    if args.accelerometer == "none":
        return None
    if wearer.has_motion:
        return str(args.accelerometer or USUAL)
    if args.accelerometer:  # a chip that lay still would vouch for a moving arm
        raise UserError(f"{args.file}: it has no ax, ay and az; leave out --accelerometer")
    return None

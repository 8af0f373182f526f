"""The `wristpulse` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import errno
import importlib
import sys

from wristpulse.cli.streams import discard
from wristpulse.errors import UserError

COMMANDS = {
    "flash": "put the firmware on a board",
    "replay": "run recordings through the firmware's signal modules",
    "sim": "run the whole firmware on a simulated board",
    "emulate": "run the firmware under real MicroPython on an emulated Pico",
    "doctor": "find out why a board does not work",
    "set": "list or change the watch's settings",
    "sync": "copy the history into a SQLite file; export it, or report on it",
    "export": "write readings or history as FHIR R4 Observations, for hospital records",
    "record": "record the watch's raw samples, over USB or on the watch",
    "monitor": "watch many wearers on one live page, the most urgent first",
    "mirror": "measure pulse and breathing from a face, by camera or from a video",
    "calibrate": "correct the watch with a cuff or a reference oximeter",
    "evaluate": "score the firmware on recordings that have references",
    "train": "rebuild a model from recordings",
}
EXIT_USER_ERROR = 2
EXIT_INTERRUPTED = 130
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version  # slow to import, and rarely wanted

        print("wristpulse", version("wristpulse"))
        parser.exit()


def _build_parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="wristpulse", description="Flash, simulate and replay the wristpulse firmware."
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version")
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if name == chosen:  # importing only one command keeps start-up quick
            module = importlib.import_module(f"wristpulse.cli.{name}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    return parser


def main(argv: list[str] | None = None) -> int:
    """Run one command and return its exit code."""
    argv = sys.argv[1:] if argv is None else argv
    try:
        args = _build_parser(argv[0] if argv else None).parse_args(argv)
        status = int(args.run(args))
        sys.stdout.flush()  # here, where its failure is caught
        return status
    except UserError as error:
        print(f"wristpulse: {error}", file=sys.stderr)
        return EXIT_USER_ERROR
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except BrokenPipeError:  # the reader (`head`, say) has seen enough
        discard(sys.stdout)
        return 0
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        discard(sys.stdout)
        mend = "the output is cut short; free some of the disk, or write elsewhere"
        print(f"wristpulse: {error.strerror}, so {mend}", file=sys.stderr)
        return EXIT_USER_ERROR

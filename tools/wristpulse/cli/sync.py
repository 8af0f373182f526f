"""`wristpulse sync`: copy a watch's history into a SQLite file; export it, or report on it."""

import argparse
import sys
from pathlib import Path

from wristpulse.cli.streams import finishing
from wristpulse.device.channel import add_port_option, open_channel
from wristpulse.errors import UserError
from wristpulse.history.database import Database, open_database
from wristpulse.history.export import save_csv, write_csv
from wristpulse.history.fetch import fetch

_DEFAULT_FILE = Path("history.sqlite")
_STANDARD_OUTPUT = Path("-")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", type=Path, default=_DEFAULT_FILE, help="default: %(default)s")
    add("--csv", type=Path, metavar="FILE", help="export every minute; - is standard output")
    add("--report", type=Path, metavar="FILE.html", help="write a page of one watch's trends")
    add("--offline", action="store_true", help="use the file as it is, with no watch")
    add("--watch", metavar="ID", help="export or report only this watch, by id or name")
    add("--name", help="give the watch a name in the file")
    add_port_option(parser)


def run(args: argparse.Namespace) -> int:
    _check_paths(args.file, args.csv, args.report)
    synced = None if args.offline else _sync(args.file, args.port, args.csv or args.report)
    with finishing(args.report), open_database(args.file) as database:
        chosen = database.find(args.watch) if args.watch else None
        if args.name:
            database.name(_one(database, chosen or synced), args.name)
        for watch in [synced] if synced else database.watches():
            _describe(database, watch, args.file)
        if args.csv:
            _export(database, chosen, args.csv)
        if args.report:
            _report(database, _one(database, chosen or synced), args.report)
    return 0


def _say(message: str) -> None:
    print(message, file=sys.stderr)


def _check_paths(*paths: Path | None) -> None:
    given = [path.resolve() for path in paths if path]
    if len(set(given)) < len(given):
        raise UserError("the history, --csv and --report each need a file of their own")
    if paths[0] and paths[0].suffix.lower() in (".csv", ".html"):
        raise UserError(f"{paths[0]} would be the SQLite file; put --csv or --report before it")


def _sync(path: Path, port: str | None, wants_output: object) -> str:
    is_connected = False
    try:
        with open_channel(port) as channel:
            is_connected = True
            with open_database(path, writable=True) as database:
                outcome = fetch(channel, database, _show_progress)
    except UserError as error:
        if wants_output and not is_connected and path.is_file():
            raise UserError(f"{error}. To use {path} as it is, add --offline") from error
        raise
    _say(f"Copied {outcome.added} new minutes.")
    if outcome.damaged_bytes:
        _say(f"Skipped {outcome.damaged_bytes} damaged bytes of the watch's flash.")
    if outcome.overtaken:
        _say("Minutes may be missing since the last sync: the watch keeps about 14 days.")
    return outcome.watch


def _show_progress(done: int, total: int) -> None:
    if sys.stderr.isatty():
        print(f"\rFile {done} of {total}", end="\n" * (done == total), file=sys.stderr, flush=True)


def _describe(database: Database, watch: str, path: Path) -> None:
    (minutes, undated), name = database.counts(watch), database.watches()[watch]
    _say(f"{path} has {minutes} minutes of watch {watch}" + (f" ({name})." if name else "."))
    if undated:
        _say(f"{undated} of them have no time: the watch restarted before a PC set its clock.")


def _one(database: Database, watch: str | None) -> str:
    if watch:
        return watch
    if len(watches := database.watches()) != 1:
        raise UserError(f"choose a watch with --watch; there are: {database.listing()}")
    return next(iter(watches))


def _export(database: Database, watch: str | None, path: Path) -> None:
    if path == _STANDARD_OUTPUT:
        write_csv(database.rows(watch), sys.stdout)
        return
    save_csv(database.rows(watch), path)
    _say(f"Wrote {path}.")


def _report(database: Database, watch: str, path: Path) -> None:
    from wristpulse.report import write_history_report  # slow to import

    title = f"History of {database.watches()[watch] or watch}"
    write_history_report(database.rows(watch), path, title)
    _say(f"Wrote {path}.")

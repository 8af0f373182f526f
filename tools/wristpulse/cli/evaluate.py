"""`wristpulse evaluate`: accuracy on recordings that have references."""

import argparse
import sys
from collections import defaultdict
from pathlib import Path

from wristpulse.cli import EXIT_USER_ERROR
from wristpulse.errors import UserError
from wristpulse.evaluation import spread, tables
from wristpulse.evaluation.cases import Case, find_cases
from wristpulse.evaluation.outputs import PEERS, installed_peers
from wristpulse.evaluation.run import evaluate
from wristpulse.parallel import parallel_map


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folders", type=Path, nargs="+", metavar="DIR", help="holds ID.csv.gz and ID.ref.csv"
    )
    parser.add_argument("--each", action="store_true", help="give a row for each recording")
    parser.add_argument("--no-peers", action="store_true", help="leave out HeartPy and NeuroKit2")
    parser.add_argument(
        "--spread", action="store_true", help="compare the beat methods on 4 s readings instead"
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="processes (default: one a core)")


def run(args: argparse.Namespace) -> int:
    if args.jobs is not None and args.jobs < 1:
        raise UserError(f"--jobs must be 1 or more, not {args.jobs}")
    cases = [case for folder in args.folders for case in find_cases(folder)]
    if args.spread:
        _compare_beat_methods(cases, args.jobs)
        return 0
    peers = [] if args.no_peers else installed_peers()
    if not args.no_peers and len(peers) < len(PEERS):
        print('To compare with HeartPy and NeuroKit2: pip install ".[peers]"', file=sys.stderr)
    results, failures = evaluate(
        cases, peers, args.jobs, lambda case: case.name if args.each else case.group
    )
    if results:
        print(tables.heart_rate_table(results))
    for failure in failures:
        print(f"wristpulse: {failure}", file=sys.stderr)
    return EXIT_USER_ERROR if failures else 0


def _compare_beat_methods(cases: list[Case], jobs: int | None) -> None:
    cases = [case for case in cases if case.true_beats_s() is not None]
    if not cases:
        raise UserError("--spread needs reference beats; put ID.beats.csv beside ID.csv.gz")
    readings = parallel_map(spread.short_readings, cases, "Scoring", jobs)
    groups = defaultdict(list)
    for case, reading in zip(cases, readings, strict=True):
        groups[case.group].append(reading)
    print(spread.spread_table(groups))

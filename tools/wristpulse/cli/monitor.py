"""`wristpulse monitor`: gather many watches, and show who needs attention first."""

import argparse
import asyncio
import sys

from wristpulse.monitor.hub import Hub
from wristpulse.monitor.jsonl import JsonLines
from wristpulse.monitor.source import Sink, Source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--simulate", type=int, metavar="N", help="add N simulated watches")
    add("--seconds", type=float, metavar="N", help="stop after this long")
    add("--jsonl", action="store_true", help="print each reading as a line of JSON")


def run(args: argparse.Namespace) -> int:
    asyncio.run(Hub(_sources(args), _sinks(args)).run(args.seconds))
    return 0


def _sources(args: argparse.Namespace) -> list[Source]:
    """Each is imported only if it is asked for."""
    sources: list[Source] = []
    return sources


def _sinks(args: argparse.Namespace) -> list[Sink]:
    sinks: list[Sink] = []
    if args.jsonl:
        sinks.append(JsonLines(sys.stdout))
    return sinks

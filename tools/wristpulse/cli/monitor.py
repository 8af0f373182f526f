"""`wristpulse monitor`: gather many watches, and show who needs attention first."""

import argparse
import asyncio
import math
import os
import sys
from pathlib import Path

from wristpulse.cli.mqtt_options import add_mqtt_options, mqtt_sinks, mqtt_sources
from wristpulse.errors import UserError, require
from wristpulse.monitor.hub import Hub
from wristpulse.monitor.jsonl import JsonLines
from wristpulse.monitor.names import read_names
from wristpulse.monitor.source import Sink, Source
from wristpulse.monitor.ward import MOST_CARDS, Ward
from wristpulse.serving import LOOPBACK, TOKEN_VARIABLE, Address

_USUAL_HTTP_PORT = 8642


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--simulate", type=int, metavar="N", help="add N simulated watches")
    add("--seconds", type=float, metavar="N", help="stop after this long")
    add("--jsonl", action="store_true", help="print each reading as a line of JSON")
    add(
        "--port",
        action="append",
        default=[],
        help="a serial port or pyserial URL; may be repeated",
    )
    add("--usb", action="store_true", help="search USB for watches (default with no other source)")
    add(
        "--bluetooth",
        nargs="*",
        metavar="WATCH",
        help="add the watches in range, or only these: an address, or a name's end such as 3FA2",
    )
    add(
        "--camera",
        nargs="?",
        const="0",
        metavar="N|VIDEO",
        help="add the face before this camera (default: 0), or in a video, as the watch `mirror`",
    )
    add("--name", action="append", default=[], metavar="WATCH=NAME", help="name a watch's wearer")
    add("--names", type=Path, metavar="FILE", help="a file with one WATCH=NAME a line")
    page = parser.add_argument_group("the page").add_argument
    page("--open", action="store_true", help="open it in the browser")
    page("--http-port", type=int, metavar="N", help=f"default: {_USUAL_HTTP_PORT}, or a free one")
    page("--host", help=f"serve on this address; beyond loopback it needs {TOKEN_VARIABLE}")
    page("--no-page", action="store_true", help="serve none")
    add_mqtt_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.simulate is not None and not 1 <= args.simulate <= MOST_CARDS:
        raise UserError(f"--simulate takes from 1 to {MOST_CARDS} watches")
    if args.seconds is not None and not 0 < args.seconds < math.inf:
        raise UserError("--seconds takes a number above 0")
    names = read_names(args.name, args.names)
    ward = Ward({watch: name for watch, name in names.items() if watch not in args.port})
    sinks = _sinks(args)
    sinks = [*_page(args, ward, is_needed=not sinks), *sinks]
    sources = _sources(args)
    if (search := args.usb or not (sources or args.port)) or args.port:
        from wristpulse.monitor.usb import UsbWatches

        sources.append(UsbWatches(args.port, search, names))
    asyncio.run(Hub(sources, sinks, names, ward).run(args.seconds))
    return 0


def _page(args: argparse.Namespace, ward: Ward, is_needed: bool) -> list[Sink]:
    is_asked_for = args.open or args.host is not None or args.http_port is not None
    if args.no_page:
        if is_needed or is_asked_for:
            raise UserError("--no-page needs an output such as --jsonl, and no option of the page")
        return []
    address = Address(
        LOOPBACK if args.host is None else args.host,
        _USUAL_HTTP_PORT if args.http_port is None else args.http_port,
        os.environ.get(TOKEN_VARIABLE) or None,
        may_move=args.http_port is None,
    )
    try:
        require("aiohttp", "monitor")
    except UserError as error:
        if is_needed or is_asked_for:
            raise
        print(f"There is no page: {error}", file=sys.stderr)
        return []
    from wristpulse.monitor.page import Page

    return [Page(ward, address, args.open)]


def _sources(args: argparse.Namespace) -> list[Source]:
    """Each is imported only if it is asked for."""
    sources = mqtt_sources(args)
    if args.simulate:
        from wristpulse.monitor.simulated import SimulatedWatches

        sources.append(SimulatedWatches(args.simulate))
    if args.bluetooth is not None:
        from wristpulse.monitor.bluetooth import BluetoothWatches

        sources.append(BluetoothWatches(args.bluetooth))
    if args.camera is not None:
        require("cv2", "mirror").setNumThreads(1)
        from wristpulse.mirror.source import camera_watch

        sources.append(camera_watch(args.camera))
    return sources


def _sinks(args: argparse.Namespace) -> list[Sink]:
    sinks = mqtt_sinks(args)
    if args.jsonl:
        sinks.append(JsonLines(sys.stdout))
    return sinks

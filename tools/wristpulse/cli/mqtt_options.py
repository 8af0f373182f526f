"""The options by which `wristpulse monitor` uses a broker."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from wristpulse.errors import UserError
from wristpulse.monitor.message import is_name
from wristpulse.monitor.source import Sink, Source

if TYPE_CHECKING:
    from wristpulse.monitor.mqtt_broker import Broker

_MOST_ROOM_CHARACTERS = 30


def add_mqtt_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "many rooms", "BROKER is mqtts://[USER@]HOST[:PORT][/PREFIX]"
    )
    either = (
        group.add_mutually_exclusive_group().add_argument
    )  # both could send readings in a ring
    either("--publish", metavar="BROKER", help="send every reading to an MQTT broker")
    either("--subscribe", metavar="BROKER", help="add the watches that other monitors publish")
    add = group.add_argument
    add("--room", metavar="NAME", help="publish each watch as NAME/WATCH")
    add("--mqtt-ca", type=Path, metavar="FILE", help="trust this authority, not the system's")
    add(
        "--mqtt-password-file",
        type=Path,
        metavar="FILE",
        help="default: the variable WRISTPULSE_MQTT_PASSWORD",
    )
    add("--mqtt-unencrypted", action="store_true", help="allow mqtt:// beyond this PC")


def mqtt_sources(args: argparse.Namespace) -> list[Source]:
    if args.subscribe is None:
        return []
    from wristpulse.monitor.mqtt_subscriber import Subscriber

    return [Subscriber(_broker(args.subscribe, args))]


def mqtt_sinks(args: argparse.Namespace) -> list[Sink]:
    if args.publish is None:
        if args.room is not None:
            raise UserError("--room names what is published; add --publish BROKER")
        return []
    if args.room is not None and not (
        is_name(args.room) and len(args.room) <= _MOST_ROOM_CHARACTERS
    ):
        raise UserError(f"give --room a name of 1 to {_MOST_ROOM_CHARACTERS} printable characters")
    from wristpulse.monitor.mqtt_publisher import Publisher

    return [Publisher(_broker(args.publish, args), args.room)]


def _broker(url: str, args: argparse.Namespace) -> "Broker":
    from wristpulse.monitor.mqtt_broker import find_broker

    return find_broker(url, args.mqtt_ca, args.mqtt_password_file, args.mqtt_unencrypted)

"""`wristpulse mirror`: pulse and breathing from a face, in a video or live."""

import argparse
import asyncio
import math
import sys
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from firmware.vitals.reading import OK, SETTLING
from firmware.vitals.spot_check import SpotCheck
from wristpulse.device.channel import add_port_option
from wristpulse.errors import UserError, require
from wristpulse.mirror import methods, temperature
from wristpulse.mirror.rows import Rows
from wristpulse.mirror.states import ADVICE
from wristpulse.mirror.thermometer import Thermometer, open_thermometer
from wristpulse.monitor.hub import Hub
from wristpulse.replay.rows import WRITERS, printable
from wristpulse.replay.summary import unfinished_check_note

if TYPE_CHECKING:
    from wristpulse.mirror.frames import Camera, Video
    from wristpulse.mirror.mirror import SurfaceC

_MOST_CAMERAS = 100
_EXPONENT_LIMITS = (-0.9, 3)
_CALIBRATING_S, _CALIBRATION_WAIT_S = 5, 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    either = parser.add_mutually_exclusive_group().add_argument
    either("video", type=Path, nargs="?", metavar="VIDEO", help="default: the camera, live")
    either("--camera", type=int, metavar="N", help="which camera; default: 0")
    add = parser.add_argument
    add("--format", choices=tuple(WRITERS), default="table", help="of the row for each second")
    add("--method", choices=methods.NAMES, default=methods.DEFAULT, help="default: %(default)s")
    add("--scaling", type=_exponents, metavar="R,G,B", help="for ica: each channel's c in |f|^c f")
    add("--spot-check", action="store_true", help="of a video, give only the five-minute check")
    add("--quick", action="store_true", help="a check ends as soon as the pulse is steady")
    live = parser.add_argument_group("the live mirror").add_argument
    live("--live", action="store_true", help="play VIDEO in it, in place of the camera")
    live("--no-open", action="store_true", help="do not open the browser")
    live("--http-port", type=int, metavar="N", help="default: 8643, or a free one")
    live("--seconds", type=float, metavar="N", help="stop after this long")
    live("--temperature", action="store_true", help="use the MLX90614 of a connected board")
    live(
        "--calibrate-temperature",
        type=float,
        metavar="DEGREES",
        help="once: your forehead's surface temperature now, in Celsius",
    )
    add_port_option(parser)


def run(args: argparse.Namespace) -> int:
    is_live = args.video is None or args.live
    _check_options(args, is_live)
    require("cv2", "mirror").setNumThreads(1)  # more threads only spin on pictures this small
    method = methods.choose(args.method, args.scaling or methods.EXPONENTS)
    if args.calibrate_temperature is not None:
        _calibrate(args)
    elif is_live:
        _show_live(args, method)
    else:
        _read_video(args, method)
    return 0


def _check_options(args: argparse.Namespace, is_live: bool) -> None:
    low_c, high_c = temperature.SKIN_LIMITS_C
    true_c = args.calibrate_temperature
    uses_board = args.temperature or true_c is not None
    if args.scaling and args.method != "ica":
        raise UserError("--scaling belongs to ICA; add --method ica")
    if not 0 <= (args.camera or 0) < _MOST_CAMERAS:
        raise UserError("cameras are numbered from 0; give --camera 0 for the first")
    if args.seconds is not None and not 0 < args.seconds < math.inf:
        raise UserError("--seconds takes a number above 0")
    if true_c is not None and not low_c <= true_c <= high_c:
        raise UserError(f"give --calibrate-temperature {low_c:g} to {high_c:g} degrees Celsius")
    if args.port and not uses_board:
        raise UserError("--port is the thermometer's board; add --temperature, or use --http-port")
    if is_live and args.spot_check:
        raise UserError("--spot-check is for a video; in the live mirror, press Space")
    if not is_live and (uses_board or args.seconds or args.http_port is not None):
        raise UserError("temperature, --seconds and --http-port are for the mirror; add --live")


def _open(args: argparse.Namespace) -> "Camera | Video":
    from wristpulse.mirror.frames import Camera, Video

    return Video(args.video) if args.video else Camera(args.camera or 0)


def _read_video(args: argparse.Namespace, method: methods.Method) -> None:
    from wristpulse.mirror.meter import Meter

    video = _open(args)
    rows = Rows(sys.stdout, args.format)
    check = SpotCheck(args.quick) if args.spot_check or args.quick else None
    states: Counter[str] = Counter()
    for reading in Meter(method).readings(video):
        states[reading.state] += 1
        if not check:
            rows.take(reading)
            continue
        check.add(reading)
        if check.done:
            rows.take(check.result)
            break
    notes = video.notes + ([] if states[OK] else [_why_no_reading(states)])
    if check and not check.done:
        notes.append(unfinished_check_note(check).replace("--spot-check quick", "--quick"))
    for note in notes:
        _tell(f"{video.name}: {note}")


def _why_no_reading(states: Counter[str]) -> str:
    del states[SETTLING]
    if not states:
        return "no reading, as that takes 8 s of video"
    return f"no reading. {ADVICE[states.most_common(1)[0][0]]}"


def _show_live(args: argparse.Namespace, method: methods.Method) -> None:
    require("aiohttp", "mirror")
    from wristpulse.mirror.mirror import Mirror
    from wristpulse.mirror.page import MirrorPage
    from wristpulse.mirror.source import MirrorSource

    with ExitStack() as stack:
        surface_c = None
        if args.temperature:
            k = temperature.load()
            surface_c = _surface_c(stack.enter_context(open_thermometer(args.port)), k)
        mirror = Mirror(method, args.quick, surface_c)
        page = MirrorPage(mirror, args.http_port, not args.no_open)
        source = MirrorSource(_open(args), mirror)
        rows = Rows(sys.stdout, args.format, args.temperature)
        asyncio.run(Hub([source], [page, rows]).run(args.seconds))


def _surface_c(thermometer: Thermometer, k: float) -> "SurfaceC":
    told: set[str | None] = {None}

    def surface_c(face_width: float) -> float | None:
        if (trouble := thermometer.trouble) not in told:
            told.add(trouble)
            _tell(f"no temperature: {trouble}")
        sighting = thermometer.sighting(face_width)
        return temperature.surface_c(sighting, k) if sighting else None

    return surface_c


def _calibrate(args: argparse.Namespace) -> None:
    from wristpulse.mirror.face import FaceTracker

    tracker = FaceTracker()
    sightings: dict[int, temperature.Sighting] = {}  # by second
    with open_thermometer(args.port) as thermometer:
        frames = _open(args)
        _tell(f"look at the camera from your usual place for {_CALIBRATING_S} s")
        for frame in frames:
            face = tracker.follow(frame)
            if face and (sighting := thermometer.sighting(face.width_px / frame.bgr.shape[1])):
                sightings[int(frame.t_s)] = sighting
            if len(sightings) > _CALIBRATING_S or frame.t_s > _CALIBRATION_WAIT_S:
                break
    if len(sightings) < _CALIBRATING_S:
        raise UserError(thermometer.trouble or "no face was seen; add light, and try again")
    k = temperature.calibrate(list(sightings.values()), args.calibrate_temperature)
    _tell(f"saved in {temperature.save(k)}; now run: wristpulse mirror --temperature")


def _exponents(text: str) -> methods.Exponents:
    low, high = _EXPONENT_LIMITS
    try:
        red, green, blue = map(float, text.split(","))
        if all(low <= each <= high for each in (red, green, blue)):
            return red, green, blue
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"give three numbers from {low} to {high}, as in 0.2,0.1,0.2")


def _tell(message: str) -> None:
    print(f"wristpulse: {printable(message)}", file=sys.stderr)

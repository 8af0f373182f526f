"""Which MicroPython image to emulate: the one named, or the board's own, downloaded once."""

import http.client
import os
import shutil
import tempfile
import urllib.request
from collections.abc import Callable
from pathlib import Path

from wristpulse.device.image_file import check_image
from wristpulse.device.target import IMAGES_URL, Target
from wristpulse.emulator.speed import cache_folder
from wristpulse.errors import UserError

IMAGE_VARIABLE = "WRISTPULSE_IMAGE"
DOWNLOAD_URL = f"{IMAGES_URL}/download/latest"
_SILENCE_LIMIT_S = 20


def find_image(given: Path | None, target: Target, say: Callable[[str], None]) -> Path:
    if named := given or os.environ.get(IMAGE_VARIABLE):
        if fault := _fault(Path(named), target):
            source = "" if given else f" (named by {IMAGE_VARIABLE})"
            raise UserError(f"{fault}{source}; {_advice(target)}")
        return Path(named)
    cached = cache_folder() / target.image
    if _fault(cached, target):
        url = f"{DOWNLOAD_URL}/{target.image}"
        say(f"Downloading {url} to {cached}")
        if fault := _download(url, cached, target):
            raise UserError(f"cannot download {url} ({fault}); {_advice(target)}")
    return cached


def _download(url: str, path: Path, target: Target) -> str | None:
    """Only a whole, fitting image gets the name `path`. Returns what went wrong, if anything."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            partial = Path(folder, path.name)
            with (
                urllib.request.urlopen(url, timeout=_SILENCE_LIMIT_S) as answer,
                partial.open("wb") as file,
            ):
                shutil.copyfileobj(answer, file)
            if fault := _fault(partial, target):
                return fault.replace(str(partial), "the answer")
            partial.replace(path)
    except (OSError, http.client.HTTPException) as error:
        return str(getattr(error, "reason", error))
    return None


def _fault(path: Path, target: Target) -> str | None:
    try:
        check_image(path, target)
    except UserError as error:
        return str(error).removesuffix(f"; {target.image_advice}")  # that advice is for `flash`
    return None


def _advice(target: Target) -> str:
    return f"get {target.image} from {IMAGES_URL} and name it with --image"

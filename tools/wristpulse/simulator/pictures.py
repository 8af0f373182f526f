"""OLED frames as PNG, GIF and terminal text."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from wristpulse.errors import UserError

Pixels = NDArray[np.bool_]

_SCALE = 4
_SHEET_SCALE = 3
_GUTTER = 12
_MARGIN = 4  # unlit glass round the picture, in OLED pixels
_PALETTE = (6, 9, 14, 226, 244, 255)  # unlit, lit
_HALF_BLOCKS = np.array(list(" ▀▄█"))
_BRAILLE = np.array([chr(0x2800 + dots) for dots in range(256)])
_BRAILLE_DOTS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])


def to_image(pixels: Pixels, scale: int = _SCALE) -> Image.Image:
    """The frame enlarged, in the colours of a white OLED."""
    enlarged = np.pad(pixels, _MARGIN).repeat(scale, axis=0).repeat(scale, axis=1)
    image = Image.fromarray(enlarged.astype(np.uint8))
    image.putpalette(_PALETTE)
    return image


def save_png(pixels: Pixels, path: str | Path) -> None:
    _save(to_image(pixels), path, "PNG")


def save_sheet(frames: Sequence[Pixels], path: str | Path, columns: int) -> None:
    """Save frames side by side as a PNG, with transparent gutters."""
    images = [to_image(frame, _SHEET_SCALE) for frame in frames]
    width, height = (side + _GUTTER for side in images[0].size)
    rows = -(-len(images) // columns)
    sheet = Image.new("RGBA", (columns * width - _GUTTER, rows * height - _GUTTER))
    for index, image in enumerate(images):
        sheet.paste(image, (index % columns * width, index // columns * height))
    _save(sheet, path, "PNG", optimize=True)


def save_gif(frames: Iterable[Pixels], path: str | Path, frame_ms: int) -> None:
    """Save a film that loops, each frame lasting `frame_ms`."""
    images = map(to_image, frames)
    first = next(images, None)
    if first is None:
        raise UserError(f"{path}: there are no frames to save; run for longer")
    _save(first, path, "GIF", save_all=True, append_images=images, duration=frame_ms, loop=0)


def to_terminal(pixels: Pixels) -> str:
    """The frame in half blocks, two rows to a line, with no newline at the end."""
    cells = _HALF_BLOCKS[pixels[0::2] + 2 * pixels[1::2]]
    return "\n".join("".join(row) for row in cells)


def to_braille(pixels: Pixels) -> str:
    """Like `to_terminal` in a quarter of the room: 64 columns and 16 lines."""
    grouped = pixels.reshape(len(pixels) // 4, 4, -1, 2)
    cells = _BRAILLE[(grouped * _BRAILLE_DOTS[:, None]).sum(axis=(1, 3))]
    return "\n".join("".join(row) for row in cells)


def _save(image: Image.Image, path: str | Path, kind: str, **options: object) -> None:
    try:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        image.save(path, kind, **options)
    except OSError as error:
        raise UserError(
            f"{path}: cannot save the picture ({error.strerror or error}); choose another path"
        ) from error

"""The Bland-Altman plot of heart rate: one small panel a group."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image

from wristpulse.errors import UserError
from wristpulse.evaluation.scoring import Pairs

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PANELS = 36
_COLUMNS = 3
_PANEL_INCHES = (3.3, 2.4)
_RATES_BPM = (30, 220)
_EDGE_BPM = 40
_SD_FOR_95_PCT = 1.96
_COLOURS = 48  # a palette keeps the file small


def agreement(pairs: Pairs) -> tuple[float, float, float]:
    """The lower 95 % limit of agreement, the bias and the upper limit. Needs two answers."""
    bias, reach = float(pairs.errors.mean()), _SD_FOR_95_PCT * float(pairs.errors.std(ddof=1))
    return bias - reach, bias, bias + reach


def save(groups: dict[str, Pairs], path: Path) -> None:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    columns, rows = min(_COLUMNS, len(groups)), math.ceil(len(groups) / _COLUMNS)
    width, height = _PANEL_INCHES
    figure = Figure((columns * width + 0.5, rows * height + 0.5), dpi=100, layout="constrained")
    for index, (group, pairs) in enumerate(groups.items()):
        _draw(figure.add_subplot(rows, columns, index + 1), group, pairs)
    figure.supxlabel("Mean of shown and reference, bpm", fontsize=10)
    figure.supylabel("Shown less reference, bpm", fontsize=10)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    try:
        picture.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}; name a writable file with --plot") from error


def _draw(panel: "Axes", group: str, pairs: Pairs) -> None:
    errors = pairs.errors
    means = pairs.true[~np.isnan(pairs.shown)] + errors / 2
    # Outliers are drawn on the edge, so that one scale serves all and hides none.
    inside = np.clip(means, *_RATES_BPM), np.clip(errors, -_EDGE_BPM, _EDGE_BPM)
    panel.scatter(*inside, s=5, alpha=0.35, linewidths=0, color="#1f5fa8", clip_on=False)
    summary = "too few readings"
    if len(errors) > 1:
        lower, bias, upper = agreement(pairs)
        for level, style in ((lower, "--"), (bias, "-"), (upper, "--")):
            panel.axhline(level, color="#c2410c", linestyle=style, linewidth=0.8)
        summary = f"bias {bias:+z.1f}, limits {lower:+.1f} to {upper:+.1f}, n = {len(errors)}"
    panel.set_title(f"{group}\n{summary}", fontsize=9, parse_math=False)
    panel.set(xlim=_RATES_BPM, ylim=(-_EDGE_BPM, _EDGE_BPM))
    panel.tick_params(labelsize=8)

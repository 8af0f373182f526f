"""The scores as tables, which read well in a terminal and are valid Markdown."""

import math
from collections.abc import Sequence

from wristpulse.evaluation.outputs import OURS
from wristpulse.evaluation.run import Results


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)


def number(value: float, decimals: int) -> str:
    return "-" if math.isnan(value) else f"{value:.{decimals}f}"


def heart_rate_table(results: Results) -> str:
    header = ("Group", "Files", "Method", "MAE, bpm", "Within 5, %", "Answered, %", "Beat F1")
    rows = [
        (
            group if method == OURS else "",
            str(scores.recordings) if method == OURS else "",
            method,
            number(scores.pairs["hr_bpm"].mae, 2),
            number(scores.pairs["hr_bpm"].within_pct(), 1),
            number(scores.pairs["hr_bpm"].coverage_pct, 1),
            number(scores.mean_beat_f1_pct, 2),
        )
        for group, methods in results.items()
        for method, scores in methods.items()
    ]
    return table(header, rows)

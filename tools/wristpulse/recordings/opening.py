"""From a path to the reader of its format."""

from collections.abc import Sequence
from pathlib import Path

from wristpulse.recordings.columns import LIGHT, meaning
from wristpulse.recordings.lines import text_lines
from wristpulse.recordings.recording import Recording, naming
from wristpulse.recordings.signal_files import edf_table, is_edf, wfdb_header, wfdb_table
from wristpulse.recordings.source import STDIN, Source
from wristpulse.recordings.table_recording import TableRecording
from wristpulse.recordings.text_table import text_table
from wristpulse.recordings.watch_csv import WatchRecording, is_watch_recording
from wristpulse.recordings.workbook import is_workbook, workbook_lines

_SUFFIXES = (
    ".gz",
    ".csv",
    ".tsv",
    ".txt",
    ".log",
    ".jsonl",
    ".json",
    ".dat",
    ".xlsx",
    ".edf",
    ".hea",
)


def recording_name(path: str | Path) -> str:
    """The file's name without the endings of its format: `a.b.csv.gz` is `a.b`."""
    name = Path("stdin" if Path(path) == STDIN else path)
    while name.suffix.lower() in _SUFFIXES:
        name = name.with_suffix("")
    return name.name


def open_recording(
    path: str | Path,
    rate_hz: float | None = None,
    columns: str | Sequence[str] | None = None,
    swap_channels: bool = False,
) -> Recording:
    """Open a recording, or raise a UserError that names the file, the cause and the mend."""
    if isinstance(columns, str):
        columns = columns.split(",")
    path = Path(path)
    options = rate_hz, columns, swap_channels
    with naming(path):
        if path != STDIN and (header := wfdb_header(path)):
            return TableRecording(path, wfdb_table(header, columns), *options)
        source = Source(path)
        if is_edf(source):
            return TableRecording(path, edf_table(source, columns), *options)
        if is_workbook(source):
            lines = workbook_lines(source, lambda name: meaning(name) in LIGHT)
        else:
            lines = text_lines(source)
        if not is_watch_recording(lines):
            return TableRecording(path, text_table(lines), *options)
        recording = WatchRecording(path, lines, swap_channels)
        if rate_hz is not None or columns:
            recording.notes.append("it states its rate and columns, so those options were ignored")
        return recording

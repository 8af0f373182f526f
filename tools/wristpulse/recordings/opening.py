"""From a path to the reader of its format."""

from collections.abc import Sequence
from pathlib import Path

from wristpulse.recordings.lines import TextFile
from wristpulse.recordings.recording import Recording, naming
from wristpulse.recordings.table_recording import TableRecording
from wristpulse.recordings.text_table import text_table
from wristpulse.recordings.watch_csv import WatchRecording, is_watch_recording

_SUFFIXES = (".gz", ".csv", ".tsv", ".txt", ".log", ".jsonl", ".dat")


def recording_name(path: str | Path) -> str:
    """The file's name without the endings of its format: `a.b.csv.gz` is `a.b`."""
    name = Path(path)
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
    with naming(path):
        file = TextFile(Path(path))
        if not is_watch_recording(file):
            return TableRecording(Path(path), text_table(file), rate_hz, columns, swap_channels)
        recording = WatchRecording(Path(path), file, swap_channels)
        if rate_hz is not None or columns:
            recording.notes.append("it states its rate and columns, so those options were ignored")
        return recording

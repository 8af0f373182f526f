"""`--out DIR`: a file of vitals and a file of beats for each recording."""

import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path
from typing import TextIO

from firmware.vitals.reading import Reading
from wristpulse.errors import UserError
from wristpulse.recordings import recording_name
from wristpulse.replay.rows import CsvWriter

Save = Callable[[Reading, list[float]], None]


class OutFolder:
    """Made and tried at once, so that a folder that cannot be written costs no work."""

    def __init__(self, folder: Path, inputs: Sequence[Path]) -> None:
        self._folder = folder
        self._inputs = {os.path.realpath(path) for path in inputs}
        self._names = _distinct_names(inputs)
        with self._explaining():
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()

    @contextmanager
    def saving(self, path: Path, notes: list[str]) -> Iterator[Save]:
        """Save one input's readings. Earlier results stay until these are whole."""
        name = self._names[path]
        vitals_path = self._folder / f"{name}.vitals.csv"
        beats_path = self._folder / f"{name}.beats.csv"
        with self._explaining():
            self._refuse_to_destroy(path, vitals_path, beats_path)
        if name != recording_name(path):
            notes.append(f"an earlier file has the same name, so this is saved as {name}")
        with self._replacing(beats_path) as beats, self._replacing(vitals_path) as vitals:
            rows = CsvWriter(vitals)
            rows.begin()
            beats.write("t_s\n")

            def save(reading: Reading, beats_s: list[float]) -> None:
                with self._explaining():
                    rows.write(reading, path)
                    beats.writelines(f"{t_s:.3f}\n" for t_s in beats_s)

            yield save

    def _refuse_to_destroy(self, path: Path, vitals: Path, beats: Path) -> None:
        precious = [file for file in (vitals, beats) if os.path.realpath(file) in self._inputs]
        if beats.exists() and not vitals.exists():  # data sets name their reference beats so
            precious.append(beats)
        if precious:
            raise UserError(
                f"{path}: its results would replace {precious[0]}, which is an input or was not"
                " written by replay; give --out another folder"
            )

    @contextmanager
    def _replacing(self, path: Path) -> Iterator[TextIO]:
        partial = path.with_name(f".{os.getpid()}{path.suffixes[-2]}.part")
        with ExitStack() as cleanup:
            with self._explaining():
                cleanup.callback(partial.unlink, missing_ok=True)
                file = partial.open("w", encoding="utf-8", newline="")
            try:
                yield file
            finally:
                with self._explaining():
                    file.close()
            with self._explaining():
                partial.replace(path)

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise UserError(
                f"{self._folder}: cannot write there ({cause}); give --out another folder"
            ) from None


def _distinct_names(inputs: Sequence[Path]) -> dict[Path, str]:
    """NAME, then NAME-2 and so on. Case is ignored, as it is on many disks."""
    own = {path: recording_name(path) for path in inputs}
    reserved = {name.casefold() for name in own.values()}
    taken: set[str] = set()
    names = {}
    for path, name in own.items():
        if name.casefold() in taken:
            numbered = (f"{own[path]}-{number}" for number in count(2))
            name = next(each for each in numbered if each.casefold() not in reserved)
            reserved.add(name.casefold())
        taken.add(name.casefold())
        names[path] = name
    return names

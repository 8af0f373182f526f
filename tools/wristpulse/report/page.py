"""Writing the page: its data first, as that comes, and then the scripts that draw it."""

import base64
import hashlib
import html
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.resources import files
from pathlib import Path
from string import Template

from wristpulse.errors import UserError
from wristpulse.replay.rows import printable
from wristpulse.report.content import Json

_SUFFIXES = (".html", ".htm")
_SCRIPTS = ("data.js", "time.js", "view.js", "plot.js", "trends.js", "wave.js", "report.js")


class Page:
    """Tried at once, so that a path that cannot be written costs no work."""

    def __init__(self, path: Path) -> None:
        self._path = path
        # Also keeps `--report a.csv b.csv` from replacing a recording.
        if path.suffix.lower() not in _SUFFIXES:
            raise UserError(f"{path}: a report is a web page; give --report a name ending .html")
        with self._explaining():
            if path.is_dir():
                raise UserError(f"{path}: it is a folder; give --report another name")
            path.parent.mkdir(parents=True, exist_ok=True)
            self._data = tempfile.TemporaryFile(dir=path.parent)  # noqa: SIM115

    def close(self) -> None:
        with suppress(OSError):  # a full disk has been reported by now
            self._data.close()

    def add_section(self, section: Json) -> None:
        text = json.dumps(section, separators=(",", ":"), allow_nan=False)
        self._add('class="section"', text.replace("<", "\\u003c"))

    def add_blob(self, name: str, packed: str) -> None:
        """Data that the page unpacks only when it is looked at."""
        self._add(f'id="{name}"', packed)

    def save(self, title: str) -> None:
        """An earlier page stays until this one is whole."""
        style = _asset("report.css")
        script = '"use strict";\n' + "\n".join(map(_asset, _SCRIPTS))
        fields = {
            "title": html.escape(printable(title)),
            "style": style,
            "style_hash": _hash(style),
            "script": script,
            "script_hash": _hash(script),
        }
        head, tail = (
            Template(part).substitute(fields) for part in _asset("page.html").split("$data")
        )
        partial = self._path.with_name(f".{os.getpid()}.report.part")
        with self._explaining():
            try:
                with partial.open("wb") as file:
                    file.write(head.encode())
                    self._data.seek(0)
                    shutil.copyfileobj(self._data, file)
                    file.write(tail.encode())
                partial.replace(self._path)
            finally:
                partial.unlink(missing_ok=True)

    def _add(self, attribute: str, text: str) -> None:
        with self._explaining():
            self._data.write(f'<script type="text/plain" {attribute}>{text}</script>\n'.encode())

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = "its folder is a file" if type(error) is FileExistsError else error.strerror
            raise UserError(
                f"{self._path}: cannot write the report ({cause}); give --report another place"
            ) from None


def _asset(name: str) -> str:
    return files(__package__).joinpath("assets", name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()

"""The last few tracebacks, kept on flash as versioned JSON."""

import json

from firmware.storage import safe_file

PATH = "data/errors"
_VERSION = 1
_KEPT = 4


def read(path: str = PATH) -> list[tuple[str, str]]:
    """What failed and its traceback, oldest first. A damaged file holds none."""
    try:
        stored = json.loads(safe_file.read(path) or b"null")
        if stored["version"] == _VERSION:
            return [(str(name), str(text)) for name, text in stored["errors"]]
    except (ValueError, KeyError, TypeError):
        pass
    return []


def add(name: str, text: str, path: str = PATH) -> None:
    """One that is there already costs no write, however many boots repeat it."""
    errors = read(path)
    if identity(name, text) not in [identity(*error) for error in errors]:
        errors = (errors + [(name, text)])[-_KEPT:]
        safe_file.write(path, json.dumps({"version": _VERSION, "errors": errors}).encode())


def identity(name: str, text: str) -> str:
    """The same for every repeat of an error: its message, which may hold numbers, is left out."""
    calls, _, last = text.rpartition("\n")
    return name + calls + last.partition(":")[0]

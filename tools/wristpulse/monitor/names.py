"""Wearers' names, from `--name` and `--names`."""

import codecs
from collections.abc import Sequence
from pathlib import Path

from wristpulse.errors import UserError
from wristpulse.monitor.message import MOST_NAME_CHARACTERS, is_name

_MOST_BYTES = 1 << 20


def read_names(pairs: Sequence[str], path: Path | None) -> dict[str, str]:
    """By watch. A pair outweighs the file."""
    from_file = _parse(_lines(path), str(path)) if path else {}
    return from_file | _parse(pairs, "--name")


def _lines(path: Path) -> list[str]:
    try:
        with path.open("rb") as stream:
            data = stream.read(_MOST_BYTES + 1)
        if len(data) > _MOST_BYTES:
            raise UserError(f"{path} is too long for a list of names; give another file")
        is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        lines = map(str.strip, data.decode("utf-16" if is_wide else "utf-8-sig").splitlines())
    except OSError as error:
        raise UserError(f"cannot read {path} ({error.strerror}); check its name") from error
    except UnicodeError as error:
        raise UserError(f"{path} is not UTF-8 text; save it as that") from error
    return [line for line in lines if line and not line.startswith("#")]


def _parse(pairs: Sequence[str], origin: str) -> dict[str, str]:
    names: dict[str, str] = {}
    for pair in pairs:
        watch, _, name = (part.strip() for part in pair.partition("="))
        if not (is_name(watch) and is_name(name)):
            raise UserError(
                f"{origin}: cannot use {pair[:100]!r}; write WATCH=NAME, "
                f"each of at most {MOST_NAME_CHARACTERS} printable characters"
            )
        if names.setdefault(watch, name) != name:
            raise UserError(f"{origin}: {watch} has two names; keep one")
    return names

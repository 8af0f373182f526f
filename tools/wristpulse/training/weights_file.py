"""Trained weights as a Python module for `firmware/models`, with the credit for their data."""

import os
import textwrap
from pathlib import Path

from wristpulse.errors import UserError

_BYTES_PER_LINE = 22
_COMMENT_COLUMNS = 97
_CREDITS = ("Cite", "Licence", "License", "Recorded", "Source")


def credits(folder: Path) -> list[str]:
    """The citation and licence lines of the folder's SOURCE.md."""
    try:
        text = (folder / "SOURCE.md").read_text(encoding="utf-8-sig", errors="replace")
    except OSError:
        text = ""
    lines = [line.removeprefix("- ").strip() for line in text.splitlines()]
    found = [line for line in lines if line.startswith(_CREDITS) or "doi:" in line]
    return found or ["The data's source and terms are not stated."]


def as_module(title: str, name: str, data: bytes, provenance: list[str]) -> str:
    """Source that holds the bytes as `name`, under a comment that says where they came from."""
    lines = [f'"""{title}. Do not edit."""', ""]
    for sentence in provenance:
        plain = sentence.encode("unicode_escape").decode()  # a line break would end the comment
        lines += [f"# {line}" for line in textwrap.wrap(plain, _COMMENT_COLUMNS)]
    lines.append(f"{name} = (")
    for start in range(0, len(data), _BYTES_PER_LINE):
        escaped = "".join(f"\\x{byte:02x}" for byte in data[start : start + _BYTES_PER_LINE])
        lines.append(f'    b"{escaped}"')
    return "\n".join([*lines, ")", ""])


def check_writable(path: Path) -> None:
    """So that a wrong path shows before the training, not after it."""
    if path.is_dir() or not os.access(path.parent, os.W_OK):
        raise UserError(f"{path}: cannot be written; name a file in a writable folder")


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace the file whole, so that a failure leaves the old model in place."""
    partial = path.parent / f"{path.name}.part"
    try:
        try:
            partial.write_bytes(content.encode("ascii") if isinstance(content, str) else content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}; name a writable file with --out") from error

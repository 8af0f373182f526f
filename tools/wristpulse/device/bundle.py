"""The files that go on a board, compiled for its chip."""

import ast
import re
import subprocess
import tempfile
from pathlib import Path

import mpy_cross

from wristpulse.device.fold_constants import module_name
from wristpulse.device.join_modules import join_modules
from wristpulse.device.pack import READER_SOURCE, pack, without_folders
from wristpulse.device.shrink import shrink
from wristpulse.device.target import Target
from wristpulse.errors import UserError
from wristpulse.payload import ROOT

MAIN_FILE = "main.py"
BOARD_FILE = "board.txt"


def build_bundle(target: Target, architecture: str | None = None) -> dict[str, bytes]:
    """Content by path on the board."""
    main = ROOT / "firmware" / MAIN_FILE
    architecture = architecture or target.chip.architecture
    texts = shrunk_firmware()
    try:
        bundle = _compile_texts(without_folders(join_modules(texts)), architecture)
    except UserError:
        _compile_texts(texts, architecture)  # fails too, and names the file to correct
        raise
    bundle = pack(bundle, compile_module(READER_SOURCE, "firmware", architecture))
    for path in (ROOT / "boards" / "__init__.py", *_board_sources(target.source)):
        name = f"boards/{path.name}"
        bundle[f"boards/{path.stem}.mpy"] = compile_module(path, name, architecture)
    # MicroPython starts main.py only as source.
    return bundle | {BOARD_FILE: target.name.encode(), MAIN_FILE: main.read_bytes()}


def shrunk_firmware() -> dict[str, str]:
    """Each module's text before joining, by path."""
    sources = {
        path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
        for package in ("firmware", "drivers")
        for path in sorted((ROOT / package).rglob("*.py"))
    }
    main = sources.pop(f"firmware/{MAIN_FILE}")
    return shrink(sources, outside=main)


def _compile_texts(texts: dict[str, str], architecture: str) -> dict[str, bytes]:
    """A module's dotted name is in RAM anyway, so tracebacks use that."""
    return {
        path.removesuffix(".py") + ".mpy": compile_module(
            ROOT / path, module_name(path), architecture, text
        )
        for path, text in texts.items()
    }


def compile_module(source: Path, name: str, architecture: str, text: str | None = None) -> bytes:
    """One module as .mpy. `name` is what tracebacks call it; `text` replaces the file's."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "module.mpy"
        compiled = source.resolve()
        if text is not None:
            compiled = Path(folder) / source.name
            compiled.write_bytes(text.encode())
        status, said = _mpy_cross(
            f"-march={architecture}", "-s", name, "-o", str(output), str(compiled)
        )
        if status:
            cause = " ".join(said.split()).removeprefix("Traceback (most recent call last): ")
            raise UserError(f"{source} is not valid MicroPython ({cause}); correct it")
        return output.read_bytes()


def mpy_version() -> tuple[int, int]:
    """The version of the .mpy files that `compile_module` makes."""
    _, said = _mpy_cross("--version")
    match = re.search(r"mpy v(\d+)\.(\d+)", said)
    if not match:
        raise UserError("mpy-cross does not run; try: pip install --force-reinstall mpy-cross")
    return int(match[1]), int(match[2])


def _mpy_cross(*arguments: str) -> tuple[int, str]:
    process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    said = process.communicate()[0].decode(errors="replace")
    return process.returncode, said


def _board_sources(source: Path) -> list[Path]:
    """A board file, after those of ours that it builds on."""
    names: list[str] = []
    for node in ast.walk(ast.parse(source.read_bytes())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)]
    ours = {f"boards.{path.stem}": path for path in (ROOT / "boards").glob("*.py")}
    bases = [ours[name] for name in names if name in ours]
    if any(base.name == source.name for base in bases):
        raise UserError(f"{source} has the name of the board that it imports; rename it")
    return [path for base in bases for path in _board_sources(base)] + [source]

"""Making rp2040py faster without changing what it computes.

Its compiled core is built for every Python at once, and so looks up each memory access by name.
`wristpulse emulate --build-core` builds the C that it ships for this Python alone.
"""

import importlib.metadata
import importlib.util
import os
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from wristpulse.errors import UserError

_PACKAGE = "rp2040py.native"
_HOT_MODULES = ("_bit", "_cortex_m0_core", "_rp2040", "_simulation_clock", "_simulator")
_BUS_METHODS = [f"{way}_uint{bits}" for way in ("read", "write") for bits in (8, 16, 32)]


class _NeverStepped(dict[int, Any]):
    """Blocks that can be reached by number, but that the loop over all of them does not see."""

    def __init__(self, blocks: list[Any]) -> None:
        self._blocks = blocks

    def __missing__(self, number: int) -> Any:
        return self._blocks[number]


def trim(chip: Any) -> None:
    """Drop work that is done at every instruction. PIO programs, of which we have none, stop."""
    chip.pio = _NeverStepped(chip.pio)
    for name in _BUS_METHODS:
        setattr(chip, name, getattr(chip, name))  # bound once, not at each access


def cache_folder() -> Path:
    return user_cache_path("wristpulse", appauthor=False) / "emulator"


def _core_folder() -> Path:
    name = f"rp2040py-{importlib.metadata.version('rp2040py')}{EXTENSION_SUFFIXES[0]}"
    return cache_folder() / name


class _RebuiltCoreFinder:
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, module = name.rpartition(".")
        if package != _PACKAGE or module not in _HOT_MODULES or not _core_folder().is_dir():
            return None
        file = _core_folder() / (module + EXTENSION_SUFFIXES[0])
        return importlib.util.spec_from_file_location(name, file) if file.is_file() else None


def prefer_rebuilt_core() -> None:
    """Call before rp2040py is imported."""
    sys.meta_path.insert(0, _RebuiltCoreFinder())


def rebuild_core() -> Path:
    folder = _core_folder()
    if folder.is_dir():
        return folder
    sources = Path(str(importlib.metadata.distribution("rp2040py").locate_file("rp2040py/native")))
    compiler = shlex.split(os.environ.get("CC", "cc"))
    compiler += ["-O2", "-w", "-DNDEBUG", "-shared", "-fPIC", f"-I{sysconfig.get_path('include')}"]
    compiler += ["-undefined", "dynamic_lookup"] if sys.platform == "darwin" else []
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            built = Path(scratch) / "core"
            built.mkdir()
            for module in _HOT_MODULES:
                output = built / (module + EXTENSION_SUFFIXES[0])
                subprocess.run([*compiler, sources / f"{module}.c", "-o", output], check=True)
            built.rename(folder)
    except (OSError, subprocess.CalledProcessError) as error:
        raise UserError(
            f"cannot rebuild the emulator's core ({error}); install a C compiler and Python's "
            "headers, or go on with the slower core"
        ) from error
    return folder

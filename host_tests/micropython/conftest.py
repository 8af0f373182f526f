import shutil
import subprocess
from pathlib import Path

import pytest

from host_tests.needs import need
from wristpulse.payload import PACKAGES, ROOT

HERE = Path(__file__).parent
BUILD = HERE.parents[1] / "node_modules" / "@micropython" / "micropython-webassembly-pyscript"


@pytest.fixture
def micropython(tmp_path_factory):
    """`micropython(source, files)` runs a script under real MicroPython with ulab, with the
    payload installed, and returns what it printed. An exception in it fails the test.

    `files` is text or bytes by name; a `machine.py` among them can be imported. Garbage is
    collected only between steps, so put long work in a generator function named `steps`.
    """
    node = shutil.which("node")
    need(node, "Node.js, to run MicroPython as WebAssembly")
    need((BUILD / "micropython-ulab.wasm").is_file(), "MicroPython as WebAssembly (npm install)")

    def run(source, files=None):
        root = tmp_path_factory.mktemp("micropython")
        for package in PACKAGES:
            shutil.copytree(
                ROOT / package, root / package, ignore=shutil.ignore_patterns("__pycache__")
            )
        for name, content in {"script.py": source, **(files or {})}.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_bytes(content.encode() if isinstance(content, str) else content)
        command = [node, HERE / "run.mjs", BUILD, root]
        result = subprocess.run(command, capture_output=True, text=True, timeout=300)
        if result.returncode:
            pytest.fail(f"under MicroPython:\n{result.stdout[-1000:]}{result.stderr}")
        return result.stdout

    return run

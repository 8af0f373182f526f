import ast

from wristpulse import payload
from wristpulse.device.join_modules import join_modules
from wristpulse.device.shrink import shrink
from wristpulse.simulator import loader
from wristpulse.simulator.board import SimulatedBoard
from wristpulse.simulator.wearer import SyntheticWearer

SCALE = """\
GAIN = 2
SHARED = 3
class Scale:
    def __init__(self, offset, named):
        self._offset = offset + named
    def apply(self, value):
        return GAIN * value + self._offset
"""


def firmware_sources():
    return {
        path.relative_to(payload.ROOT).as_posix(): path.read_text(encoding="utf-8")
        for package in payload.PACKAGES
        for path in (payload.ROOT / package).rglob("*.py")
    }


def test_only_names_that_no_other_module_needs_go():
    text = shrink({"scale": SCALE, "user": "Scale(scale.SHARED, named=1)"})["scale"]
    assert not any(name in text for name in ("GAIN", "offset", "value"))
    names = {}
    exec(text, names)
    assert names["Scale"](names["SHARED"], named=1).apply(5) == 14


def test_every_function_keeps_its_line_and_public_name_for_tracebacks():
    def places(text):
        nodes = ast.walk(ast.parse(text))
        return [
            (n.lineno, n.name[0] == "_" or n.name) for n in nodes if type(n) is ast.FunctionDef
        ]

    sources = firmware_sources()
    for name, text in shrink(sources).items():
        assert set(places(text)) <= set(places(sources[name]))


def test_the_shrunk_firmware_reads_and_draws_the_same(tmp_path, monkeypatch):
    def wear():
        with SimulatedBoard(SyntheticWearer()) as board:
            frames = []
            for held_s in (0.1,) * 7 + (1,):
                board.press(held_s)
                board.run(8)
                frames.append(board.frame().tobytes())
            return board.console, frames

    plain = wear()
    for name, text in join_modules(shrink(firmware_sources())).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.setattr(payload, "ROOT", tmp_path)
    monkeypatch.setattr(loader, "_PURE_PACKAGES", ())
    monkeypatch.setitem(loader._BORROWED, "numpy", "numpy")
    assert wear() == plain

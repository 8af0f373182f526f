import importlib.util

import pytest

from host_tests.needs import need
from wristpulse.cli import main


@pytest.fixture(autouse=True)
def no_real_camera(monkeypatch):
    """Any camera's number opens nothing."""
    import cv2

    cv2.setNumThreads(1)
    capture = cv2.VideoCapture
    monkeypatch.setattr(
        cv2,
        "VideoCapture",
        lambda *what: capture() if isinstance(what[0], int) else capture(*what),
    )


@pytest.fixture(scope="session")
def short_video(tmp_path_factory):
    """8 s at 84 bpm."""
    from wristpulse.benchmark.scenes import Scene

    return Scene(84, seconds=8, rate_hz=15).save(tmp_path_factory.mktemp("mirror") / "face.avi")


@pytest.fixture
def run(capfd):
    def run_(*words, code=0):
        found = main(list(map(str, words)))
        said = capfd.readouterr()
        assert found == code, said
        return said

    return run_


def pytest_pycollect_makemodule():
    need(importlib.util.find_spec("cv2"), "the extra `mirror`")

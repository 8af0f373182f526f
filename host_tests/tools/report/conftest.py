import pytest

from host_tests.browser import browser, open_page  # noqa: F401
from wristpulse.cli import main


@pytest.fixture
def report(tmp_path):
    return tmp_path / "out" / "report.html"


@pytest.fixture
def replay(report):
    return lambda *arguments: main(["replay", "--report", str(report), *map(str, arguments)])

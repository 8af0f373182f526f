import os
from pathlib import Path

import pytest
from hypothesis import settings

import wristpulse  # noqa: F401  (makes the firmware importable)
from host_tests.needs import need

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None
)
settings.load_profile("seeded")

SHARED = Path(os.environ.get("WRISTPULSE_SHARED", Path(__file__).parents[2] / "shared"))


@pytest.fixture(scope="session")
def data_dir():
    need((SHARED / "data").is_dir(), "the public recordings (set WRISTPULSE_SHARED)")
    return SHARED / "data"


@pytest.fixture(scope="session")
def logs_dir():
    need((SHARED / "logs").is_dir(), "the sample logs (set WRISTPULSE_SHARED)")
    return SHARED / "logs"

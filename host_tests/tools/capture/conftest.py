from host_tests.tools.calibration.conftest import desk  # noqa: F401

"""Failures that the user can mend."""

import importlib
from types import ModuleType


class UserError(Exception):
    """Shown as one line that gives the cause and the mend; the command exits with 2."""


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UserError(
            f"this needs the optional package {module.partition('.')[0]} ({error}); "
            f'in a clone of wristpulse, run: pip install ".[{extra}]"'
        ) from error

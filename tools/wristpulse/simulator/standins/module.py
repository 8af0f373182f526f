"""Builds a stand-in module."""

from types import ModuleType


def make_module(module_name: str, /, **members: object) -> ModuleType:
    module = ModuleType(module_name)
    vars(module).update(members)
    return module


def bound(cls: type, **attributes: object) -> type:
    """A subclass that belongs to one board."""
    return type(cls.__name__, (cls,), attributes)

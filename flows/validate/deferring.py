"""Puts off the imports that a library makes for features we never use."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any


class _StandIn(ModuleType):
    """Imports the real module when it is first asked for anything."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") and name != "__path__":  # Whoever lists the modules asks for these.
            raise AttributeError(name)
        self.withdraw()
        return getattr(import_module(self.__name__), name)

    def withdraw(self) -> None:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]


@contextmanager
def deferring(*modules: str) -> Iterator[None]:
    """Whoever imports one of these within the block gets a stand-in. Later imports are as usual."""
    stand_ins = [sys.modules.setdefault(name, _StandIn(name)) for name in modules]
    try:
        yield
    finally:
        for module in stand_ins:
            if isinstance(module, _StandIn):
                module.withdraw()

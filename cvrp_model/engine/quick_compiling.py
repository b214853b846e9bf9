"""Spares Numba work that the kernels do not need, to keep the first run's wait short.

The hooks are not public. Should a later Numba stop calling them, compiling is slower and nothing else changes.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from llvmlite.binding import Linkage
from numba.core import codegen, types

from .early_compiling import ForeseeingCompiler


class MachineCodeCompiler(ForeseeingCompiler):
    """For entry points and subroutines."""

    def define_pipelines(self) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        return super().define_pipelines()


class InlineOnlyCompiler(ForeseeingCompiler):
    """Makes no machine code of a function, since each caller takes a copy of its intermediate code.

    That code is still optimised at each level. Doing so only in the entry point makes the search a fifth slower.
    """

    def define_pipelines(self) -> Any:
        self.state.library = _InlineOnlyLibrary(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    def add_linking_library(self, library: Any) -> None:
        for each in (library, *getattr(library, "subroutines", ())):
            super().add_linking_library(each)

    def _optimize_final_module(self) -> None:
        """A subroutine is made private, so that LLVM may drop the many arguments that it does not use."""
        for library in self._linking_libraries:
            for function in library.get_defined_functions() if isinstance(library, _Library) else ():
                if function.linkage == Linkage.external:
                    self._final_module.get_function(function.name).linkage = Linkage.internal
        super()._optimize_final_module()


class _InlineOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """It only names the subroutines that it calls, or they would be optimised anew at each level."""

    subroutines: tuple[_Library, ...] = ()

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, _Library):
            self.subroutines += (library,)
        else:
            self.subroutines = tuple(dict.fromkeys(self.subroutines + getattr(library, "subroutines", ())))
            super().add_linking_library(library)

    def _finalize_specific(self) -> None:
        with suppress(AttributeError):
            self._finalized = True
            if self._get_module_for_linking() is not self._final_module:
                for function in self._final_module.functions:
                    if not function.is_declaration:
                        function.linkage = "available_externally"
        super()._finalize_specific()


def with_one_integer_type(dispatcher: Any) -> Any:
    """Numba would compile the function anew for each constant and each width of integer that it is called with."""

    def widened(argument: Any) -> Any:
        plain = getattr(argument, "literal_type", argument)
        return types.int64 if plain in (types.int8, types.int16, types.int32) else plain

    with suppress(AttributeError):
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda arguments, named: template(tuple(map(widened, arguments)), named)
    return dispatcher


@contextmanager
def without_collecting() -> Iterator[None]:
    """Compiling makes millions of objects that stay, and the collector would go through them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()

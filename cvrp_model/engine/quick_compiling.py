"""Spares Numba work that the kernels do not need, to keep the first run's wait short.

The hooks are not public. Should a later Numba stop calling them, compiling is slower and nothing else changes.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from numba.core import codegen, types

from .early_compiling import ForeseeingCompiler

_SUBROUTINES: set[str] = set()


class _EntryLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.enable_object_caching()

    def add_linking_library(self, library: Any) -> None:
        for each in (library, *getattr(library, "subroutines", ())):
            super().add_linking_library(each)

    def _optimize_final_module(self) -> None:
        """Subroutines are made private, or a call would go to the first of that name, which has no machine code.

        It also lets LLVM drop the many arguments that they do not use.
        """
        for function in self._final_module.functions:
            if function.name in _SUBROUTINES:
                function.linkage = "internal"
        super()._optimize_final_module()


class _InlineOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Makes no machine code of a function, since each caller takes a copy of its intermediate code.

    That code is still optimised at each level. Doing so only in the entry point makes the search a fifth slower.
    Subroutines are only named in it, and linked in by the entry point.
    """

    subroutines: tuple["_SubroutineLibrary", ...] = ()

    def add_linking_library(self, library: Any) -> None:
        self.subroutines = tuple(dict.fromkeys(self.subroutines + getattr(library, "subroutines", ())))
        if not isinstance(library, _SubroutineLibrary):
            super().add_linking_library(library)

    def _finalize_specific(self) -> None:
        with suppress(AttributeError):
            self._finalized = True
            if self._get_module_for_linking() is not self._final_module:
                for function in self._final_module.functions:
                    if not function.is_declaration:
                        function.linkage = "available_externally"
        super()._finalize_specific()


class _SubroutineLibrary(_InlineOnlyLibrary):
    def add_linking_library(self, library: Any) -> None:
        """It brings along the subroutines that it calls, since the linker drops any that nothing has called yet."""
        for each in (library, *getattr(library, "subroutines", ())):
            codegen.JITCodeLibrary.add_linking_library(self, each)

    def add_ir_module(self, module: Any) -> None:
        function = next(function for function in module.functions if not function.is_declaration)
        function.attributes.add("noinline")
        _SUBROUTINES.add(function.name)
        self.subroutines = (self,)
        super().add_ir_module(module)


def _compiler_into(library: type) -> type:
    class Compiler(ForeseeingCompiler):
        def define_pipelines(self) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
            return super().define_pipelines()

    return Compiler


ENTRY_POINT, INLINE_ONLY, SUBROUTINE = map(_compiler_into, (_EntryLibrary, _InlineOnlyLibrary, _SubroutineLibrary))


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

"""Answers that the types of a kernel's arguments decide, put in before Numba looks at the branches that they rule out.

The machine code would lose those branches anyway. This saves the time that compiling them takes.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from numba.core import compiler, ir, ir_utils
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.untyped_passes import IRProcessing

_Function = TypeVar("_Function", bound=Callable[..., Any])
_FORESIGHTS: dict[int, Callable[..., bool | None]] = {}


def foreseen(answer: Callable[..., bool | None]) -> Callable[[_Function], _Function]:
    """`answer` gets the Numba type of each argument that is handed on, the value of a global, and else None.

    It returns what the kernel would, or None if that is not known yet.
    """

    def register(kernel: _Function) -> _Function:
        _FORESIGHTS[id(kernel)] = answer
        return kernel

    return register


@register_pass(mutates_CFG=False, analysis_only=False)
class _PutInAnswers(FunctionPass):  # type: ignore[misc]
    _name = "put_in_answers"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        def known(variable: Any) -> Any:
            origin = ir_utils.guard(ir_utils.get_definition, state.func_ir, variable)
            if isinstance(origin, ir.Arg):
                return state.args[origin.index]
            return origin.value if isinstance(origin, ir.Global) else None

        for block in state.func_ir.blocks.values():
            for statement in block.find_insts(ir.Assign):
                call = statement.value
                is_call = isinstance(call, ir.Expr) and call.op == "call"
                foresee = _FORESIGHTS.get(id(known(call.func))) if is_call else None
                if foresee and (answer := foresee(*map(known, call.args))) is not None:
                    statement.value = ir.Const(answer, call.loc)
        state.func_ir._definitions = ir_utils.build_definitions(state.func_ir.blocks)
        return True


class ForeseeingCompiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        [passes] = super().define_pipelines()
        passes.add_pass_after(_PutInAnswers, IRProcessing)
        passes.finalize()
        return [passes]

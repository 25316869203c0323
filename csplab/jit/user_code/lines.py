"""Makes compiled code say at which of the user's lines it raised an error, at no cost until then.

Numba passes an error up as a return code, and keeps no traceback. So each such return first notes
its own place, unless a function that it called has.
"""

import ctypes
import zlib
from collections.abc import Iterable
from types import FunctionType
from typing import Any

from llvmlite import binding
from llvmlite import ir as llvm
from numba.core import cgutils, compiler, errors, ir, lowering, typed_passes
from numba.core.compiler_machinery import register_pass
from numba.core.types.containers import List

from csplab.jit.user_code.mistakes import OWN_PLACE, explained

_SYMBOL = "csplab_place_of_error"
_LINE_BITS = 24
_WORD = llvm.IntType(64)

_place = ctypes.c_int64()
binding.add_symbol(_SYMBOL, ctypes.addressof(_place))


def _mark(function: FunctionType) -> int:
    return zlib.crc32(f"{function.__module__}.{function.__qualname__}".encode())


def forget_place() -> None:
    _place.value = 0


def place_of_error(functions: Iterable[FunctionType]) -> str | None:
    """As file:line, if the last error came from one of these functions."""
    mark, offset = divmod(_place.value, 2**_LINE_BITS)
    codes = (function.__code__ for function in functions if _mark(function) == mark)
    return next((f"{code.co_filename}:{code.co_firstlineno + offset}" for code in codes), None)


class _Lowering(lowering.Lower):
    def lower_inst(self, inst: Any) -> None:
        blocks, known = [self.builder.block], len(self.function.blocks)
        self._require_lists(inst)
        super().lower_inst(inst)
        if not isinstance(inst, ir.Return):
            for block in blocks + self.function.blocks[known:]:
                if isinstance(block.terminator, llvm.Ret):
                    self._note_place(block, inst.loc.line)

    def _require_lists(self, inst: Any) -> None:
        """Numba leaves a variable without a value at zero, which for a list is a null pointer."""
        used = inst.value if isinstance(inst, ir.Assign) else inst
        if not isinstance(used, ir.Expr | ir.SetItem | ir.StaticSetItem):
            return
        for name in (variable.name for variable in used.list_vars()):
            if isinstance(kind := self.typeof(name), List):
                memory = self.context.make_helper(self.builder, kind, self.loadvar(name)).meminfo
                with cgutils.if_unlikely(self.builder, cgutils.is_null(self.builder, memory)):
                    self.return_exception(UnboundLocalError, ("a list is used before it is made",))

    def _note_place(self, block: Any, line: int) -> None:
        function = self.func_ir.func_id.func
        offset = max(0, line - function.__code__.co_firstlineno)
        place = self.module.globals.get(_SYMBOL) or llvm.GlobalVariable(self.module, _WORD, _SYMBOL)
        builder = llvm.IRBuilder(block)
        builder.position_before(block.terminator)
        earlier, own = builder.load(place), _WORD(_mark(function) << _LINE_BITS | offset)
        builder.store(
            builder.select(builder.icmp_signed("==", earlier, _WORD(0)), own, earlier), place
        )


@register_pass(mutates_CFG=True, analysis_only=False)
class _LoweringPass(typed_passes.NativeLowering):
    _name = "lowering_with_places"

    @property
    def lowering_class(self) -> type:
        return _Lowering


class PipelineWithPlaces(compiler.CompilerBase):
    def compile_extra(self, function: FunctionType) -> Any:
        """Explains an error here, since each caller would bury it under its own."""
        try:
            return super().compile_extra(function)
        except Exception as error:
            raise errors.TypingError(OWN_PLACE + explained(error, function)) from None

    def define_pipelines(self) -> list[Any]:
        manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [
            (_LoweringPass if step is typed_passes.NativeLowering else step, description)
            for step, description in manager.passes
        ]
        manager.finalize()
        return [manager]

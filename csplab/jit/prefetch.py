"""A hint to the processor, for kernels that would otherwise wait for memory."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic
def prefetch(_: Any, pointer: Any, index: Any) -> Any:
    """Starts to bring an item into the cache. An index beyond the array does no harm."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address, number = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address, number, number, number])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address], kind)
        item = builder.bitcast(builder.gep(args[0], [args[1]]), address)
        builder.call(hint, [item, number(0), number(3), number(1)])  # To read, to keep, as data.
        return context.get_dummy_value()

    return types.void(pointer, types.int64), emit

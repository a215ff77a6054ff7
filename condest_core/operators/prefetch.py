"""The processor's prefetch instruction, for which Numba has no function."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _define(_: Any, x: Any, index: Any, wanted: Any) -> Any:
    """Start loading x[index] into the cache. If `wanted` is None, compile to nothing."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        if wanted == types.none:
            return
        data = context.make_array(x)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        # To read, into every level, of the data cache.
        builder.call(function, [address, word(0), word(3), word(1)])

    return types.void(x, index, wanted), emit


prefetch = intrinsic(_define)

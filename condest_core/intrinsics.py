"""What kernels need of the processor, and Numba has no function for."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _prefetch(_: Any, x: Any, index: Any) -> Any:
    """Start loading x[index] into the cache."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        data = context.make_array(x)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        # To read, into every level, of the data cache.
        builder.call(function, [address, word(0), word(3), word(1)])

    return types.void(x, index), emit


def _fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """Return a·b + c, rounded only once if the processor can do that."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        double = ir.DoubleType()
        kind = ir.FunctionType(double, [double, double, double])
        function = builder.module.declare_intrinsic("llvm.fmuladd", [double], kind)
        return builder.call(function, arguments)

    return types.float64(types.float64, types.float64, types.float64), emit


def _add_in_any_order(_: Any, total: Any, term: Any) -> Any:
    """Return total + term, in a loop's sum that may be reordered to use vector instructions."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.fadd(*arguments, flags=["reassoc"])

    return types.float64(types.float64, types.float64), emit


def _floats_on_stack(_: Any, count: Any) -> Any:
    """Return room for a constant `count` of floats, which lasts until the kernel returns.

    It can only be indexed, from 0 up. Unlike `np.empty`, it takes no time to compile or to run.
    """

    def emit(context: Any, builder: Any, *_: Any) -> Any:
        return cgutils.alloca_once(builder, ir.DoubleType(), size=count.literal_value)

    return types.CPointer(types.float64)(count), emit


prefetch = intrinsic(_prefetch)
fma = intrinsic(_fma)
add_in_any_order = intrinsic(_add_in_any_order)
floats_on_stack = intrinsic(prefer_literal=True)(_floats_on_stack)

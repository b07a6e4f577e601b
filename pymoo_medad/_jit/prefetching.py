"""Telling the processor what a kernel will read next. numba has no such hint of its own."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload


def prefetch(array: np.ndarray) -> None:
    """Have the processor load the start of an array that will soon be read."""


@intrinsic
def _prefetch_memory(context: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        i32 = ir.IntType(32)
        address = ir.IntType(8).as_pointer()
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        kind = ir.FunctionType(ir.VoidType(), [address, i32, i32, i32])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address], kind)
        hints = [i32(0), i32(3), i32(1)]  # for reading, into all caches, as data
        builder.call(function, [builder.bitcast(data, address), *hints])

    return types.void(array), generate


@overload(prefetch, jit_options={"_nrt": False, "forceinline": True})
def _compiled_prefetch(array):  # type: ignore[no-untyped-def]
    return lambda array: _prefetch_memory(array)

"""Calling a function by its address, so that a kernel need not be compiled for each."""

import ctypes
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

Callback = ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p)
SIGNATURE = types.void(types.int64, types.int64, types.voidptr, types.voidptr)
"""The same, for numba's `cfunc`."""


def call_at(address: int, a: int, b: int, first: np.ndarray, second: np.ndarray) -> None:
    """The function gets the two integers, and where the data of the two arrays lie."""
    Callback(int(address))(a, b, first.ctypes.data, second.ctypes.data)


@intrinsic
def _call_pointer(context: Any, address: Any, a: Any, b: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        arrays = zip(signature.args[3:], args[3:])
        data = [context.make_array(kind)(context, builder, own).data for kind, own in arrays]
        arguments = [*args[1:3], *data]
        kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(builder.inttoptr(args[0], kind.as_pointer()), arguments)

    return types.void(types.int64, types.int64, types.int64, first, second), generate


@overload(call_at, jit_options={"_nrt": False, "forceinline": True})
def _compiled_call(address, a, b, first, second):  # type: ignore[no-untyped-def]
    return lambda address, a, b, first, second: _call_pointer(address, a, b, first, second)

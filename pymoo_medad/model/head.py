"""The innermost step of sampling: one roulette draw over the head of a row.

numba does not vectorise straight-line code, so the compiled form is written in LLVM's portable
vector operations. It takes a third of the instructions of the scalar form.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from pymoo_medad._jit import inlined
from pymoo_medad.model.memory import CEILING, CITIES, HEAD, SPILL

_ZERO = HEAD  # the index of a lane that holds zero
# Each half is summed on its own first, since moves between halves are slow.
_RUNNING_SUM_STEPS = (
    [_ZERO, 0, 1, 2, _ZERO, 4, 5, 6],
    [_ZERO, _ZERO, 0, 1, _ZERO, _ZERO, 4, 5],
    [_ZERO, _ZERO, _ZERO, _ZERO, 3, 3, 3, 3],
)


def _spin_head(line: np.ndarray, unvisited: np.ndarray, rest: float, fraction: float) -> int:
    """Return the slot that `fraction` of all the weight falls on, or HEAD if it is in `rest`."""
    weights = line[:HEAD] * unvisited[line.view(np.uint16)[CITIES:]]
    sums = np.cumsum(weights)
    return int(np.searchsorted(sums, fraction * (sums[-1] + rest), side="right"))


@intrinsic
def _spin_vectors(context: Any, line: Any, unvisited: Any, rest: Any, fraction: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        i16 = ir.IntType(16)
        i32 = ir.IntType(32)
        floats = ir.VectorType(ir.FloatType(), HEAD)
        zeros = ir.Constant(floats, [0.0] * HEAD)
        line, unvisited = (
            context.make_array(signature.args[k])(context, builder, args[k]).data for k in (0, 1)
        )

        def lanes(vector: Any, indices: list[int]) -> Any:
            order = ir.Constant(ir.VectorType(i32, HEAD), indices)
            return builder.shuffle_vector(vector, zeros, order)

        cities = builder.bitcast(line, i16.as_pointer())
        flags = zeros
        for slot in range(HEAD):
            city = builder.zext(builder.load(builder.gep(cities, [i32(CITIES + slot)])), i32)
            flag = builder.load(builder.gep(unvisited, [city]))
            flags = builder.insert_element(flags, flag, i32(slot))
        weights = builder.load(builder.bitcast(line, floats.as_pointer()), align=4)
        sums = weights = builder.fmul(weights, flags)
        for addends in _RUNNING_SUM_STEPS:
            sums = builder.fadd(sums, lanes(sums, addends))

        total = builder.fadd(builder.extract_element(sums, i32(HEAD - 1)), args[2])
        point = builder.insert_element(zeros, builder.fmul(total, args[3]), i32(0))
        # Rounding can lift a sum above the one before it, though its own weight is zero.
        hits = builder.and_(
            builder.fcmp_ordered(">", sums, lanes(point, [0] * HEAD)),
            builder.fcmp_ordered(">", weights, zeros),
        )
        bits = builder.zext(builder.bitcast(hits, ir.IntType(HEAD)), ir.IntType(64))
        return builder.cttz(builder.or_(bits, bits.type(1 << HEAD)), ir.IntType(1)(1))

    return types.int64(line, unvisited, types.float32, types.float32), generate


@overload(_spin_head, jit_options={"_nrt": False, "forceinline": True})
def _compiled_spin_head(line, unvisited, rest, fraction):  # type: ignore[no-untyped-def]
    return lambda line, unvisited, rest, fraction: _spin_vectors(line, unvisited, rest, fraction)


@inlined
def first_trial(
    lines: np.ndarray, row: int, unvisited: np.ndarray, n_left: int, fraction: float
) -> int:
    """Return the slot of the next city in the head of `lines[row]`, or HEAD for a miss."""
    line = lines[row]
    return _spin_head(line, unvisited, line[SPILL] + np.float32(n_left) * line[CEILING], fraction)

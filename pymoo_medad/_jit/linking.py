"""Kernels that other kernels call. They are compiled and cached by themselves, and found by name.

So a caller compiles without waiting for them, while another process may see to them.
"""

import hashlib
from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import binding
from numba.core import cgutils, types
from numba.core.types.misc import VarArg
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

_KERNELS: dict[str, Any] = {}


class Link(NamedTuple):
    """What a caller needs. It is cached with the caller, and called whenever that is loaded."""

    kernel: str
    arguments: tuple[types.Type, ...]

    @property
    def symbol(self) -> str:
        return f"{self.kernel}_{hashlib.sha256(str(self.arguments).encode()).hexdigest()[:10]}"

    def __call__(self) -> None:
        compiled = _KERNELS[self.kernel]
        compiled.compile(self.arguments)
        code = compiled.overloads[self.arguments]
        address = code.library.get_pointer_to_function(code.fndesc.llvm_func_name)
        binding.add_symbol(self.symbol, address)


def _call(context: Any, builder: Any, link: Link, values: Any) -> None:
    convention = context.call_conv
    kind = convention.get_function_type(types.none, link.arguments)
    callee = cgutils.get_or_insert_function(builder.module, kind, link.symbol)
    # It keeps no address, so the caller may still read its tuples' fields ahead of loops.
    names = [f"a{k}" for k in range(len(values))]
    convention.decorate_function(callee, names, link.arguments, noalias=True)
    status, _ = convention.call_function(builder, callee, types.none, link.arguments, values)
    with cgutils.if_unlikely(builder, status.is_error):
        convention.return_status_propagate(builder, status)
    context.active_code_library.links.add(link)


def linkable(compiled: Any) -> Callable[..., None]:
    """What stands for a kernel that returns nothing, in Python and in other kernels."""
    name = f"{compiled.__module__}.{compiled.__qualname__}"
    _KERNELS[name] = compiled

    def call(*arguments: Any) -> None:
        compiled(*arguments)

    class _Typing(AbstractTemplate):
        """It spares numba compiling the kernel to learn what that returns."""

        key = call

        def generic(self, arguments: Any, keywords: Any) -> Any:
            widest = (types.int64 if isinstance(own, types.Integer) else own for own in arguments)
            return types.none(*widest)

    @lower_builtin(call, VarArg(types.Any))
    def _lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        _call(context, builder, Link(name, signature.args), values)
        return context.get_dummy_value()

    infer_global(call, types.Function(_Typing))
    return call

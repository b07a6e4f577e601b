"""Named tuples that kernels pass by reference.

numba hands a tuple to a subroutine number by number, seven or more for each array in it. For our
large tuples, such calls would be most of the code that is compiled.
"""

import hashlib
from functools import cache
from typing import Any, TypeVar

import numba
from numba.core import cgutils, types
from numba.core.registry import cpu_target
from numba.core.types.containers import BaseNamedTuple, BaseTuple
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

_ALIGNMENT = 8
_MARKED: set[type] = set()
_Class = TypeVar("_Class", bound=type)


class _Reference(types.Type):
    """numba's type for the address of a named tuple."""

    def __init__(self, target: BaseNamedTuple) -> None:
        self.target = target
        # numba tells types apart by their names, which also go into every symbol.
        described = f"{target.instance_class.__module__} {target.fields} {target}"
        digest = hashlib.sha256(described.encode()).hexdigest()[:10]
        super().__init__(f"{target.instance_class.__name__}_{digest}")


def by_reference(cls: _Class) -> _Class:
    """Mark a `NamedTuple` that Python makes, and whose fields kernels only read by name."""

    @typeof_impl.register(cls)
    def _type_of(value: Any, context: Any) -> _Reference:
        kinds = [numba.typeof(item) for item in value]
        inline = [kind.target if isinstance(kind, _Reference) else kind for kind in kinds]
        return _Reference(BaseTuple.from_types(inline, cls))

    _MARKED.add(cls)
    return cls


@cache
def _type_of_field(reference: _Reference, name: str) -> types.Type | None:
    """A marked tuple lies within the one that holds it, so that no address has to be fetched."""
    kind = dict(zip(reference.target.fields, reference.target)).get(name)
    return _Reference(kind) if getattr(kind, "instance_class", None) in _MARKED else kind


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    """How a reference is held in compiled code."""

    def __init__(self, manager: Any, reference: _Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)
        self._size = cpu_target.target_context.get_abi_sizeof(pointer.pointee)

    def from_argument(self, builder: Any, argument: Any) -> Any:
        """Tell LLVM that no array overlaps the tuple, so it may read fields ahead of loops."""
        argument.add_attribute("noalias")
        argument.attributes.dereferenceable = self._size
        argument.attributes.align = _ALIGNMENT
        return argument


@unbox(_Reference)
def _unbox(reference: _Reference, python_object: Any, unboxer: Any) -> NativeValue:
    """The tuple lies on the stack of the kernel's entry from Python, which outlasts the kernel."""
    native = unboxer.unbox(reference.target, python_object)
    address = cgutils.alloca_once_value(unboxer.builder, native.value)
    address.align = _ALIGNMENT
    return NativeValue(address, is_error=native.is_error, cleanup=native.cleanup)


@infer_getattr
class _Fields(AttributeTemplate):
    """The types of the fields."""

    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> types.Type | None:
        return _type_of_field(reference, name)


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, address, 0, reference.target.fields.index(name))
    return field if isinstance(_type_of_field(reference, name), _Reference) else builder.load(field)

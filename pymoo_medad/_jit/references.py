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


@cache
def _size_and_alignment(kind: types.Type) -> tuple[int, int]:
    context = cpu_target.target_context
    held = context.get_value_type(kind)
    return context.get_abi_sizeof(held), context.get_abi_alignment(held)


@cache
def _offsets(reference: _Reference) -> dict[str, int]:
    offsets = {}
    end = 0
    for name, kind in zip(reference.target.fields, reference.target):
        size, alignment = _size_and_alignment(kind)
        offsets[name] = end + -end % alignment
        end = offsets[name] + size
    return offsets


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    """It points to bytes, or each instruction would spell the tuple's whole type out."""

    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, cgutils.voidptr_t)
        self._size, _ = _size_and_alignment(reference.target)

    def from_argument(self, builder: Any, argument: Any) -> Any:
        """Tell LLVM that no array overlaps the tuple, so it may read fields ahead of loops."""
        argument.add_attribute("noalias")
        argument.attributes.dereferenceable = self._size
        argument.attributes.align = _ALIGNMENT
        return argument


def _fill(reference: _Reference, python_object: Any, address: Any, unboxer: Any) -> None:
    """numba's own code for a tuple checks each array, which its type has vouched for already."""
    builder = unboxer.builder
    for position, (name, offset) in enumerate(_offsets(reference).items()):
        item = unboxer.pyapi.tuple_getitem(python_object, position)
        field = cgutils.gep_inbounds(builder, address, offset)
        kind = _type_of_field(reference, name)
        if isinstance(kind, _Reference):
            _fill(kind, item, field, unboxer)
        elif isinstance(kind, types.Array):
            unboxer.pyapi.numba_array_adaptor(item, field)
        else:
            value = unboxer.unbox(kind, item).value
            builder.store(value, builder.bitcast(field, value.type.as_pointer()))


@unbox(_Reference)
def _unbox(reference: _Reference, python_object: Any, unboxer: Any) -> NativeValue:
    """The tuple lies on the stack of the kernel's entry from Python, which outlasts the kernel."""
    room = cgutils.alloca_once(unboxer.builder, unboxer.context.get_value_type(reference.target))
    room.align = _ALIGNMENT
    address = unboxer.builder.bitcast(room, cgutils.voidptr_t)
    _fill(reference, python_object, address, unboxer)
    return NativeValue(address, is_error=unboxer.pyapi.c_api_error())


@infer_getattr
class _Fields(AttributeTemplate):
    """The types of the fields."""

    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> types.Type | None:
        return _type_of_field(reference, name)


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, address, _offsets(reference)[name])
    kind = _type_of_field(reference, name)
    if isinstance(kind, _Reference):
        return field
    return builder.load(builder.bitcast(field, context.get_value_type(kind).as_pointer()))

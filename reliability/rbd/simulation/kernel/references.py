"""Passing a named tuple of arrays by reference.

numba passes a tuple as every field of every array in it, which is slow to compile and slow to call.
"""

from typing import TYPE_CHECKING, Any, TypeVar

from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

Arrays = TypeVar("Arrays")


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, held: Any) -> None:
        self.held = held
        super().__init__(f"Reference({held.instance_class.__name__})")


@register_model(Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.held).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        field = reference.held[reference.held.fields.index(name)]
        return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    place = reference.held.fields.index(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, place)
    return address if isinstance(reference.held[place], types.BaseNamedTuple) else builder.load(address)


def _by_reference(typing_context: Any, arrays: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return Reference(arrays)(arrays), generate


if TYPE_CHECKING:

    def by_reference(arrays: Arrays) -> Arrays:
        """It reads as the tuple does, for as long as the calling function runs."""
        return arrays

else:
    by_reference = intrinsic(_by_reference)

"""Let compiled functions pass a named tuple of arrays by its address.

numba passes a tuple by copying every field of every array in it. For the search's state that is over a hundred words
a call, which slows both the search and its compilation.
"""

from __future__ import annotations

from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_builtin, lower_getattr_generic, models, register_model, type_callable

Bundle = TypeVar("Bundle", bound=tuple)


def by_reference(bundle: Bundle) -> Bundle:
    """Return a stand-in with the same fields, valid until the calling function returns. Call it in a kernel."""
    return bundle


class _Reference(types.Type):
    def __init__(self, bundle: Any) -> None:
        self.bundle = bundle
        super().__init__(name=f"&{bundle}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return f"Reference_{self.bundle.instance_class.__name__}", ()


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, models_by_type: Any, reference: _Reference) -> None:
        pointer = models_by_type.lookup(reference.bundle).get_value_type().as_pointer()
        super().__init__(models_by_type, reference, pointer)


@infer_getattr
class _ReferenceFields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, field: str) -> Any:
        return dict(zip(reference.bundle.fields, reference.bundle.types, strict=True)).get(field)


@lower_getattr_generic(_Reference)
def _load_field(context: Any, builder: Any, reference: _Reference, pointer: Any, field: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.bundle.fields.index(field)))


@type_callable(by_reference)
def _type_by_reference(context: Any) -> Any:
    return lambda bundle: _Reference(bundle)


@lower_builtin(by_reference, types.BaseNamedTuple)
def _put_on_stack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])

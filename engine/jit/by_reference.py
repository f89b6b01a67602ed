"""Let compiled functions pass a named tuple of arrays by its address.

numba passes a tuple by copying every field of every array in it. For the search's state that is over a hundred words
a call, which slows both the search and its compilation.
"""

from __future__ import annotations

import operator
from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_builtin, lower_getattr_generic, models, register_model, type_callable

Bundle = TypeVar("Bundle", bound=tuple)


_NEVER_NEGATIVE: set[type] = set()


def counts_from_the_front(kind: type[Bundle]) -> type[Bundle]:
    """Promise that no array of a tuple gets a negative index by way of a reference, and spare each read that test.

    Run the tests with `NUMBA_BOUNDSCHECK=1` and an empty cache to find an index that breaks the promise.
    """
    _NEVER_NEGATIVE.add(kind)
    return kind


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

    def from_argument(self, builder: Any, value: Any) -> Any:
        # Writing into an array never moves another, so their addresses and shapes may stay in registers.
        value.add_attribute("noalias")
        return value


class _FromTheFront(types.Array):
    """An array that is never given a negative index."""

    def __init__(self, plain: Any) -> None:
        self.plain = plain
        super().__init__(plain.dtype, plain.ndim, plain.layout, not plain.mutable, f"+{plain}", plain.aligned)

    @property
    def mangling_args(self) -> tuple[str, tuple[Any]]:
        return "FromTheFront", (self.plain,)


register_model(_FromTheFront)(models.ArrayModel)


@lower_builtin(operator.getitem, _FromTheFront, types.Integer)
@lower_builtin(operator.getitem, _FromTheFront, types.UniTuple)
def _get_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array, index = signature.args
    unsigned = {
        types.intp: types.uintp,
        **{types.UniTuple(types.intp, n): types.UniTuple(types.uintp, n) for n in (2, 3)},
    }
    plain = signature.return_type(array.plain, unsigned.get(index, index))
    return context.get_function(operator.getitem, plain)(builder, arguments)


@infer_getattr
class _ReferenceFields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, field: str) -> Any:
        kind = dict(zip(reference.bundle.fields, reference.bundle.types, strict=True)).get(field)
        is_promised = reference.bundle.instance_class in _NEVER_NEGATIVE
        return _FromTheFront(kind) if is_promised and isinstance(kind, types.Array) else kind


@lower_getattr_generic(_Reference)
def _load_field(context: Any, builder: Any, reference: _Reference, pointer: Any, field: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.bundle.fields.index(field)))


@type_callable(by_reference)
def _type_by_reference(context: Any) -> Any:
    return lambda bundle: _Reference(bundle)


@lower_builtin(by_reference, types.BaseNamedTuple)
def _put_on_stack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])

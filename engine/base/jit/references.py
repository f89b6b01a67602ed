"""Teach numba a reference to a named tuple, for `by_reference.py`. This builds on its private internals."""

from __future__ import annotations

import operator
from collections.abc import Callable, Container
from typing import Any

from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_builtin, lower_getattr_generic, models, register_model, type_callable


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


@lower_getattr_generic(_Reference)
def _load_field(context: Any, builder: Any, reference: _Reference, pointer: Any, field: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.bundle.fields.index(field)))


def _put_on_stack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])


def compile_as_reference(function: Callable[[Any], Any], never_negative: Container[type]) -> None:
    """Make a function return a reference to its argument. The arrays of some kinds of tuple take no negative index."""

    class Fields(AttributeTemplate):
        key = _Reference

        def generic_resolve(self, reference: _Reference, field: str) -> Any:
            kind = dict(zip(reference.bundle.fields, reference.bundle.types, strict=True)).get(field)
            is_promised = reference.bundle.instance_class in never_negative
            return _FromTheFront(kind) if is_promised and isinstance(kind, types.Array) else kind

    infer_getattr(Fields)
    type_callable(function)(lambda context: lambda bundle: _Reference(bundle))
    lower_builtin(function, types.BaseNamedTuple)(_put_on_stack)

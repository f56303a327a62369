"""Pass a NamedTuple of arrays between kernels as one pointer.

numba passes a tuple by value, at seven words an array, so a state of thirty arrays makes every call slow
and every kernel slow to compile. An entry kernel begins with `state = by_reference(state)`, and the rest
of the code reads `state.plan.cargo` as usual. The reference must not outlive that entry kernel.
"""

from __future__ import annotations

import hashlib
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target, self.instance_class = target, target.instance_class
        digest = hashlib.sha256(str(target).encode()).hexdigest()[:12]
        super().__init__(f"{self.instance_class.__name__}Reference{digest}")


@register_model(Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        if name not in reference.target.fields:
            return None
        field = reference.target[reference.target.fields.index(name)]
        return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(Reference)
def _read_field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    field, address = reference.target[index], cgutils.gep_inbounds(builder, pointer, 0, index)
    if isinstance(field, types.BaseNamedTuple):
        return address
    return impl_ret_borrowed(context, builder, field, builder.load(address))


# An intrinsic, so that the copy lives in the entry kernel's own frame. An inlined overload would do that
# too, but numba then removes writes through the reference as dead code.
@intrinsic
def address_of(_: Any, fields: Any) -> Any:
    if isinstance(fields, Reference):
        return fields(fields), lambda context, builder, _, values: values[0]
    return Reference(fields)(fields), lambda context, builder, _, values: cgutils.alloca_once_value(builder, values[0])

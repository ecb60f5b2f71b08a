"""What the searches' lists become under Numba: an owner and a pointer, indexed from 0 up.

An array is seven words, and each access allows for a negative index. With two dozen of them
passed from function to function, that takes several times as long to compile, and slows the run.
"""

# Numba's extension interface has no type annotations.
# mypy: allow-untyped-calls, allow-untyped-decorators

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model


class Buffer(types.Type):
    """Numbers in a row, which Numba frees with the last reference to their owner."""

    def __init__(self, dtype: types.Type) -> None:
        self.dtype = dtype
        super().__init__(f"Buffer({dtype})")


@register_model(Buffer)
class _BufferModel(models.StructModel):
    def __init__(self, manager: Any, buffer: Buffer) -> None:
        owner, data = types.MemInfoPointer(buffer.dtype), types.CPointer(buffer.dtype)
        super().__init__(manager, buffer, [("owner", owner), ("data", data)])


def _as_buffer(_: Any, array: types.Array) -> Any:
    """Return a buffer that shares a flat array's memory."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        context.nrt.incref(builder, array, values[0])
        source = context.make_array(array)(context, builder, values[0])
        return cgutils.make_anonymous_struct(builder, (source.meminfo, source.data))

    return Buffer(array.dtype)(array), generate


as_buffer: Any = intrinsic(_as_buffer)


@infer_global(operator.getitem)
class _TypeRead(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        buffer = arguments[0]
        return buffer.dtype(buffer, types.intp) if isinstance(buffer, Buffer) else None


@infer_global(operator.setitem)
class _TypeWrite(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        buffer = arguments[0]
        return types.none(buffer, types.intp, buffer.dtype) if isinstance(buffer, Buffer) else None


@lower_builtin(operator.getitem, Buffer, types.Integer)
def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(builder, values))


@lower_builtin(operator.setitem, Buffer, types.Integer, types.Number)
def _write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], _address(builder, values))
    return context.get_dummy_value()


def _address(builder: Any, values: Any) -> Any:
    return builder.gep(builder.extract_value(values[0], 1), [values[1]], inbounds=True)

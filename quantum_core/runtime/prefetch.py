"""Asking the processor for memory before a kernel needs it."""

from typing import Any

from llvmlite import ir
from numba import void
from numba.core.cgutils import int32_t, voidptr_t
from numba.extending import intrinsic

_READ, _KEEP_NEAR, _DATA = int32_t(0), int32_t(3), int32_t(1)
_SIGNATURE = ir.FunctionType(ir.VoidType(), [voidptr_t, int32_t, int32_t, int32_t])


def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), voidptr_t)
        hint = builder.module.declare_intrinsic("llvm.prefetch", [voidptr_t], _SIGNATURE)
        builder.call(hint, [address, _READ, _KEEP_NEAR, _DATA])
        return context.get_dummy_value()

    return void(array, index), generate


prefetch = intrinsic(_prefetch)
"""`prefetch(array, index)`, in a kernel. It is only a hint, so the index may lie outside."""

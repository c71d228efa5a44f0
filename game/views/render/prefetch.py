"""A hint to the processor's cache, which numba lacks.

A frame and its textures are larger than many caches, so drawing would wait for memory more than it computes.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    word, address = ir.IntType(32), ir.IntType(8).as_pointer()
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    shape = ir.FunctionType(ir.VoidType(), [address, word, word, word])
    function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
    builder.call(function, [builder.bitcast(builder.gep(data, [arguments[1]]), address), word(0), word(3), word(1)])


prefetch = intrinsic(lambda _, array, at: (types.void(array, types.uint64), _emit))
"""`prefetch(array, at)` asks for an element that will be needed soon. One out of range is harmless."""

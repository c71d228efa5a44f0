"""Eight 32-bit numbers as one value of compiled code, which numba lacks.

A facet's rows are short. A loop that the compiler vectorises spends longer starting on such a row than drawing it.
Arithmetic, shifts, `&`, `|`, `<`, `>`, `min` and `max` work lane by lane, with other lanes or with one number.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
Lanes: TypeAlias = Any
_INDEX = ir.IntType(32)
_REALS_IR, _WHOLES_IR = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(_INDEX, LANES)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, is_real: bool) -> None:
        self.is_real = is_real
        super().__init__("real lanes" if is_real else "whole lanes")


_REALS, _WHOLES = _LanesType(True), _LanesType(False)


@register_model(_LanesType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, _REALS_IR if kind.is_real else _WHOLES_IR)


def _spread(context: Any, builder: Any, value: Any, given: Any, wanted: _LanesType) -> Any:
    if isinstance(given, _LanesType):
        return value
    empty = context.get_value_type(wanted)(ir.Undefined)
    one = context.cast(builder, value, given, types.float32 if wanted.is_real else types.int32)
    return builder.shuffle_vector(builder.insert_element(empty, one, _INDEX(0)), empty, _WHOLES_IR(None))


def _less(builder: Any, a: Any, b: Any) -> Any:
    return builder.fcmp_ordered("<", a, b) if a.type == _REALS_IR else builder.icmp_signed("<", a, b)


def _instruction(for_wholes: str, for_reals: str = "") -> Callable[..., Any]:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        if a.type == _REALS_IR:
            return getattr(builder, for_reals)(a, b, flags=("fast",))
        return getattr(builder, for_wholes)(a, b)

    return emit


def _define(function: Any, emit: Callable[..., Any]) -> None:
    def result(a: Any, b: Any) -> Any:
        kinds = {each for each in (a, b) if isinstance(each, _LanesType)}
        return None if len(kinds) != 1 else _WHOLES if function in (operator.lt, operator.gt) else kinds.pop()

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = next(each for each in signature.args if isinstance(each, _LanesType))
        return emit(
            builder, *(_spread(context, builder, *pair, kind) for pair in zip(values, signature.args, strict=True))
        )

    type_callable(function)(lambda _: result)
    for pair in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(function, *pair)(lower)


_define(operator.add, _instruction("add", "fadd"))
_define(operator.sub, _instruction("sub", "fsub"))
_define(operator.mul, _instruction("mul", "fmul"))
_define(operator.truediv, _instruction("sdiv", "fdiv"))
_define(operator.and_, _instruction("and_"))
_define(operator.or_, _instruction("or_"))
_define(operator.xor, _instruction("xor"))
_define(operator.lshift, _instruction("shl"))
_define(operator.rshift, _instruction("lshr"))
_define(operator.lt, lambda builder, a, b: builder.sext(_less(builder, a, b), _WHOLES_IR))
_define(operator.gt, lambda builder, a, b: builder.sext(_less(builder, b, a), _WHOLES_IR))
_define(min, lambda builder, a, b: builder.select(_less(builder, a, b), a, b))
_define(max, lambda builder, a, b: builder.select(_less(builder, b, a), a, b))


def _chosen(builder: Any, mask: Any) -> Any:
    return builder.icmp_signed("<", mask, _WHOLES_IR(None))


def _element(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address = _element(context, builder, signature.args[0], *values)
    return builder.load(builder.bitcast(address, context.get_value_type(signature.return_type).as_pointer()), align=4)


def _store(context: Any, builder: Any, signature: Any, values: Any) -> None:
    address = _element(context, builder, signature.args[0], *values[:2])
    builder.store(values[2], builder.bitcast(address, values[2].type.as_pointer()), align=4)


def _gather(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    found, first = _WHOLES_IR(ir.Undefined), _element(context, builder, signature.args[0], *values[:2])
    for lane in map(_INDEX, range(LANES)):
        index = builder.zext(builder.extract_element(values[2], lane), ir.IntType(64))
        found = builder.insert_element(found, builder.load(builder.gep(first, [index])), lane)
    return found


def _alike(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _spread(context, builder, values[0], signature.args[0], signature.return_type)


def _root(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    shape = ir.FunctionType(_REALS_IR, [_REALS_IR])
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, f"llvm.sqrt.v{LANES}f32"), values)


def _where(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    otherwise = _spread(context, builder, values[2], signature.args[2], signature.return_type)
    return builder.select(_chosen(builder, values[0]), values[1], otherwise)


def _any_of(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    bits = builder.bitcast(_chosen(builder, values[0]), ir.IntType(LANES))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _alternate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    order = [lane // 2 + lane % 2 * LANES for lane in range(2 * LANES)]
    halves = [builder.shuffle_vector(*values, _WHOLES_IR(half)) for half in (order[:LANES], order[LANES:])]
    return context.make_tuple(builder, signature.return_type, halves)


def _converting(name: str, to: _LanesType) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, name)(values[0], context.get_value_type(to))

    return intrinsic(lambda _, lanes: (to(lanes), emit))


reals, wholes = _converting("sitofp", _REALS), _converting("fptosi", _WHOLES)
spread = intrinsic(lambda _, number: ((_REALS if isinstance(number, types.Float) else _WHOLES)(number), _alike))
root = intrinsic(lambda _, lanes: (_REALS(lanes), _root))
counting = intrinsic(lambda _: (_REALS(), lambda *_: _REALS_IR([float(lane) for lane in range(LANES)])))
"""`counting()` is 0 to 7."""
load = intrinsic(lambda _, array, at: ((_REALS if array.dtype == types.float32 else _WHOLES)(array, types.intp), _load))
"""`load(array, at)` counts through the array's memory, whatever its shape. Like the next two, it checks no bounds."""
store = intrinsic(lambda _, array, at, lanes: (types.void(array, types.intp, lanes), _store))
gather = intrinsic(lambda _, array, start, places: (_WHOLES(array, types.intp, places), _gather))
where = intrinsic(lambda _, mask, lanes, otherwise: (lanes(mask, lanes, otherwise), _where))
"""`where(mask, lanes, otherwise)` takes the lanes in which the mask's highest bit is set, as `<` sets it."""
any_of = intrinsic(lambda _, mask: (types.boolean(mask), _any_of))
alternate = intrinsic(lambda _, even, odd: (types.UniTuple(even, 2)(even, odd), _alternate))
"""`alternate(even, odd)` gives the sixteen values in turn, as two lots of lanes."""

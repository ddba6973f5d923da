"""Operations on 64 zones at once that LLVM has, on every processor, and Numba does not expose."""

from typing import Any

from llvmlite import ir
from numba import extending, types

intrinsic: Any = extending.intrinsic  # Numba supplies the first argument of each function below


@intrinsic
def count_bits(_: Any, word: Any) -> Any:
    return types.uint64(types.uint64), lambda _c, builder, _s, args: builder.ctpop(args[0])


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of the lowest set bit of a word that is not 0."""
    not_zero = ir.Constant(ir.IntType(1), 1)
    return types.uint64(types.uint64), lambda _c, builder, _s, args: builder.cttz(args[0], not_zero)


def _lanes(context: Any, builder: Any, kind: Any, array: Any, first: Any) -> Any:
    """A pointer to array[first : first + 64], for a flat array of int16."""
    data = context.make_array(kind)(context, builder, array).data
    lanes = ir.VectorType(ir.IntType(16), 64)
    return builder.bitcast(builder.gep(data, [first]), lanes.as_pointer())


def _pairwise(result: Any, a: Any, b: Any, operation: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        at = _lanes(context, builder, a, *args[:2])
        other = builder.load(_lanes(context, builder, b, *args[2:]), align=2)
        return operation(builder, at, builder.load(at, align=2), other) or context.get_dummy_value()

    return result(a, types.intp, b, types.intp), generate


@intrinsic
def keep_least(_: Any, a: Any, i: Any, b: Any, k: Any) -> Any:
    """a[i : i + 64] = minimum(a[i : i + 64], b[k : k + 64])"""

    def operation(builder: Any, at: Any, x: Any, y: Any) -> None:
        builder.store(builder.select(builder.icmp_signed("<", x, y), x, y), at, align=2)

    return _pairwise(types.void, a, b, operation)


@intrinsic
def equal_bits(_: Any, a: Any, i: Any, b: Any, k: Any) -> Any:
    """a[i : i + 64] == b[k : k + 64], as the bits of one word."""

    def operation(builder: Any, _: Any, x: Any, y: Any) -> Any:
        return builder.bitcast(builder.icmp_signed("==", x, y), ir.IntType(64))

    return _pairwise(types.uint64, a, b, operation)

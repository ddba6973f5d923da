"""Three operations on 64-bit sets that LLVM has, on every processor, and Numba does not expose."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic
def count_bits(_: Any, word: Any) -> Any:
    return types.uint64(types.uint64), lambda _c, builder, _s, args: builder.ctpop(args[0])


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of the lowest set bit of a word that is not 0."""
    not_zero = ir.Constant(ir.IntType(1), 1)
    return types.uint64(types.uint64), lambda _c, builder, _s, args: builder.cttz(args[0], not_zero)


@intrinsic
def equal_bits(_: Any, array: Any, first: Any, value: Any) -> Any:
    """A word whose bit b is set where array[first + b] == value, for an array of int16."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        lanes, index = ir.VectorType(ir.IntType(16), 64), ir.IntType(32)
        address = builder.bitcast(builder.gep(data, [args[1]]), lanes.as_pointer())
        one = builder.insert_element(lanes(None), args[2], index(0))
        repeated = builder.shuffle_vector(one, one, ir.VectorType(index, 64)(None))
        equal = builder.icmp_signed("==", builder.load(address, align=2), repeated)
        return builder.bitcast(equal, ir.IntType(64))

    return types.uint64(array, types.intp, types.int16), generate

"""Sets of zones as bits.

LLVM can treat 64 zones at once on every processor, but Numba does not expose those operations. So
each is written twice here: in Python, which says what it does and runs in a debugger, and as the
LLVM instructions that take its place in compiled code.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

from ...checks import Ints
from ..jit import U, step

WORD = 64  # a set of zones is an array of words, and zone l is bit l % 64 of word l // 64


def words_for(zones: int) -> int:
    return math.ceil(zones / WORD)


def as_bits(members: Ints, zones: int) -> Any:
    """These members as a set, in a region that has this many zones."""
    is_member = np.isin(np.arange(words_for(zones) * WORD), members)
    return np.packbits(is_member, bitorder="little").view("<u8")


@step
def holds(bits: Any, zone: int) -> Any:
    """1 if the zone is in the set, and 0 if not."""
    return (bits[U(zone) // U(WORD)] >> (U(zone) % U(WORD))) & U(1)


def count_bits(word: Any) -> Any:
    return U(int(word).bit_count())


def lowest_bit(word: Any) -> Any:
    """The position of the lowest set bit of a word that is not 0."""
    return U((int(word) & -int(word)).bit_length() - 1)


def keep_least(a: Any, b: Any, first: int) -> None:
    """Lower 64 entries of `a` to those of `b`, where these are less. Both are arrays of int16."""
    part = slice(first, first + WORD)
    a[part] = np.minimum(a[part], b[part])


def equal_bits(a: Any, b: Any, first: int) -> Any:
    """A word whose bit n is set if a[first + n] equals b[first + n]."""
    part = slice(first, first + WORD)
    return np.packbits(a[part] == b[part], bitorder="little").view("<u8")[0]


# The same four for Numba: first the type that each returns, and then its instructions.
type_callable(count_bits)(lambda context: lambda word: types.uint64)
type_callable(lowest_bit)(lambda context: lambda word: types.uint64)
type_callable(keep_least)(lambda context: lambda a, b, first: types.void)
type_callable(equal_bits)(lambda context: lambda a, b, first: types.uint64)


@lower_builtin(count_bits, types.uint64)
def _count_bits(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.ctpop(args[0])


@lower_builtin(lowest_bit, types.uint64)
def _lowest_bit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.cttz(args[0], ir.Constant(ir.IntType(1), 1))  # 1: the word is never 0


@lower_builtin(keep_least, types.int16[::1], types.int16[::1], types.intp)
def _keep_least(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    pointers = _vector_pointers(context, builder, signature, args)
    a, b = (builder.load(pointer, align=2) for pointer in pointers)
    builder.store(builder.select(builder.icmp_signed("<", a, b), a, b), pointers[0], align=2)
    return context.get_dummy_value()


@lower_builtin(equal_bits, types.int16[::1], types.int16[::1], types.intp)
def _equal_bits(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    pointers = _vector_pointers(context, builder, signature, args)
    a, b = (builder.load(pointer, align=2) for pointer in pointers)
    return builder.bitcast(builder.icmp_signed("==", a, b), ir.IntType(WORD))


def _vector_pointers(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
    """Pointers to a[first] and b[first], each as the start of a vector of 64 int16."""
    pointer_type = ir.VectorType(ir.IntType(16), WORD).as_pointer()
    arrays = (context.make_array(signature.args[n])(context, builder, args[n]) for n in (0, 1))
    return [builder.bitcast(builder.gep(array.data, [args[2]]), pointer_type) for array in arrays]

"""Argument checks whose errors name the value at fault."""

import inspect
import math
import warnings
from collections.abc import Collection, Iterator
from numbers import Integral, Real
from typing import Any, ClassVar
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

BLOCK = 2**18  # entries of a long array that are worked on at once


def warn(message: str) -> None:
    """Say that a call or its data is legal but probably a mistake, at the caller's own line."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("locmodel."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)


def whole(name: str, value: Any, least: int = 1, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise ValueError(f"{name} must be a whole number, got {value!r}")
    number(name, value, least, most)
    return int(value)


def number(name: str, value: Any, least: float = 0, most: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, got {value!r}")
    plain: Any = value
    if not least <= plain <= most:
        wanted = f"at least {least}" if most == math.inf else f"between {least} and {most}"
        raise ValueError(f"{name} must be {wanted}, got {value}")
    return float(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}")
    return value


def amounts(
    name: str, values: Any, shape: tuple[int, ...] | None = None, endless: bool = False
) -> Floats:
    """Non-negative numbers, finite unless `endless`, as an array that nobody can change afterwards."""
    try:
        values = list(values) if isinstance(values, Iterator) else values
        array = np.asarray(values, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of numbers: {error}") from None
    if shape is not None and array.shape != shape:
        raise ValueError(f"{name} must have shape {shape}, got {array.shape}")
    none_negative = array.min(initial=0) >= 0  # a NaN fails this too
    none_too_large = endless or array.max(initial=0) < np.inf
    if not (none_negative and none_too_large):
        allowed = (array >= 0) & (np.isfinite(array) | endless)
        at = np.argwhere(~allowed)[0].tolist()
        raise ValueError(f"{name}{at} must be finite and not negative, got {array[tuple(at)]}")
    caller_can_change_it = array.flags.writeable or array.base is not None
    return frozen(array.copy()) if caller_can_change_it else array


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def in_blocks(count: int) -> Iterator[slice]:
    """Slices that cover a long array, so that no temporary need be as large as the array."""
    for first in range(0, count, BLOCK):
        yield slice(first, first + BLOCK)


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array


_positions: "WeakValueDictionary[int, Ints]" = WeakValueDictionary()  # by id(), while they live


def as_positions(sites: Ints) -> Ints:
    """The same array, frozen, and known from now on to hold sites' positions and not their ids."""
    _positions[id(sites)] = sites
    return frozen(sites)


def are_positions(sites: Any) -> bool:
    """Whether this very array came from `as_positions`."""
    return _positions.get(id(sites)) is sites


class FrozenArrays:
    """A base class whose arrays stay read-only after `pickle` or `deepcopy`, which thaw them."""

    _POSITIONS: ClassVar[tuple[str, ...]] = ()  # the attributes that came from `as_positions`

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._freeze_arrays()

    def _freeze_arrays(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray) and name in self._POSITIONS:
                as_positions(value)
            elif isinstance(value, np.ndarray):
                frozen(value)

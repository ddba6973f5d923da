"""The forms that an answer may have to take. Each gives a result in a form to compare, or raises."""

from numbers import Integral, Real
from typing import Any

import numpy as np


class FormError(Exception):
    """The answer is not the kind of thing that was asked for."""


def number(result: Any) -> float:
    if isinstance(result, bool) or not isinstance(result, Real):
        raise FormError("The answer must be one number.")
    return float(numbers(result))


def numbers(result: Any) -> Any:
    try:
        return np.array(result, float)
    except (TypeError, ValueError, OverflowError):
        raise FormError("The answer must be an array of numbers.") from None


def truth(result: Any) -> bool:
    if not isinstance(result, bool | np.bool_):
        raise FormError("The answer must be True or False.")
    return bool(result)


def position(result: Any) -> int:
    if isinstance(result, bool) or not isinstance(result, Integral):
        raise FormError(f"A site's position must be an int, not {type(result).__name__}.")
    return int(result)


def plan(result: Any) -> list[int]:
    if isinstance(result, str | dict) or not np.iterable(result):
        raise FormError("A plan must be a list of sites.")
    return sorted(map(position, result))


def plans(result: Any) -> list[list[int]]:
    if not np.iterable(result) or not all(map(np.iterable, result)):
        raise FormError("The answer must be a list of plans, each a list of sites.")
    return list(map(plan, result))


def same(a: Any, b: Any) -> bool:
    """Equal, but for rounding."""
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(map(same, a, b))
    try:
        a, b = np.asarray(a), np.asarray(b)
        if a.shape != b.shape:
            return False
        if (a == b).all():  # which, unlike allclose, works on what is not a number
            return True
        return bool(np.allclose(a, b, rtol=1e-9, atol=1e-9))
    except (TypeError, ValueError, OverflowError):
        return False

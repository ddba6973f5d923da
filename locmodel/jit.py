"""How the kernels are compiled."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit

U: Any = np.uint64  # unsigned indices spare Numba's test for negative ones


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, to run without the GIL: plain threads then share the cores."""
    try:
        return njit(nogil=True, error_model="numpy", cache=True)(function)
    except RuntimeError:  # nowhere to write a cache: the install and the home folder are read-only
        return njit(nogil=True, error_model="numpy")(function)


@kernel
def power(volume: float, exponent: float) -> float:
    """volume ** exponent, and 0 for an empty site. Two square roots are quicker than pow."""
    if volume <= 0:
        return 0.0
    if exponent == 0.75:
        root = math.sqrt(volume)
        return root * math.sqrt(root)
    return volume**exponent

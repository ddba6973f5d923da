"""How the inner loops are compiled, with Numba.

A `kernel` is a compiled function that Python calls. A `step` is one named part of a kernel.
With NUMBA_DISABLE_JIT=1 in the environment both are plain Python, which a debugger can follow.
"""

import hashlib
import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numba import config
from numba.extending import is_jitted, register_jitable

from . import clock
from .numba_support import cached, is_on_disk, known_options, watch_compiler

U: Any = np.uint64  # An unsigned index is quicker, as Numba need not test whether it is negative.
NONE = -1  # in place of the position of a site, a zone or a center
IMPROVED = 1 - 1e-12  # A total must fall below this fraction of the last: rounding is no gain.
SMALL = 40 * 40  # zones times sites
plain_seconds = 5.0  # how much longer this process may run kernels as plain Python

_sources = sorted(Path(__file__).parent.rglob("*.py"))
_DIGEST = hashlib.sha256(b"".join(map(Path.read_bytes, _sources))).hexdigest()[:8]
watch_compiler(_DIGEST)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, and keep the result on disk. It releases the GIL, so threads help."""
    if config.DISABLE_JIT:  # type: ignore[attr-defined]
        return np.errstate(all="ignore")(function)  # compiled code overflows silently too
    # Numba's cache watches only the kernel's own file. But it files the code under the function's
    # qualified name, so a hash of this folder in that name makes it notice any other edit as well.
    function.__qualname__ += f"_{_DIGEST}"
    options = {"nogil": True, "error_model": "numpy", **known_options(no_cfunc_wrapper=True)}
    return cached(function, options)


def step(function: Callable[..., Any]) -> Any:
    """Compile as part of each kernel that calls it. Called from Python, it is plain Python.

    A compiled step does not count references to its arrays, which could take longer than the step
    itself. So it cannot make a new array: its caller lends it those that it writes to.
    """
    options = known_options(forceinline=True, _nrt=False, no_cfunc_wrapper=True)
    return register_jitable(error_model="numpy", **options)(function)


def run_kernel(function: Any, small: bool, *arguments: Any) -> Any:
    """Call a kernel, as plain Python if the task is small and would otherwise wait for the compiler.

    The answer is the same either way. After a few seconds of that, compiling is the quicker way.
    Those seconds stand in for the compiler's, so they do not count against a time limit either.
    """
    global plain_seconds
    if not (small and plain_seconds > 0 and _must_compile(function)):
        return function(*arguments)
    began = time.perf_counter()
    clock.pause()
    try:
        with np.errstate(all="ignore"):
            return function.py_func(*arguments)
    finally:
        clock.resume()
        plain_seconds -= time.perf_counter() - began


def _must_compile(function: Any) -> bool:
    return is_jitted(function) and not function.signatures and not is_on_disk(function)


@step
def power(volume: float, exponent: float) -> float:
    """volume ** exponent, and 0 for an empty site. Two square roots are quicker than pow."""
    if volume <= 0:
        return 0.0
    if exponent == 0.75:
        root = math.sqrt(volume)
        return root * math.sqrt(root)
    return volume**exponent

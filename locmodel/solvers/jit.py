"""How the kernels are compiled."""

import hashlib
import math
import os
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit
from numba.core import event

U: Any = np.uint64  # unsigned indices spare Numba's test for negative ones


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, to run without the GIL: plain threads then share the cores."""
    # Numba's cache watches only the kernel's own file, but files it under the qualified name.
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename))}"
    try:
        return njit(nogil=True, error_model="numpy", cache=True)(function)
    except RuntimeError:  # nowhere to write a cache: the install and the home folder are read-only
        return njit(nogil=True, error_model="numpy")(function)


@cache
def _digest(path: Path) -> str:
    """Of a file, and of all that it imports from its own folder."""
    source = path.read_text("utf-8")
    for dots, name in re.findall(r"^from (\.+)(\w+) import", source, re.MULTILINE):
        helper = path.parents[len(dots) - 1] / f"{name}.py"
        if helper.is_relative_to(Path(__file__).parent) or dots == ".":
            source += _digest(helper)
    return hashlib.sha256(source.encode()).hexdigest()[:8]


class _Notice(event.Listener):
    """Says once why a first call is slow. Numba sends no event for code found in its cache."""

    given = False

    def on_start(self, compiling: Any) -> None:
        ours = compiling.data["dispatcher"].py_func.__module__.startswith("locmodel.")
        if ours and not self.given and not os.environ.get("LOCMODEL_QUIET"):
            self.given = True
            print("locmodel: compiling the solvers, once for this install ...", file=sys.stderr)

    def on_end(self, compiling: Any) -> None:
        pass


event.register("numba:compile", _Notice())


@kernel
def power(volume: float, exponent: float) -> float:
    """volume ** exponent, and 0 for an empty site. Two square roots are quicker than pow."""
    if volume <= 0:
        return 0.0
    if exponent == 0.75:
        root = math.sqrt(volume)
        return root * math.sqrt(root)
    return volume**exponent

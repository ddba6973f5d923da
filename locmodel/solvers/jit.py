"""How the inner loops are compiled, with Numba.

A `kernel` is a compiled function that Python calls. A `step` is one named part of a kernel.
With NUMBA_DISABLE_JIT=1 in the environment both are plain Python, which a debugger can follow.
"""

import ast
import hashlib
import math
import os
import sys
from collections.abc import Callable
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

import numpy as np
from numba import config, njit
from numba.core import event
from numba.extending import register_jitable

U: Any = np.uint64  # An unsigned index is quicker, as Numba need not test whether it is negative.
NONE = -1  # in place of the position of a site, a zone or a center
IMPROVED = 1 - 1e-12  # A total must fall below this fraction of the last: rounding is no gain.
_SOLVERS = Path(__file__).parent
_ROOT = _SOLVERS.parent.parent


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, and keep the result on disk. It releases the GIL, so threads help."""
    if config.DISABLE_JIT:  # type: ignore[attr-defined]
        return np.errstate(all="ignore")(function)  # compiled code overflows silently too
    # Numba's cache watches only the kernel's own file. But it files the code under the function's
    # qualified name, so a hash in that name makes it notice an edit to a helper as well.
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename))}"
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:  # nowhere to write a cache: the install and the home folder are read-only
        return njit(**options)(function)


def step(function: Callable[..., Any]) -> Any:
    """Compile as part of each kernel that calls it. Called from Python, it is plain Python.

    A compiled step does not count references to its arrays, which could take longer than the step
    itself. So it cannot make a new array: its caller lends it those that it writes to.
    """
    options = {"forceinline": True, "_nrt": False, "no_cfunc_wrapper": True}
    return register_jitable(error_model="numpy", **options)(function)


def _digest(path: Path) -> str:
    """A hash of this file and of those that it imports, directly or through other solver files."""
    found, unread = {path}, [path]
    while unread:
        new = _imported_files(unread.pop()) - found
        found |= new
        unread += [file for file in new if file.is_relative_to(_SOLVERS)]
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(found))).hexdigest()[:8]


@cache
def _imported_files(path: Path) -> set[Path]:
    """The files of this package that any form of import statement in this file names."""
    package, names = ".".join(path.parent.relative_to(_ROOT).parts), []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names += [module, *(f"{module}.{alias.name}" for alias in node.names)]
    stems = [_ROOT.joinpath(*name.split(".")) for name in names if name.startswith("locmodel.")]
    files = [file for stem in stems for file in (stem.with_suffix(".py"), stem / "__init__.py")]
    return {file for file in files if file.is_file()}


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


@step
def power(volume: float, exponent: float) -> float:
    """volume ** exponent, and 0 for an empty site. Two square roots are quicker than pow."""
    if volume <= 0:
        return 0.0
    if exponent == 0.75:
        root = math.sqrt(volume)
        return root * math.sqrt(root)
    return volume**exponent

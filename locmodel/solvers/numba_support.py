"""What we need of Numba that it does not promise. If a name goes, only speed or a notice is lost."""

import functools
import os
import sys
import uuid
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numba
from numba.extending import is_jitted

from . import clock

_numba: Any = numba


def known_options(**options: bool) -> dict[str, bool]:
    """Those of these undocumented options that this Numba has. It refuses any other."""
    try:
        known = _numba.core.cpu.CPUTargetOptions
    except AttributeError:
        return {}
    return {name: value for name, value in options.items() if hasattr(known, name)}


def cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """A compiled function whose code is kept on disk, if there is anywhere to write it."""
    chosen = _numba.config.CACHE_DIR
    folder = _cache_folder(chosen, Path(function.__code__.co_filename).parent)
    if folder is None:
        return numba.njit(**options)(function)
    _numba.config.CACHE_DIR = folder  # Numba reads it here, once for each function
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # it could not write there after all
        return numba.njit(**options)(function)
    finally:
        _numba.config.CACHE_DIR = chosen


@functools.cache
def _cache_folder(chosen: str, source: Path) -> str | None:
    """The folder that the user chose; or "", for beside the source; or the user's own cache.

    Numba would try much the same places. But it tests each with `tempfile`, which on Windows takes
    a refusal for a clash of names, and so tries a read-only folder two billion times.
    """
    if chosen and _is_writable(Path(chosen)):
        return chosen
    if _is_writable(source / "__pycache__"):
        return ""
    caches = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    own = Path(os.path.expanduser(caches), "locmodel")
    return str(own) if own.is_absolute() and _is_writable(own) else None


def _is_writable(folder: Path) -> bool:
    trial = folder / f"{uuid.uuid4().hex[:8]}.tmp"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial.write_bytes(b"")
        trial.unlink()
    except OSError:
        return False
    return True


def is_on_disk(kernel: Any) -> bool:
    """Whether an earlier process has compiled this kernel."""
    try:
        folder = kernel.stats.cache_path
    except AttributeError:
        return False
    return folder is not None and any(Path(folder).glob(f"*.{kernel.py_func.__qualname__}-*"))


def call_keeping_generator(kernel: Callable[..., Any], *arguments: Any) -> Any:
    """Call a kernel that seeds Numba's generator, from which the user's own code may be drawing."""
    try:
        generator = _numba._helperlib.rnd_get_np_state_ptr()
        state = _numba._helperlib.rnd_get_state(generator)
        restore = _numba._helperlib.rnd_set_state
    except AttributeError:  # each thread has its own generator, but a new thread is slower
        _compile(kernel, arguments)  # here, where the clock stops for it
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(kernel, *arguments).result()
    try:
        return kernel(*arguments)
    finally:
        restore(generator, state)


def _compile(kernel: Any, arguments: tuple[Any, ...]) -> None:
    if is_jitted(kernel) and not kernel.signatures:
        kernel.compile(tuple(map(numba.typeof, arguments)))


def watch_compiler(digest: str) -> None:
    """Stop the clock while Numba works, and say once why a kernel with this digest is slow to start."""
    try:
        from numba.core.event import Listener, register
    except ImportError:
        return

    class Pause(Listener):
        def on_start(self, event: Any) -> None:
            clock.pause()

        def on_end(self, event: Any) -> None:
            clock.resume()

    class Notice(Listener):
        given = False

        def on_start(self, event: Any) -> None:
            ours = digest in repr(event.data.get("dispatcher"))  # it hears everyone's code
            if ours and not self.given and not os.environ.get("LOCMODEL_QUIET"):
                self.given = True
                print("locmodel: compiling the solvers, once for this install ...", file=sys.stderr)

        def on_end(self, event: Any) -> None:
            pass

    register("numba:compiler_lock", Pause())  # held to compile, and to load from the cache
    register("numba:compile", Notice())  # not sent for code that is found in the cache

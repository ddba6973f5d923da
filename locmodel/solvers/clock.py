"""The clock of a time limit. It stands still for the compiler, which a new install must wait for."""

import threading
import time


class _Pauses(threading.local):
    """Each thread has its own, since one may search while another compiles."""

    depth = 0  # pauses nest, as one kernel's compilation brings on another's
    began = 0.0
    seconds = 0.0


_pauses = _Pauses()


def now() -> float:
    """In seconds, from an arbitrary start."""
    return time.monotonic() - _pauses.seconds


def pause() -> None:
    if _pauses.depth == 0:
        _pauses.began = time.monotonic()
    _pauses.depth += 1


def resume() -> None:
    _pauses.depth -= 1
    if _pauses.depth == 0:
        _pauses.seconds += time.monotonic() - _pauses.began

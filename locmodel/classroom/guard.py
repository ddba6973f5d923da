"""Run a student's function, and stop it if it does not end."""

import ctypes
import threading
from collections.abc import Callable
from typing import Any


class EndlessError(Exception):
    """The function was still running when its time was up."""


def within(seconds: float, job: Callable[[], Any]) -> Any:
    """What `job` returns or raises. It runs in a thread, since Windows has no alarm signal."""
    outcome: list[tuple[Any, BaseException | None]] = []

    def work() -> None:
        try:
            outcome.append((job(), None))
        except BaseException as error:
            outcome.append((None, error))
        ended.set()

    ended = threading.Event()
    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    try:
        in_time = ended.wait(seconds)
    finally:  # the user's interrupt must end the thread too
        stopped = _stop(worker, ended)
    if not in_time:
        what = "was stopped" if stopped else "could not be stopped: restart the kernel"
        raise EndlessError(f"it was still running after {seconds:g} seconds, and {what}")
    result, error = outcome[0]
    if error is not None:
        raise error
    return result


def _stop(worker: threading.Thread, ended: threading.Event) -> bool:
    """Raise SystemExit in the thread: again and again, as a bare `except` may swallow it."""
    for _ in range(200):
        if ended.is_set() or not worker.is_alive():
            worker.join()
            return True
        ident = ctypes.c_ulong(worker.ident or 0)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, ctypes.py_object(SystemExit))
        ended.wait(0.01)
    return False

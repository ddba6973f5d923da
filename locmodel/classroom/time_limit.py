"""Run a student's function, and stop it if it does not end."""

import ctypes
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any

GRACE_SECONDS = 5.0  # for a long NumPy call to return, since Python cannot interrupt one


class EndlessError(Exception):
    """The function was still running when its time was up."""


def within(seconds: float, job: Callable[[], Any]) -> Any:
    """What `job` returns or raises. It runs in a thread, since Windows has no alarm signal."""
    outcome: Future[Any] = Future()

    def work() -> None:
        try:
            outcome.set_result(job())
        except BaseException as error:
            outcome.set_exception(error)

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    try:
        in_time = wait([outcome], seconds).done
    finally:  # the user's interrupt must end the thread too
        stopped = _stop(worker, outcome)
    if not in_time:
        what = "was stopped" if stopped else "could not be stopped: restart the kernel"
        raise EndlessError(f"it was still running after {seconds:g} seconds, and {what}")
    return outcome.result()


def _stop(worker: threading.Thread, outcome: Future[Any]) -> bool:
    """Raise an exception in the thread, and say whether that ended it."""
    for _ in range(20):  # retry, since the student's code may catch the exception and keep it
        if outcome.done() or not worker.is_alive():
            worker.join()
            return True
        ident = ctypes.c_ulong(worker.ident or 0)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, ctypes.py_object(_Stop))
        wait([outcome], GRACE_SECONDS / 20)
    return outcome.done()


class _Stop(BaseException):
    """Ends the student's function, even one whose loop has a bare `except`.

    An exception that is caught and dropped is deleted at once. Its `__del__` then sets a trace
    function, which raises it again at the next line, and that line is outside the `try`.
    """

    def __init__(self) -> None:
        self.thread = threading.current_thread()

    def __del__(self) -> None:
        if threading.current_thread() is self.thread:
            sys._getframe(1).f_trace = _raise_stop
            sys.settrace(lambda *_: None)


def _raise_stop(*_: Any) -> None:
    raise _Stop

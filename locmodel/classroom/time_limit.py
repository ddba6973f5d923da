"""Run a student's function, and stop it if it does not end."""

import ctypes
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any

from IPython.core.getipython import get_ipython

GRACE_SECONDS = 5.0  # for a long NumPy call to return, since Python cannot interrupt one
WAIT_SECONDS = 0.1  # at a time: on Windows, the user cannot interrupt a wait on a lock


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
    with _exit_spares_the_kernel():
        worker.start()
        try:
            in_time = _ends_within(seconds, outcome)
        finally:  # the user's interrupt must end the thread too
            stopped = _stop(worker, outcome)
    if not in_time:
        what = "was stopped" if stopped else "could not be stopped: restart the kernel"
        raise EndlessError(f"it was still running after {seconds:g} seconds, and {what}")
    return outcome.result()


def _ends_within(seconds: float, outcome: Future[Any]) -> bool:
    deadline = time.monotonic() + seconds
    while not outcome.done() and time.monotonic() < deadline:
        wait([outcome], min(seconds, WAIT_SECONDS))
    return outcome.done()


@contextmanager
def _exit_spares_the_kernel() -> Iterator[None]:
    """In a notebook, exit() asks the kernel to end. For the while, make it raise as in a script."""
    shell: Any = get_ipython()
    if not hasattr(shell, "ask_exit"):
        yield
        return
    ask_exit = shell.ask_exit
    shell.ask_exit = sys.exit
    try:
        yield
    finally:
        shell.ask_exit = ask_exit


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

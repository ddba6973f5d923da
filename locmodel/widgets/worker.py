"""Background work in which only the newest request matters."""

import logging
import threading
from collections.abc import Callable

# A job calls this now and then, and may give it seconds to pause. It raises once a newer job is waiting.
GiveWay = Callable[..., None]
Job = Callable[[GiveWay], None]


class Superseded(Exception):
    """Ends a job whose answer nobody wants any more."""


class Worker:
    """Runs one job at a time on a thread. A new job replaces the one waiting, so none queue up."""

    def __init__(self, on_error: Callable[[Exception], None]) -> None:
        self._on_error, self._lock = on_error, threading.Lock()
        self._waiting: Job | None = None
        self._idle, self._newer = threading.Event(), threading.Event()
        self._idle.set()

    def submit(self, job: Job) -> None:
        with self._lock:
            self._waiting = job
            self._newer.set()
            if self._idle.is_set():
                self._idle.clear()
                threading.Thread(target=self._work, daemon=True).start()

    def wait(self, timeout: float | None = None) -> bool:
        return self._idle.wait(timeout)

    def _give_way(self, pause: float = 0) -> None:
        if self._newer.wait(pause):
            raise Superseded

    def _work(self) -> None:
        while True:
            with self._lock:
                job = self._waiting
                self._waiting = None
                self._newer.clear()
                if job is None:
                    self._idle.set()
                    return
            try:
                job(self._give_way)
            except Exception as error:  # a thread has no one to raise to, so the user is shown it
                if not self._newer.is_set():
                    self._report(error)

    def _report(self, error: Exception) -> None:
        """The thread must outlive a handler that fails, or no later job would ever start."""
        try:
            self._on_error(error)
        except Exception:
            logging.getLogger(__name__).exception("The panel could not show an error")

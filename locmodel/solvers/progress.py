"""Progress bars, and work shared between threads."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import nullcontext
from typing import Any, TypeVar

from tqdm import tqdm

from ..checks import whole

T = TypeVar("T")


class _Bar(tqdm):
    """A bar that shows only while no other does. Until then it is a note at the end of that one.

    tqdm's own would leave a thread running, and its lock would fix the start method of
    `multiprocessing` for the whole process.
    """

    monitor_interval = 0
    showing: "_Bar | None" = None

    def __init__(self, total: int, label: str, show: bool, **options: Any) -> None:
        self.outer = _Bar.showing if show else None
        self.label, self.done = label, 0
        super().__init__(
            total=total, desc=label, disable=not show or self.outer is not None, **options
        )
        if not self.disable:
            _Bar.showing = self

    def update(self, n: int = 1) -> None:
        if self.outer is None:
            super().update(n)
            return
        self.done += n
        self.outer.set_postfix_str(f"{self.label}: {self.done / self.total:.0%}", refresh=False)
        self.outer.update(0)

    def close(self) -> None:
        if _Bar.showing is self:
            _Bar.showing = None
        super().close()


_Bar.set_lock(threading.RLock())


class _CellLine:
    """A file whose last line is an output of the running cell, and whose blank line is no output.

    On standard error, Jupyter would paint the bar red, and leave a red box where it had been.
    """

    encoding = "utf-8"

    def __init__(self) -> None:
        self.output: Any = None

    def write(self, text: str) -> None:
        from IPython.display import display

        line = {"text/plain": text.strip()} if text.strip() else {}
        if self.output is not None:
            self.output.update(line, raw=True)
        elif line:
            self.output = display(line, raw=True, display_id=True)


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def bar(total: int, label: str, unit: str, show: bool | None = None) -> Any:
    """A bar that appears after a second, on a terminal or in a live notebook unless told."""
    delay = 0
    if show is None:
        watched = _in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
        show = watched and not os.environ.get("LOCMODEL_QUIET")
        delay = 1
    return _Bar(
        total,
        label,
        show,
        unit=f" {unit}",
        unit_scale=total >= 10_000,
        file=_CellLine() if _in_notebook() else None,
        delay=delay,
        miniters=0,  # redraw by the clock, even if only the note has changed
        smoothing=0,  # so the rate must be that of the whole run
        mininterval=0.25,
        leave=False,
    )


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_order(
    function: Callable[..., T],
    calls: Iterable[tuple[Any, ...]],
    workers: int | None = None,
    executor: Executor | None = None,
) -> Generator[T, None, None]:
    """Yield function(*call) for each call. Few are under way at once, so memory stays flat."""
    workers = cores() if workers is None else whole("workers", workers)
    pending: deque[Future[T]] = deque()
    with nullcontext(executor) if executor else ThreadPoolExecutor(workers) as pool:
        try:
            for call in calls:
                pending.append(pool.submit(function, *call))
                if len(pending) >= 4 * workers:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()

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
    """The text bar, which works in notebooks too.

    tqdm's own would leave a thread running, and its lock would fix the start method of
    `multiprocessing` for the whole process.
    """

    monitor_interval = 0


_Bar.set_lock(threading.RLock())


def bar(total: int, label: str, unit: str, show: bool | None = None) -> Any:
    """A bar that appears after a second, on a terminal or in a live notebook unless told."""
    if show is None:
        watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        show, delay = watched and not os.environ.get("LOCMODEL_QUIET"), 1
    else:
        delay = 0
    options = {"unit_scale": total >= 10_000, "leave": False, "delay": delay}
    return _Bar(total=total, desc=label, unit=f" {unit}", disable=not show, **options)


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

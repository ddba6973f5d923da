"""The multi-start loop of the paper's Figure 2, shared between threads or an executor's workers."""

import hashlib
import math
import pickle
import threading
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from weakref import WeakKeyDictionary

import numpy as np

from ...checks import one_of, whole
from ...problem import Problem, Sites
from ...solution import Improvement, Solution
from ..progress import bar, cores, in_order
from . import kernel as rmln_kernel
from .kernel import Tables
from .plain import require_zones

Job = tuple[int, int, int, int]  # centers, seed, the first start, and how many
Batch = tuple[int, list[Improvement]]


def rmln(
    problem: Problem,
    centers: int,
    starts: int = 100_000,
    seed: int = 1,
    workers: int | None = None,
    *,
    fixed: Sites = (),
    forbidden: Sites = (),
    neighbourhood: str = "nearest",
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Solution:
    """The paper's random multi-start limited neighbourhood search, under the nearest rule.

    `neighbourhood` is a reading of the paper's ten nodes: those "nearest" to the center, the
    territory's ten best "medians" for delivery, or "none", which only samples.

    The answer depends on `seed` and `starts`, never on `workers` (threads; by default one a core)
    or on the `executor` that stands in for them. With an executor, set `workers` to its size.
    """
    require_zones(problem)
    one_of("neighbourhood", neighbourhood, rmln_kernel.NEIGHBOURHOODS)
    centers, starts = whole("centers", centers), whole("starts", starts)
    seed = whole("seed", seed, 0, 2**63 - 1)
    tables = rmln_kernel.prepare(
        problem, *problem.choices(centers, fixed, forbidden), neighbourhood
    )
    # Threads share the tables, and need no key by which to ask for them.
    key = hashlib.sha256(pickle.dumps(tables)).hexdigest() if executor else ""
    # A batch takes some 30 ms, so Ctrl-C acts at once. A remote one must repay its journey.
    size = max(1, 40_000_000 // (len(problem.volume) * (10 + centers))) * (8 if executor else 1)
    jobs = ((centers, seed, s, min(size, starts + 1 - s)) for s in range(1, starts + 1, size))
    batches = _run(jobs, key, tables, cores() if workers is None else workers, executor)
    history: list[Improvement] = []
    with closing(batches), bar(starts, f"RMLN, {centers} centers", "starts", progress) as shown:
        for count, found in batches:
            for improvement in found:
                if not history or improvement.value < history[-1].value:
                    history.append(improvement)
            shown.update(count)
    return from_history(problem, history)


def from_history(problem: Problem, history: Sequence[Improvement]) -> Solution:
    sites = np.array(history[-1].sites)
    return Solution(problem, sites, problem.nearest(sites), "nearest", history=tuple(history))


def _run(
    jobs: Iterable[Job], key: str, tables: Tables, workers: int, executor: Executor | None
) -> Generator[Batch, None, None]:
    """Each job's result, in order. An executor's workers get the tables once, and keep them.

    No executor says which worker takes a task. So the first task for each carries the tables, and
    a worker that was passed over, or is new, hands its job back to be sent again with them.
    """
    whole("workers", workers)
    carrying = math.inf if executor is None else 0 if _sent.get(executor) == key else workers
    if executor is not None:
        _sent[executor] = key
    calls = ((job, key, tables if n < carrying else None) for n, job in enumerate(jobs))
    with closing(in_order(_batch, calls, workers, executor)) as results:
        for job, found in results:
            if found is None and executor is not None:
                found = executor.submit(_batch, job, key, tables).result()[1]
            yield job[-1], found or []


_sent: WeakKeyDictionary[Executor, str] = WeakKeyDictionary()  # the tables that each last got
_held: dict[str, Tables] = {}  # in a worker: the last tables, by key
_thread = threading.local()  # a thread keeps its memo from batch to batch


def _batch(job: Job, key: str, tables: Tables | None) -> tuple[Job, list[Improvement] | None]:
    if tables is None and (tables := _held.get(key)) is None:
        return job, None
    if key and key not in _held:
        _held.clear()
        _held[key] = tables
    if getattr(_thread, "tables", None) is not tables:
        _thread.tables, _thread.memo = tables, rmln_kernel.new_memo(tables)
    found = rmln_kernel.search(tables, _thread.memo, *job[:3], np.empty(job[3]), False)
    return job, [Improvement(s, value, tuple(sorted(at.tolist()))) for s, value, at in found]

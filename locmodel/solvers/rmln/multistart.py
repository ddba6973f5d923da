"""The multi-start loop of the paper's Figure 2, shared between threads or an executor's workers."""

import hashlib
import pickle
import threading
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...checks import Ints, counted, whole
from ...problem import Problem, Sites
from ...solution import Improvement, Solution
from ..progress import bar, cores, in_order
from .kernel import NEIGHBOURS, Tables, new_work, prepare, search
from .memo import new_memo
from .plain import MOST_SEED, MOST_STARTS, checked_neighbours, require_zones

BATCH_WORK = 40_000_000  # in matrix entries: some 30 ms, so that Ctrl-C acts at once
REMOTE_BATCH_WORK = 8 * BATCH_WORK  # enough to repay the journey to another process


class Batch(NamedTuple):
    """Consecutive starts, which one thread or worker runs."""

    centers: int
    seed: int
    starts: range
    thresholds: Sequence[float]


# The starts that set a record, and how many starts ended under each threshold.
Found = tuple[list[Improvement], Ints]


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
    neighbours: int = NEIGHBOURS,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Solution:
    """The paper's random multi-start limited neighbourhood search, under the nearest rule.

    Parameters
    ----------
    problem : Problem
        It needs distances, sites that are zones, and no limit on size. Any region will do.
    centers : int
        The number of centers to open.
    starts : int
        The number of random starts. The paper uses 2,500,000.
    seed : int
        With `starts`, it decides the answer. `workers` and `executor` never do.
    workers : int, optional
        The number of threads: by default, one for each core. With an executor, give its size.
    fixed, forbidden : list of int or str
        Sites that must open, and sites that may not: positions or, on a region, ids or names.
    neighbourhood : {"nearest", "medians", "none"}
        How to read the paper's ten candidate nodes: the ten nearest to the center, the territory's
        ten best medians for delivery, or none, so that the starts only sample.
    neighbours : int
        How many candidate nodes a move tries, in place of the paper's ten. With as many as there
        are zones, it tries the whole territory.
    executor : concurrent.futures.Executor, optional
        Runs the starts in place of the threads. A Dask client's `get_executor()` is one.
    progress : bool, optional
        Whether to show a bar. By default it appears after a second, in a terminal or a notebook.

    Returns
    -------
    Solution
        The best plan found, with no bound. Its `history` lists each start that set a record.

    Examples
    --------
    >>> import locmodel as lm
    >>> plan = lm.rmln(lm.cost_problem(lm.load_tokyo("all")), centers=4, starts=1000, seed=1)
    >>> len(plan.names), plan.history[0].start, plan.bound
    (4, 1, None)
    """
    require_zones(problem)
    neighbours = checked_neighbours(neighbourhood, neighbours)
    centers = whole("centers", centers)
    starts = whole("starts", starts, 1, MOST_STARTS)
    seed = whole("seed", seed, 0, MOST_SEED)

    must, pool = problem.choices(centers, fixed, forbidden)
    tables = prepare(problem, must, pool, neighbourhood, neighbours)
    everything = Batch(centers, seed, range(1, starts + 1), thresholds=())
    history, _ = run_starts(tables, everything, workers, executor, progress)
    return from_history(problem, history)


def from_history(problem: Problem, history: Sequence[Improvement]) -> Solution:
    sites = np.array(history[-1].sites)
    return Solution(problem, sites, problem.nearest(sites), "nearest", history=tuple(history))


def run_starts(
    tables: Tables,
    everything: Batch,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Found:
    """Cut a run into short batches, and join their results in the order of the starts."""
    centers, starts = everything.centers, everything.starts
    work = REMOTE_BATCH_WORK if executor else BATCH_WORK
    work_of_a_start = len(tables.volume) * (max(tables.neighbours, NEIGHBOURS) + centers)
    size = max(1, work // work_of_a_start)
    batches = (everything._replace(starts=starts[n:][:size]) for n in range(0, len(starts), size))
    workers = cores() if workers is None else whole("workers", workers)
    results = _results(batches, tables, workers, executor)
    history: list[Improvement] = []
    counts = np.zeros(len(everything.thresholds), np.int64)
    with (
        closing(results),
        bar(len(starts), f"RMLN, {counted(centers, 'center')}", "starts", progress) as shown,
    ):
        for batch, (records, batch_counts) in results:
            for record in records:
                if not history or record.value < history[-1].value:
                    history.append(record)
            counts += batch_counts
            shown.update(len(batch.starts))
    return history, counts


def _results(
    batches: Iterable[Batch], tables: Tables, workers: int, executor: Executor | None
) -> Generator[tuple[Batch, Found], None, None]:
    """Each batch with its result, in order. An executor's workers get the tables only once.

    No executor says which worker takes a task. So the first few tasks carry the tables, and a worker
    that was passed over, or is new, hands its batch back to be sent again with them.
    """
    key, carriers = "", np.inf  # Threads share memory, so every task can carry the tables.
    if executor:
        key = hashlib.sha256(pickle.dumps(tables)).hexdigest()
        carriers = 0 if _sent.get(executor) == key else workers
        _sent[executor] = key
    calls = ((batch, key, tables if n < carriers else None) for n, batch in enumerate(batches))
    with closing(in_order(_run_batch, calls, workers, executor)) as results:
        for batch, found in results:
            while found is None and executor:
                _, found = executor.submit(_run_batch, batch, key, tables).result()
            assert found is not None
            yield batch, found


_sent: WeakKeyDictionary[Executor, str] = WeakKeyDictionary()  # the key of each one's last tables
_held: dict[str, Tables] = {}  # in a worker: the last tables, by key
_thread = threading.local()  # a thread keeps its memo from batch to batch


def _run_batch(batch: Batch, key: str, tables: Tables | None) -> tuple[Batch, Found | None]:
    tables = tables or _held.get(key)
    if tables is None:
        return batch, None
    if key and key not in _held:
        _held.clear()
        _held[key] = tables
    if id(getattr(_thread, "tables", None)) != id(tables):
        _thread.tables, _thread.memo = tables, new_memo(len(tables.volume))
    work, totals = new_work(tables, batch.centers), np.empty(len(batch.starts))
    found = search(tables, work, _thread.memo, batch.seed, batch.starts[0], totals)
    records = [Improvement(n, total, tuple(sorted(sites.tolist()))) for n, total, sites in found]
    return batch, (records, (totals[:, None] <= batch.thresholds).sum(axis=0))

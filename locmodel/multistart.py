"""The multi-start loop of the paper's Figure 2, shared between threads or an executor's workers."""

import threading
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from typing import Any

from . import rmln_kernel
from .checks import whole
from .problem import Problem, Sites
from .progress import bar, in_order
from .rmln_plain import require_zones
from .solution import Improvement, Solution, evaluate


def rmln(
    problem: Problem,
    centers: int,
    starts: int = 100_000,
    seed: int = 1,
    workers: int | None = None,
    *,
    fixed: Sites = (),
    forbidden: Sites = (),
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Solution:
    """The paper's random multi-start limited neighbourhood search, under the nearest rule.

    The answer depends on `seed` and `starts`, never on `workers` (threads; by default one a core)
    or on the `executor` that stands in for them. With an executor, set `workers` to its size.
    """
    require_zones(problem)
    centers, starts = whole("centers", centers), whole("starts", starts)
    seed = whole("seed", seed, 0, 2**63 - 1)
    tables = rmln_kernel.prepare(problem, *problem.choices(centers, fixed, forbidden))
    # A batch takes some 30 ms, so Ctrl-C acts at once. A remote one must repay sending the tables.
    size = max(1, 40_000_000 // (len(problem.volume) * (10 + centers))) * (8 if executor else 1)
    local = None if executor else threading.local()
    firsts = range(1, starts + 1, size)
    calls = ((tables, local, centers, seed, s, min(size, starts + 1 - s)) for s in firsts)
    history: list[Improvement] = []
    batches: Any = in_order(_batch, calls, workers, executor)
    with closing(batches), bar(starts, f"RMLN, {centers} centers", "starts", progress) as shown:
        for count, found in batches:
            for improvement in found:
                if not history or improvement.value < history[-1].value:
                    history.append(improvement)
            shown.update(count)
    return replace(evaluate(problem, history[-1].sites), history=tuple(history))


def _batch(
    tables: rmln_kernel.Tables, local: Any, centers: int, seed: int, first: int, count: int
) -> tuple[int, list[Improvement]]:
    kept = {} if local is None else vars(local)  # a thread keeps its memo from batch to batch
    if not kept:
        kept["memo"] = rmln_kernel.new_memo(tables)
    found = rmln_kernel.search(tables, kept["memo"], centers, seed, first, count, False)
    return count, [Improvement(s, value, tuple(sorted(at.tolist()))) for s, value, at in found]

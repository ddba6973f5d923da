"""The paper's protocol on any pair of problems, with each search saved as it ends.

`Study` and `RegionStudy` both run on this. They differ in their data and in their folders.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..problem import Problem
from ..solution import Improvement, Solution, evaluate
from ..solvers.exact import solver, swap
from ..solvers.progress import bar
from ..solvers.rmln import from_history, replay, rmln
from ..solvers.rmln import kernel as rmln_kernel
from ..solvers.rmln.kernel import NEIGHBOURS
from ..solvers.sizes import solve_each_size
from .store import Store, inputs_of
from .variation import SEED, Variation

PlanSet = dict[tuple[str, int], Solution]  # by objective ("cost" or "co2") and number of centers


def run_protocol(
    search: Callable[[str, int], Solution],
    objectives: Iterable[str],
    sizes: Sequence[int],
    progress: bool | None = None,
) -> PlanSet:
    """The plan of `search` for each model, and for each number of centers that has one."""
    objectives, plans = list(objectives), {}
    with bar(len(objectives) * len(sizes), "Searching", "plans", progress) as shown:

        def counting(objective: str, centers: int) -> Solution:
            try:
                return search(objective, centers)
            finally:
                shown.update()

        for objective in objectives:
            for plan in solve_each_size(partial(counting, objective), sizes, quiet=True):
                plans[objective, len(plan.sites)] = plan
    return plans


def rmln_obstacle(problem: Problem) -> str:
    """What keeps RMLN from solving this problem, or "" if nothing does."""
    if problem.limited:
        return "limits on a center's size"
    if problem.freight is not None and problem.freight.no_route is not None:
        return "pairs of places with no route"
    return ""


def sizes_without_a_plan(plans: PlanSet, sizes: Sequence[int]) -> str:
    """A sentence on the numbers of centers that some model lacks, or "" if there are none."""
    models = {model for model, _ in plans}
    missing = [u for u in sizes if any((model, u) not in plans for model in models)]
    if not missing:
        return ""
    return (
        "Numbers of centers for which one model or both found no plan within the limits on "
        f"size and the routes are left out: {', '.join(map(str, missing))}."
    )


def saved_search(
    store: Store, name: str, problem: Problem, centers: int, run: Variation
) -> Solution:
    """One plan of the protocol: RMLN's, or that of `solve` where RMLN cannot be used."""
    if rmln_obstacle(problem):
        return saved_solve(store, name, problem, centers, 1, run.seed)
    return saved_rmln(store, name, problem, centers, run.starts, run.seed, run.neighbours)


def saved_rmln(
    store: Store,
    name: str,
    problem: Problem,
    centers: int,
    starts: int,
    seed: int,
    neighbours: int = NEIGHBOURS,
) -> Solution:
    """`rmln`, unless the store has this run and its winning start still ends at the same plan."""
    algorithm: Any = rmln_kernel.VERSION
    if neighbours != NEIGHBOURS:
        algorithm = {"version": algorithm, "neighbours": neighbours}
    fingerprint = inputs_of(problem, algorithm, centers=centers, seed=seed, starts=starts)

    def search() -> list[Any]:
        return to_rows(rmln(problem, centers, starts, seed, neighbours=neighbours).history)

    def holds(rows: list[Any]) -> bool:
        start, _, *sites = rows[-1]
        if start > starts or len(sites) != centers:
            return False
        return replays(problem, rows[-1], seed, neighbours=neighbours)

    rows = store.get(name, fingerprint, search, holds, may_differ=True)
    return from_rows(problem, rows)


def saved_solve(
    store: Store, name: str, problem: Problem, centers: int, effort: float, seed: int = SEED
) -> Solution:
    """`solve` under the nearest rule, unless the store has a plan that still has its saved value."""
    fingerprint = inputs_of(problem, [swap.VERSION, solver.VERSION], centers=centers, effort=effort)

    def search() -> dict[str, Any]:
        best = solver.solve(problem, centers, "nearest", seed, effort=effort)
        return {"sites": best.sites.tolist(), "value": best.value, "bound": best.bound}

    def holds(saved: dict[str, Any]) -> bool:
        value = evaluate(problem, saved["sites"]).value
        return same_value(value, saved["value"]) and saved["bound"] <= saved["value"]

    saved = store.get(name, fingerprint, search, holds, may_differ=True)
    plan = evaluate(problem, saved["sites"])
    proven = saved["bound"] == saved["value"]
    return replace(plan, bound=plan.value if proven else saved["bound"], proven=proven)


def to_rows(history: Iterable[Improvement]) -> list[Any]:
    """RMLN's improvements as they are saved: the start, the value, and then the sites."""
    return [[start, float(f"{value:.12g}"), *sites] for start, value, sites in history]


def from_rows(problem: Problem, rows: list[Any]) -> Solution:
    history = [Improvement(start, value, tuple(sites)) for start, value, *sites in rows]
    return from_history(problem, history)


def replays(
    problem: Problem,
    row: list[Any],
    seed: int,
    neighbourhood: str = "nearest",
    neighbours: int = NEIGHBOURS,
) -> bool:
    """Whether a saved start, run again, ends at its saved plan."""
    start, value, *sites = row
    steps = replay(
        problem, len(sites), start, seed=seed, neighbourhood=neighbourhood, neighbours=neighbours
    )
    return steps[-1].sites.tolist() == sites and same_value(steps[-1].value, value)


def same_value(a: float, b: float) -> bool:
    return bool(np.isclose(a, b, rtol=1e-9, atol=0))

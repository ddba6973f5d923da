"""One problem solved for each number of centers, as a table."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..checks import counted, one_of, warn, whole
from ..freight import NoRoute
from ..problem import Problem, require_problem
from ..solution import Solution
from .exact import NoPlan, solve
from .progress import bar
from .rmln import rmln


def plans_for(
    problem: Problem, centers: int | Iterable[int] | None, method: str, **options: Any
) -> list[Solution]:
    """The plans behind `sweep`'s table."""
    require_problem(problem)
    one_of("method", method, ("rmln", "solve"))
    search: Any = rmln if method == "rmln" else solve
    if method == "rmln":
        assign = options.pop("assign", None)
        if assign not in (None, "nearest"):
            raise ValueError(
                f"RMLN has only the nearest rule, got assign={assign!r}: use method 'solve'"
            )
    for name in ("fixed", "forbidden"):  # read once: a generator would serve one size only
        options[name] = problem.positions(options.get(name, ()), name)

    most = np.delete(problem.candidate, options["forbidden"]).sum()
    sizes = _sizes(centers, len(options["fixed"]), most)
    for u in sizes:  # refuse a bad size now, not after the good ones have run
        problem.choices(u, options["fixed"], options["forbidden"])

    progress = options.pop("progress", None)
    plans = solve_each_size(lambda u: search(problem, u, **options), sizes, progress=progress)
    if max(sizes) < most:
        _warn_if_more_may_be_cheaper(plans)
    return plans


def _sizes(centers: int | Iterable[int] | None, fixed: int, most: int) -> list[int]:
    """The numbers of centers that were asked for, or by default all that are possible up to 20."""
    if centers is None:
        centers = range(max(1, fixed), max(1, min(20, most)) + 1)
    asked = centers if isinstance(centers, Iterable) else [centers]
    sizes = [whole("centers", u) for u in asked]
    if not sizes:
        raise ValueError(f"centers holds no number: {centers!r}")
    return sizes


def solve_each_size(
    solve_one: Callable[[int], Solution],
    sizes: Sequence[int],
    *,
    progress: bool | None = False,
    quiet: bool = False,
) -> list[Solution]:
    """A plan for each number of centers that has one.

    Limits on size or missing routes may rule out some numbers. Those are left out, with a warning
    unless `quiet`. If no number has a plan, the last one's error is raised.
    """
    plans, refusals = [], []
    with bar(len(sizes), "Sizes", "sizes", progress) as shown:
        for u in sizes:
            try:
                plans.append(solve_one(u))
            except (NoPlan, NoRoute) as refusal:  # they may rule out some numbers and not others
                refusals.append((u, refusal))
            shown.update()
    if not plans:
        raise refusals[-1][1]
    if not quiet:
        for u, why in refusals:
            warn(f"the plan with {counted(u, 'center')} is left out: {why}")
    return plans


def sweep(
    problem: Problem,
    centers: int | Iterable[int] | None = None,
    *,
    method: str = "rmln",
    **options: Any,
) -> pd.DataFrame:
    """Solve a problem for each number of centers, as the paper does for its Figures 3 to 7.

    Parameters
    ----------
    problem : Problem
    centers : int or iterable of int, optional
        The numbers of centers to try. The default is 1 to 20, or as many as there are sites.
        A number that has no plan within the limits and routes is left out, with a warning.
        There is also a warning if the largest number is the cheapest, since more may be cheaper.
    method : {"rmln", "solve"}
        The paper's heuristic, or our solver.
    **options
        Passed to that function, such as `starts`, `seed`, `neighbours`, `fixed` and `forbidden`.

    Returns
    -------
    DataFrame
        A row for each number of centers: `centers`, `assign`, `value` and `sites`. RMLN adds the
        winning `start`, and `solve` adds `bound` and `proven`. A problem from a region adds
        `names`, and the costs and CO2 of `Solution.score`.

    Examples
    --------
    >>> import locmodel as lm
    >>> table = lm.sweep(lm.cost_problem(lm.load_tokyo("all")), range(1, 7), starts=2000)
    >>> int(table.set_index("centers")["total_yen"].idxmin())
    3
    """
    return tabulate(plans_for(problem, centers, method, **options))


def _warn_if_more_may_be_cheaper(plans: Sequence[Solution]) -> None:
    """Only an operating cost can make the best number of centers less than the largest."""
    problem, largest = plans[0].problem, max(plans, key=lambda plan: len(plan.sites))
    is_cheapest = all(largest.value < plan.value for plan in plans if plan is not largest)
    if len(plans) > 1 and problem.operating.any() and is_cheapest:
        warn(
            f"the cheapest number of centers, {len(largest.sites)}, is the largest that was "
            "tried, so more may be cheaper still. Try a wider range"
        )


def tabulate(plans: Iterable[Solution]) -> pd.DataFrame:
    rows = []
    for plan in plans:
        row: dict[str, Any] = {
            "centers": len(plan.sites),
            "assign": plan.assign,
            "value": plan.value,
        }
        if plan.bound is not None:
            row |= {"bound": plan.bound, "proven": plan.proven}
        if plan.history:
            row["start"] = plan.history[-1].start
        if plan.problem.freight:
            row |= plan.score() | {"names": "; ".join(plan.names)}
        rows.append(row | {"sites": tuple(plan.sites.tolist())})
    return pd.DataFrame(rows)

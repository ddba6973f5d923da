"""The classroom's test bench: run any heuristic, check its answer, and measure it."""

import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.mixins import NDArrayOperatorsMixin

from ..checks import Floats, counted, one_of, whole
from ..models import distance_problem
from ..plots.canvas import COLOURS, Page, page
from ..plots.maps import plot_maps
from ..problem import Sites
from ..region import Region
from ..solution import Solution, evaluate
from ..solvers.exact import solve
from .time_limit import EndlessError, within

Heuristic = Callable[[Any, int, np.random.Generator], Iterable[int]]
WORK = {"ms": "Time (ms)", "reads": "Entries of the table read"}  # each measure, and its axis


def _name(heuristic: Heuristic) -> str:
    return getattr(heuristic, "__name__", "heuristic")


class Metered(NDArrayOperatorsMixin):
    """A table of costs that counts, in `reads`, how many of its entries have been read.

    Indexing counts the entries that it picks out, and any other use counts them all. Either way
    the result is a plain array, so further work on that copy is not counted.
    """

    __array_ufunc__: Any  # left undefined, so NumPy falls back on __array__

    def __init__(self, table: Floats) -> None:
        self._table = table
        self.shape = table.shape
        self.reads = 0

    def __len__(self) -> int:
        return len(self._table)

    def __getitem__(self, key: Any) -> Any:
        part = self._table[key]
        self.reads += part.size
        return part

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self[...], dtype, copy=copy)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # NumPy asks for several such names before it tries __array__
            raise AttributeError(name)
        return getattr(self[...], name)


class Lab:
    """A bench for the p-median problem of a region: the least tonne-km with this many centers.

    `cost[zone, site]` is the table that a heuristic gets, and `optimum` is the proven best plan.
    A run's `work` is measured in "ms" of time, or in "reads" of the table, which are the same
    on every machine.
    """

    def __init__(self, region: Region, centers: int, work: str = "ms") -> None:
        self.region = region
        self.centers = whole("centers", centers)
        self.work = one_of("work", work, WORK)
        self.problem = distance_problem(region)
        if region.distance_unit == "km":
            self.problem = self.problem.annotated(unit="tonne-km")
        self.cost = self.problem.serve  # [zone, site]
        self.optimum = solve(self.problem, centers, "cheapest", effort=100)
        if not self.optimum.proven:
            raise ValueError(f"the optimum with {centers} centers is too hard to prove: try fewer")
        self.patience = 30.0  # seconds for one run of a heuristic
        self.results: dict[str, pd.DataFrame] = {}
        self._measured: dict[str, Heuristic] = {}

    def plan(self, sites: Sites) -> Solution:
        """Check an answer, and say what is wrong with it."""
        if not isinstance(sites, Iterable):
            raise ValueError(f"a heuristic must return a list of sites, but this is {sites!r}")
        sites = [sites] if isinstance(sites, str) else list(sites)
        if len(sites) != self.centers:
            wanted = counted(self.centers, "site is", "sites are")
            raise ValueError(f"{wanted} wanted, but this answer has {len(sites)}")
        return evaluate(self.problem, sites)

    def gap(self, sites: Sites) -> float:
        """How far above the proven optimum, in percent."""
        value, least = self.plan(sites).value, self.optimum.value
        if value <= least * (1 + 1e-12):
            return 0.0
        return 100 * (value / least - 1) if least else np.inf

    def _once(self, heuristic: Heuristic, seed: int) -> dict[str, Any]:
        cost: Any = Metered(self.cost) if self.work == "reads" else self.cost
        began = time.perf_counter()
        sites = heuristic(cost, self.centers, np.random.default_rng(seed))
        work = cost.reads if self.work == "reads" else 1000 * (time.perf_counter() - began)
        plan = self.plan(sites)
        return {"seed": seed, "gap": self.gap(plan.sites), self.work: work, "sites": plan.sites}

    def _measure(self, heuristic: Heuristic, seeds: int) -> None:
        name = _name(heuristic)
        if not callable(heuristic):
            raise ValueError("pass the heuristic itself, as lab.run(greedy), and not its result")
        jobs = [partial(self._once, heuristic, seed) for seed in range(whole("seeds", seeds))]
        try:
            rows = [within(self.patience, job) for job in jobs]
        except EndlessError as error:
            raise EndlessError(f"{name}: {error}. To allow longer, raise lab.patience") from None
        self.results[name] = pd.DataFrame(rows)
        self._measured[name] = heuristic

    def runs(self, heuristic: Heuristic) -> pd.DataFrame:
        """The seed, gap, work and sites of each run. It is measured now if it has not been yet."""
        name = _name(heuristic)
        if name not in self.results or self._measured[name] is not heuristic:
            self._measure(heuristic, 20)
        return self.results[name]

    def worst(self, heuristic: Heuristic) -> list[int]:
        """The sites of its worst run."""
        runs = self.runs(heuristic)
        worst_run = runs["gap"].idxmax()
        return list(runs["sites"][worst_run].tolist())

    def run(self, heuristic: Heuristic, *rivals: Heuristic, seeds: int = 20) -> Page:
        """Run `heuristic(cost, p, rng)` once a seed, and plot its gaps and work above its rivals'."""
        self._measure(heuristic, seeds)
        shown = [heuristic, *rivals]
        names = [_name(each) for each in shown]
        tables = [self.runs(each) for each in shown]

        size = 9, 1.3 + 0.42 * len(shown)
        figure, (gap_ax, work_ax) = page(1, 2, size, self.region.caveat)
        _draw_runs(gap_ax, [runs["gap"] for runs in tables])
        _draw_runs(work_ax, [runs[self.work] for runs in tables])

        gap_ax.set_yticks(range(len(shown)), names, parse_math=False)
        gap_ax.set_xlabel(f"Gap with {counted(self.centers, 'center')} (%); the bar is the median")
        gap_ax.set_xlim(0, max(1, gap_ax.get_xlim()[1]))

        most_work = max(runs[self.work].max() for runs in tables)
        work_ax.set_xscale("symlog")  # logarithmic above 2, so that it can show no work at all
        work_ax.set(xlabel=WORK[self.work], xlim=(0, 3 * max(most_work, 1)))

        medians = [runs["gap"].median() for runs in tables]
        gaps = ", ".join(f"{name} {gap:.2f}%" for name, gap in zip(names, medians, strict=True))
        figure.set_label(f"Dots for each run's gap and work. Median gaps: {gaps}.")
        return figure

    def show(self, **plans: Any) -> Page:
        """Maps of some named answers, beside the optimum."""
        maps = {}
        for name, sites in plans.items():
            title = name.replace("_", " ").capitalize()
            maps[f"{title}: gap {self.gap(sites):.2f}%"] = self.plan(sites)
        maps["The proven optimum"] = self.optimum
        return plot_maps(maps, demand=True)


def _draw_runs(ax: Any, rows: list[pd.Series]) -> None:
    """A row of dots for each heuristic, spread so that equal values show, and a bar at its median."""
    dots = {"ms": 4, "alpha": 0.55, "color": COLOURS["cost"], "clip_on": False}
    for row, values in enumerate(rows):
        heights = row + np.linspace(-0.18, 0.18, len(values))
        ax.plot(values, heights, "o", **dots)
        ax.vlines(values.median(), row - 0.35, row + 0.35, COLOURS["accent"], clip_on=False)
    ax.set(ylim=(len(rows) - 0.5, -0.5), yticks=[])

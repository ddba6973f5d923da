"""The classroom's test bench: run any heuristic, check its answer, and measure it."""

import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Floats, frozen
from ..freight import Freight
from ..plots.canvas import COLOURS, Page, page
from ..plots.maps import plot_maps
from ..problem import Problem, Sites
from ..region import Region
from ..solution import Solution, evaluate
from ..solvers.solver import solve

Heuristic = Callable[[Floats, int, np.random.Generator], Iterable[int]]


class Lab:
    """The p-median problem of a region: the least tonne-km of delivery, with no other cost."""

    def __init__(self, region: Region, centers: int) -> None:
        freight = Freight.of(region)
        self.cost = frozen(freight.distance_km * freight.volume[:, None])  # [zone, site]
        self.problem = Problem(self.cost, 0, volume=freight.volume, distance=freight.distance_km)
        self.problem.freight, self.problem.unit = freight, "t·km/day"
        self.region, self.centers = region, centers
        self.optimum = solve(self.problem, centers, "cheapest", effort=100)
        if not self.optimum.proven:
            raise ValueError(f"the optimum with {centers} centers is too hard to prove: try fewer")
        self.results: dict[str, pd.DataFrame] = {}

    def plan(self, sites: Sites) -> Solution:
        """Check an answer, and say what is wrong with it."""
        if sites is None or not isinstance(sites, Iterable):
            raise ValueError(f"a heuristic must return a list of sites, but this is {sites!r}")
        sites = list(sites)
        if len(sites) != self.centers:
            raise ValueError(f"{self.centers} sites are wanted, but this answer has {len(sites)}")
        return evaluate(self.problem, sites)

    def gap(self, sites: Sites) -> float:
        """How far above the proven optimum, in percent."""
        return max(0.0, 100 * (self.plan(sites).value / self.optimum.value - 1))

    def run(self, heuristic: Heuristic, seeds: int = 20) -> Page:
        """Run `heuristic(cost, p, rng)` once a seed, and plot it beside all that ran before."""
        rows = []
        for seed in range(seeds):
            began = time.perf_counter()
            sites = heuristic(self.cost, self.centers, np.random.default_rng(seed))
            ms = 1000 * (time.perf_counter() - began)
            plan = self.plan(sites)
            rows.append({"seed": seed, "gap": self.gap(plan.sites), "ms": ms, "sites": plan.sites})
        self.results[getattr(heuristic, "__name__", "heuristic")] = pd.DataFrame(rows)
        return self.plot()

    def plot(self) -> Page:
        count = len(self.results)
        figure, axes = page(1, 2, (9, 1.3 + 0.42 * count), self.region.caveat)
        for ax, column in zip(axes, ("gap", "ms"), strict=True):
            for row, runs in enumerate(self.results.values()):
                spread = row + np.linspace(-0.18, 0.18, len(runs))
                ax.plot(
                    runs[column],
                    spread,
                    "o",
                    ms=4,
                    alpha=0.55,
                    color=COLOURS["cost"],
                    clip_on=False,
                )
                ax.vlines(
                    runs[column].median(), row - 0.35, row + 0.35, COLOURS["accent"], clip_on=False
                )
            ax.set(ylim=(count - 0.5, -0.5), yticks=[])
        axes[0].set_yticks(range(count), list(self.results), parse_math=False)
        axes[0].set(xlabel="Gap to the proven optimum (%); the bar is the median", xlim=(0, None))
        axes[1].set(xlabel="Time (ms)", xscale="log")
        return figure

    def show(self, **plans: Any) -> Page:
        """Maps of some named answers, beside the optimum."""
        named = {name.replace("_", " ").capitalize(): sites for name, sites in plans.items()}
        maps = {
            f"{name}: {self.gap(s):.2f}% above optimal": self.plan(s) for name, s in named.items()
        }
        return plot_maps(maps | {"The proven optimum": self.optimum})

"""Between the paper's two extremes: the plans that some carbon price would choose."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from ..freight import Freight
from ..models import weighted_problem
from ..solution import Solution
from .exact import swap_search
from .sizes import solve_each_size, tabulate


def carbon_sweep(freight: Freight, sizes: Iterable[int], descents: int = 60) -> list[Solution]:
    """The corners of the cost–CO2 frontier under the nearest rule, cheapest first.

    It begins with the two extremes. Between any two neighbours it tries the carbon price at which
    they tie; a better plan there is a new corner. So no grid of prices can miss one.
    """

    sizes = list(sizes)

    def best(cost: float, co2: float, hints: Iterable[Solution] = ()) -> Solution:
        problem, near = weighted_problem(freight, cost, co2), [plan.sites for plan in hints]
        plans = solve_each_size(
            lambda u: swap_search(problem, u, descents=descents, hints=near), sizes, quiet=True
        )
        return min(plans, key=lambda plan: plan.value)

    plans, tried = corners([best(1, 0), best(0, 1)]), set()
    while True:
        pairs = pairwise(plans)
        untried = [(a, b) for a, b in pairs if (a, b) not in tried]
        if not untried:
            return plans
        tried.update(untried)
        plans = corners(plans + [best(1, yen_per_t(*pair), pair) for pair in untried])


def yen_per_t(cheaper: Solution, cleaner: Solution) -> float:
    a, b = cheaper.score(), cleaner.score()
    return (b["total_yen"] - a["total_yen"]) / (a["co2_t"] - b["co2_t"])


def corners(plans: Iterable[Solution]) -> list[Solution]:
    """The lower convex hull of cost against CO2."""
    hull: list[Solution] = []
    for plan in sorted(plans, key=lambda p: (p.score()["total_yen"], p.score()["co2_t"])):
        if hull and plan.score()["co2_t"] >= hull[-1].score()["co2_t"] * (1 - 1e-9):
            continue
        while len(hull) > 1 and yen_per_t(hull[-2], hull[-1]) >= yen_per_t(hull[-1], plan):
            hull.pop()
        hull.append(plan)
    return hull


def frontier_table(plans: Sequence[Solution]) -> pd.DataFrame:
    """Each corner, with the price of the tonnes that it avoids beyond the one before.

    `compromise` marks the knee of the curve: the corner nearest to the least cost and the least CO2,
    when each axis runs from 0 to 1. That is geometry, and no recommendation.
    """
    table = tabulate(plans)[["centers", "total_yen", "co2_t", "names"]]
    table["yen_per_t_avoided"] = -table["total_yen"].diff() / table["co2_t"].diff()
    points = table[["total_yen", "co2_t"]].to_numpy()
    scaled = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-300)
    return table.assign(compromise=table.index == np.hypot(*scaled.T).argmin())

"""Large regions: zones at random in a square, with lognormal demand, and ten centers."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from timing import apart, peak_mb, show, timed

import locmodel as lm


def region(zones: int, side_km: float) -> lm.Region:
    rng = np.random.default_rng(0)
    x, y = rng.uniform(0, side_km, (2, zones))
    table = {"id": [f"Z{n}" for n in range(zones)], "x_km": x, "y_km": y}
    return lm.read_region(pd.DataFrame(table).assign(demand=rng.lognormal(0, 1, zones)))


def _default(zones: int, side_km: float) -> dict[str, Any]:
    lm.solve(lm.cost_problem(region(30, side_km)), 3)  # load the kernels
    best, seconds = timed(lambda: lm.solve(lm.cost_problem(region(zones, side_km)), 10))
    row = {"zones": zones, "side_km": side_km, "gap_percent": 100 * best.gap}
    return row | {"seconds": seconds, "peak_mb": peak_mb()}


def zones3000() -> None:
    """The default solve of the cost problem, building included, in squares of three sizes."""
    show(apart(_default, [3000] * 3, [50, 100, 300]))


def zones10000() -> None:
    """The same on 10,000 zones."""
    show(apart(_default, [10_000], [100]))


def deadline() -> None:
    """How long time_limit=1 takes on 5,000 zones, with and without limits on size."""
    large, rows = region(5000, 100), []
    total = large.demand.sum()
    limits = lm.Parameters(center_capacity_t=0.13 * total, center_minimum_t=0.05 * total)
    small = lm.cost_problem(region(30, 100), replace(limits, center_minimum_t=None))
    lm.solve(small, 3), lm.solve(small, 3, "cheapest")  # load the kernels
    for parameters, rule in product((None, limits), ("nearest", "cheapest")):
        problem = lm.cost_problem(large, parameters)
        best, seconds = timed(lm.solve, problem, 10, rule, time_limit=1)
        row = {"limits": problem.limited, "rule": rule, "gap_percent": 100 * best.gap}
        rows.append(row | {"seconds": seconds})
    show(rows)

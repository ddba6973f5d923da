"""The saved plans and bounds of the equations as printed, which notebook 12 reads.

A saved plan is routed again when it is read, and must give its saved value. Its bound is trusted.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from ..models import MODELS
from ..problem import Problem
from ..region import Region
from ..solvers.pooled import TOLERANCE, VERSION, PooledPlan, replay_pooled, solve_pooled
from .store import Store, inputs_of

SIZES = (1, 2, 3, 4, 5, 6, 20)
EFFORT = 2


def saved_pooled(store: Store, region: Region) -> dict[tuple[str, int], PooledPlan]:
    """The best pooled plan for each objective and size: saved and replayed, or else solved now."""
    plans = {}
    for objective, build in MODELS.items():
        problem = build(region)
        smaller = None
        for centers in SIZES:
            fingerprint = inputs_of(problem, VERSION, centers=centers, effort=EFFORT)
            search = partial(_solve, problem, centers, smaller)
            holds = partial(_holds, problem, centers)
            saved = store.get(f"pooled/{objective}_{centers:02}", fingerprint, search, holds)
            plans[objective, centers] = _replay(problem, centers, saved)
            smaller = plans[objective, centers]
    return plans


def _solve(problem: Problem, centers: int, smaller: PooledPlan | None) -> dict[str, Any]:
    """A plan of fewer centers serves too, with the others empty, and is kept unless beaten."""
    plan = solve_pooled(problem, centers, effort=EFFORT)
    best = plan
    if smaller and smaller.value <= plan.value * (1 + TOLERANCE):
        best = smaller

    volume = best.centers()["volume"].to_numpy()
    in_use = volume > 0
    saved = {"sites": best.sites[in_use].tolist(), "volume": volume[in_use].tolist()}
    value = _replay(problem, centers, saved | {"bound": plan.bound}).value
    return saved | {"value": value, "bound": plan.bound}


def _replay(problem: Problem, centers: int, saved: dict[str, Any]) -> PooledPlan:
    sites, volume = np.array(saved["sites"], np.int64), np.array(saved["volume"], float)
    return replay_pooled(problem, centers, sites, volume, saved["bound"])


def _holds(problem: Problem, centers: int, saved: dict[str, Any]) -> bool:
    plan = _replay(problem, centers, saved)
    same = math.isclose(plan.value, saved["value"], rel_tol=1e-9)
    return same and plan.bound <= plan.value and len(plan.sites) == centers

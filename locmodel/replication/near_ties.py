"""Plans that cost almost the same as the best, and may emit quite differently."""

from typing import Any

import numpy as np

from ..models import MODELS
from ..solution import Solution, evaluate
from ..solvers.exact import swap
from ..solvers.progress import in_order
from .study import Fitted, Study, saved_as

TIE = 0.001  # of the objective
OTHER = {"cost": "co2_t", "co2": "total_yen"}  # the measure that each model ignores


def near_optimal(best: Solution, within: float, descents: int = 200) -> list[Solution]:
    """Plans within a fraction of the best: local optima from random starts, and their neighbours.

    It is a sample and not a census, so a range over it is the least that the true range can be.
    """
    problem, most = best.problem, best.value * (1 + within)
    search = swap.Search(problem, len(best.sites), "nearest")
    ends = sorted(
        {
            (v, tuple(np.sort(s).tolist()))
            for v, s in (search.descend(best.sites[:0]) for _ in range(descents))
        }
    )
    optima = {tuple(best.sites.tolist()), *[sites for value, sites in ends if value <= most][:4]}
    plans = {
        tuple(sorted({*sites} - {out} | {new}))
        for sites in optima
        for out in sites
        for new in set(search.pool.tolist()) - {*sites}
    }
    good = [s for s in sorted(plans | optima) if problem.value(problem.nearest(s)) <= most]
    return [evaluate(problem, sites) for sites in good]


def saved_ties(study: Study, fitted: Fitted = "all") -> dict[tuple[str, int], list[Solution]]:
    """For each model and size: the best plan known, and the extremes of those within TIE of it."""
    optima = study.optima(fitted)

    def extremes(model: str, centers: int) -> list[Any]:
        plans = near_optimal(optima[model, centers], TIE)
        other = [plan.score()[OTHER[model]] for plan in plans]
        picks = np.argmin(other), np.argmax(other), np.argmax([plan.value for plan in plans])
        return [plans[n].sites.tolist() for n in picks]

    def plans(saved: list[Any]) -> dict[tuple[str, int], list[Solution]]:
        return {
            key: [best, *(evaluate(best.problem, sites) for sites in rows)]
            for (key, best), rows in zip(optima.items(), saved, strict=True)
        }

    def holds(saved: list[Any]) -> bool:
        return all(
            p.value <= (1 + TIE) * own[0].value for own in plans(saved).values() for p in own
        )

    fingerprint = {
        "data_and_parameters": [study.problem(model, fitted).fingerprint for model in MODELS],
        "algorithm": swap.VERSION,
        "within": TIE,
    }
    name = saved_as(fitted, "near_ties")
    return plans(
        study.store.get(name, fingerprint, lambda: list(in_order(extremes, optima)), holds)
    )

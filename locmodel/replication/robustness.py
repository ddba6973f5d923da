"""Do the paper's conclusions hold on plausible regions that nobody fitted?"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..models import MODELS
from ..parameters import LAND_CURVES
from ..problem import Problem
from ..solution import Solution, evaluate
from ..solvers.progress import bar, in_order
from ..solvers.swap import Search
from . import plausible
from .calibrate import Trials, basis, quick_plans
from .claims import SIZES, Curves, least, rise, rise_to_nine
from .store import Store

VERSION = 1
DRAWS, SEED, DESCENTS = 240, 1, 30

# Each conclusion, and our rule for it in terms of a draw's columns.
CONCLUSIONS = {
    "A small number of centers is cheapest": ("2 to 5", "2 <= cheapest <= 5"),
    "Exactly three is cheapest": ("as in the paper", "cheapest == 3"),
    "One more center saves much CO2 for little cost": (
        "at least 5% of CO2 for at most 1% of cost", "next_saving >= 5 and next_cost <= 1",
    ),
    "Minimising CO2 saves “14 to 40%”": (
        "9% to 45% at every size from 3 to 20", "least_saving >= 9 and most_saving <= 45",
    ),
    "“Four to nine centers” cost little more": (
        "at most 5% above four, in both models", "four_to_nine <= 5",
    ),
}  # fmt: skip


def one_draw(trials: Trials, number: int) -> dict[str, Any]:
    """The three readings of the land-price curve take turns."""
    curve = list(LAND_CURVES)[number % len(LAND_CURVES)]
    point = plausible.draw_point(np.random.default_rng([SEED, number]))
    demand = replace(plausible.demand_at(point), land_curve=curve)
    descents = dict.fromkeys(MODELS, dict.fromkeys(SIZES, DESCENTS))
    plans = quick_plans(trials.problems(demand), descents)
    c = Curves.of(plans)
    best = least(c.cmp_cost)
    more, savings = min(best + 1, max(SIZES)), [c.saving(u) for u in SIZES if u >= 3]
    numbers = {
        "next_cost": rise(c.cmp_cost[best], c.cmp_cost[more]),
        "next_saving": -rise(c.cmp_co2[best], c.cmp_co2[more]),
        "least_saving": min(savings),
        "most_saving": max(savings),
        "four_to_nine": rise_to_nine(c),
    }
    return {
        "land_curve": curve,
        "cheapest": best,
        **{name: round(value, 3) for name, value in numbers.items()},
        **{f"{model}_sites": plans[model, 4].sites.tolist() for model in MODELS},
    }


def saved_draws(store: Store, zones: pd.DataFrame) -> pd.DataFrame:
    trials = Trials(zones)

    def compute() -> list[dict[str, Any]]:
        rows = []
        with bar(DRAWS, "Plausible regions", "regions") as shown:
            for row in in_order(one_draw, ((trials, number) for number in range(DRAWS))):
                rows.append(row)
                shown.update()
        return rows

    fingerprint = basis(zones) | {"method": [VERSION, DRAWS, DESCENTS], "seed": SEED}
    rows = store.get(
        "robustness", fingerprint, compute, lambda rows: rows[0] == one_draw(trials, 0)
    )
    return pd.DataFrame(rows)


def conclusions(draws: pd.DataFrame) -> pd.DataFrame:
    """The percentage of the draws in which each conclusion holds."""
    rows = []
    for text, (rule, test) in CONCLUSIONS.items():
        holds = 100 * pd.Series(draws.eval(test))
        by_curve = holds.groupby(draws["land_curve"]).mean().rename(index=LAND_CURVES)
        rows.append({"conclusion": text, "rule": rule, "all": holds.mean(), **by_curve})
    return pd.DataFrame(rows)


def near_optimal(
    problem: Problem, best: Solution, within: float, limit: int = 4000
) -> list[Solution]:
    """Plans within a fraction of the best: local optima from random starts, and their neighbours.

    A sample, not a census: it holds up to `limit` plans that one swap joins to such an optimum.
    """
    search, most = Search(problem, len(best.sites), "nearest"), best.value * (1 + within)
    optima = {tuple(sorted(search.descend(best.sites[:0])[1].tolist())) for _ in range(300)}
    found = {tuple(best.sites.tolist())} | {s for s in optima if evaluate(problem, s).value <= most}
    others = {
        tuple(sorted({*sites} - {out} | {new}))
        for sites in found
        for out in sites
        for new in search.pool.tolist()
        if new not in sites
    }
    good = [s for s in sorted(others - found) if problem.value(problem.nearest(s)) <= most]
    sample = np.random.default_rng(SEED).permutation(len(good))[:limit]
    return [
        evaluate(problem, sites) for sites in [*sorted(found), *(good[n] for n in sorted(sample))]
    ]


def shift_km(problem: Problem, a: list[int], b: list[int]) -> float:
    """How far a center moves on average between two plans, when they are paired at their best."""
    from scipy.optimize import linear_sum_assignment

    assert problem.distance is not None
    km = problem.distance[np.ix_(a, b)]
    return float(km[linear_sum_assignment(km)].mean())

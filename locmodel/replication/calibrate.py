"""The blind fit of the numbers that the paper leaves out. It sees only the claims marked as fitted."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import differential_evolution

from ..checks import Floats, Ints
from ..parameters import LAND_CURVES
from ..solution import evaluate
from ..solvers.exact import swap
from ..solvers.rmln import rmln
from ..tokyo.build import as_demand
from . import plausible
from .claims import CLAIMS, FITTED, PERCENTAGES, Curves, Plans, measure, rise, smallest_share
from .store import Store, digest
from .trials import Problems, Trials, basis, quick_plans, remember, run_each, scores

VERSION = 1
SEED = 1
RUNS = 8  # for each reading of the land-price curve
POPULATION, GENERATIONS, EPOCHS = 42, 20, 6  # of one run of differential evolution
POOL = 60  # plans kept for each model and size
CARE = 20  # a long search has this many times the descents of a short one
ALIKE = 1.0  # readings whose best losses differ by less than this fit alike
TRIAL_SEEDS = (101, 102)  # for RMLN's check of a fit. None is a seed that the verdict uses.
TRIAL_STARTS = 300_000
# Swap descents for one trial, by size. Two and five centers guard "the cheapest number is 3".
DESCENTS = {"cost": {2: 2, 3: 5, 4: 7, 5: 2}, "co2": {3: 2, 4: 3}}
FITTED_CLAIMS = {key: claim for key, claim in CLAIMS.items() if claim.role == FITTED}


class Pool:
    """Plans that were good for earlier trials. Starting from them makes a short search steady."""

    def __init__(self) -> None:
        self.seeds = itertools.count()
        self.plans: dict[tuple[str, int], dict[tuple[int, ...], Ints]] = defaultdict(dict)

    def add(self, plans: Plans) -> None:
        for key, plan in plans.items():
            remember(self.plans[key], plan.sites, plan.assignment, POOL)

    def best(self, problems: Problems, key: tuple[str, int], least_share: float = 0) -> Ints:
        """The best plan's sites. Plans with a center under `least_share` come last."""
        cost, co2, smallest = scores(problems, self.plans[key].values()).T
        order = np.lexsort((cost if key[0] == "cost" else co2, smallest < least_share))
        return np.array(list(self.plans[key])[order[0]])

    def loss(self, problems: Problems) -> float:
        """`loss`, plus a penalty that grows with the lead of a plan with a tiny center over the rest."""
        plans, seed = {}, next(self.seeds)
        for key in list(self.plans):
            search = swap.Search(problems[key[0]], key[1], seed=seed)
            search.descend(self.best(problems, key))
            search.explore(1)
            plans[key] = search.solution()
        self.add(plans)
        best, cmp = plans["cost", 4], problems["cost"]
        plans["cost", 4] = evaluate(cmp, self.best(problems, ("cost", 4), plausible.REAL_TERRITORY))
        lead = rise(best.value, plans["cost", 4].value)
        return loss(plans) + (lead > 1e-9) + 20 * lead


def loss(plans: Plans) -> float:
    """How far a demand's plans are from the seven claims. Errors are in units of their tolerances."""
    # The six percentages, with a penalty for coming near the edge of a tolerance.
    curves = Curves.of(plans)
    errors = [abs(c.measure(curves) - c.paper) / c.tolerance for c in PERCENTAGES.values()]
    total = sum(error**2 + min(1, 10 * max(0, error - 0.9)) for error in errors)

    # Three centers must be cheaper than two or five, and none of either model's four may be tiny.
    for centers in (2, 5):
        total += 20 * max(0, 0.02 - rise(curves.cmp_cost[3], curves.cmp_cost[centers]))
    return float(total + 100 * max(0, 1 - smallest_share(plans) / plausible.REAL_TERRITORY))


def agreeing(plans: Plans) -> int:
    """How many of the seven fitted claims agree; none counts with a token among the four centers."""
    real = smallest_share(plans) >= plausible.REAL_TERRITORY
    return real * sum(CLAIMS[k].agrees(v) for k, v in measure(plans, FITTED_CLAIMS).items())


def fit_once(zones: pd.DataFrame, curve: str, number: int, epochs: int) -> dict[str, Any]:
    """One run of differential evolution; then a careful look at where it ended."""
    trials, pool, random = Trials(zones), Pool(), np.random.default_rng([SEED, number])

    def objective(point: Floats) -> float:
        demand = plausible.demand_at(point, curve=curve)
        excess = plausible.excess(demand)
        return 1e6 * (1 + excess) if excess else pool.loss(trials.problems(demand))

    population = np.array([plausible.draw_point(random) for _ in range(POPULATION)])
    demands = [plausible.demand_at(point, curve=curve) for point in population]
    for demand in demands:
        pool.add(quick_plans(trials.problems(demand), 1, DESCENTS))
    best, least = demands[0], np.inf
    for _ in range(epochs):
        result = differential_evolution(
            objective, [(0, 1)] * plausible.DIMENSIONS, init=population, maxiter=GENERATIONS, tol=0,
            mutation=(0.4, 0.9), recombination=0.85, polish=False, rng=random,
        )  # fmt: skip
        # A short search can miss a plan, and the fit then profits by the miss. So a long search
        # judges the leaders, and what it finds joins the pool before all are scored again.
        population = result.population[result.population_energies.argsort()]
        for leader in (plausible.demand_at(point, curve=curve) for point in population[:2]):
            pool.add(plans := quick_plans(trials.problems(leader), CARE, DESCENTS))
            if loss(plans) < least:
                best, least = leader, loss(plans)
    problems = trials.problems(best)
    plans = quick_plans(problems, CARE, DESCENTS)
    checks = [
        {key: rmln(problems[key[0]], key[1], TRIAL_STARTS, seed, workers=1) for key in plans}
        for seed in TRIAL_SEEDS
    ]
    return {
        "demand": asdict(best),
        "loss": round(loss(plans), 4),
        "agreeing": min(agreeing(each) for each in (plans, *checks)),
        "claims": {key: round(value, 4) for key, value in measure(plans, FITTED_CLAIMS).items()},
        "smallest_share": round(smallest_share(plans), 4),
        "sites": {model: plans[model, 4].sites.tolist() for model in problems},
    }


def merit(run: dict[str, Any]) -> tuple[float, float]:
    """The most claims agreeing, then the least loss; but log10 of km, as printed, where it fits alike."""
    return -run["agreeing"], run["loss"] + ALIKE * (run["demand"]["land_curve"] != "log10_km")


def best_run(runs: Sequence[dict[str, Any]], curve: str | None = None) -> int:
    """The best run's position among them all, or that of the best with one reading of the curve."""
    own = [n for n, run in enumerate(runs) if curve in (None, run["demand"]["land_curve"])]
    return min(own, key=lambda n: merit(runs[n]))


def calibrate(zones: pd.DataFrame) -> dict[str, Any]:
    calls = [(zones, curve, n, EPOCHS) for n, curve in enumerate([*LAND_CURVES] * RUNS)]
    runs = run_each(fit_once, calls, spawn=True)
    return {"chosen": best_run(runs), "runs": runs}


def saved_fit(store: Store, zones: pd.DataFrame) -> dict[str, Any]:
    targets = [(claim.paper, claim.tolerance) for claim in FITTED_CLAIMS.values()]
    search = RUNS, POPULATION, GENERATIONS, EPOCHS, POOL, CARE
    method = VERSION, *search, ALIKE, TRIAL_SEEDS, TRIAL_STARTS, DESCENTS
    fingerprint = basis(zones) | {"method": digest(method, targets), "seed": SEED}

    def holds(fit: dict[str, Any]) -> bool:
        run = fit["runs"][fit["chosen"]]
        problems = Trials(zones).problems(as_demand(run["demand"]))
        return abs(loss(quick_plans(problems, CARE, DESCENTS)) - run["loss"]) < 1e-3

    return store.get("fit", fingerprint, lambda: calibrate(zones), holds)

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
from ..solution import Solution, evaluate
from ..solvers.exact import swap
from ..solvers.rmln import rmln
from ..tokyo.build import as_demand
from ..tokyo.demand import Demand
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
        model, _ = key
        kept = self.plans[key]
        cost, co2, smallest = scores(problems, kept.values()).T
        objective = cost if model == "cost" else co2
        order = np.lexsort((objective, smallest < least_share))
        return np.array(list(kept)[order[0]])

    def _search(self, problems: Problems) -> dict[tuple[str, int], Solution]:
        """A short search for each model and size, from the pool's best plan and once at random."""
        seed = next(self.seeds)
        plans = {}
        for model, centers in self.plans:
            search = swap.Search(problems[model], centers, seed=seed)
            search.descend(self.best(problems, (model, centers)))
            search.explore(1)
            plans[model, centers] = search.solution()
        return plans

    def loss(self, problems: Problems) -> float:
        """`loss`, plus a penalty that grows with the lead of a plan with a tiny center over the rest."""
        plans = self._search(problems)
        self.add(plans)

        four = ("cost", 4)
        real_sites = self.best(problems, four, plausible.REAL_TERRITORY)
        real_four = evaluate(problems["cost"], real_sites)
        lead = rise(plans[four].value, real_four.value)
        return loss(plans | {four: real_four}) + (lead > 1e-9) + 20 * lead


def loss(plans: Plans) -> float:
    """How far a demand's plans are from the seven claims. Errors are in units of their tolerances."""
    # The six percentages, with a penalty for coming near the edge of a tolerance.
    curves = Curves.of(plans)
    errors = [abs(c.measure(curves) - c.paper) / c.tolerance for c in PERCENTAGES.values()]
    total = sum(error**2 + min(1, 10 * max(0, error - 0.9)) for error in errors)

    # Three centers must be cheaper than two or five, and none of either model's four may be tiny.
    for centers in (2, 5):
        total += 20 * max(0, 0.02 - rise(curves.cmp_cost[3], curves.cmp_cost[centers]))
    total += 100 * max(0, 1 - smallest_share(plans) / plausible.REAL_TERRITORY)
    return float(total)


def agreeing(plans: Plans) -> int:
    """How many of the seven fitted claims agree; none counts with a token among the four centers."""
    if smallest_share(plans) < plausible.REAL_TERRITORY:
        return 0
    values = measure(plans, FITTED_CLAIMS)
    return sum(CLAIMS[key].agrees(value) for key, value in values.items())


def _evolve(trials: Trials, curve: str, number: int, epochs: int) -> Demand:
    """The best demand that one run of differential evolution finds."""
    pool = Pool()
    random = np.random.default_rng([SEED, number])

    def demand_at(point: Floats) -> Demand:
        return plausible.demand_at(point, curve=curve)

    def objective(point: Floats) -> float:
        demand = demand_at(point)
        excess = plausible.excess(demand)
        if excess:
            return 1e6 * (1 + excess)
        return pool.loss(trials.problems(demand))

    population = np.array([plausible.draw_point(random) for _ in range(POPULATION)])
    for point in population:
        pool.add(quick_plans(trials.problems(demand_at(point)), 1, DESCENTS))

    best, least = demand_at(population[0]), np.inf
    for _ in range(epochs):
        result = differential_evolution(
            objective, [(0, 1)] * plausible.DIMENSIONS, init=population, maxiter=GENERATIONS, tol=0,
            mutation=(0.4, 0.9), recombination=0.85, polish=False, rng=random,
        )  # fmt: skip
        population = result.population[result.population_energies.argsort()]

        # A short search can miss a plan, and the fit then profits by the miss. So a long search
        # judges the leaders, and what it finds joins the pool before all are scored again.
        for leader in map(demand_at, population[:2]):
            plans = quick_plans(trials.problems(leader), CARE, DESCENTS)
            pool.add(plans)
            if loss(plans) < least:
                best, least = leader, loss(plans)
    return best


def fit_once(zones: pd.DataFrame, curve: str, number: int, epochs: int) -> dict[str, Any]:
    """One run of differential evolution; then a careful look at where it ended."""
    trials = Trials(zones)
    best = _evolve(trials, curve, number, epochs)
    problems = trials.problems(best)
    plans = quick_plans(problems, CARE, DESCENTS)

    def by_rmln(seed: int) -> Plans:
        return {(m, u): rmln(problems[m], u, TRIAL_STARTS, seed, workers=1) for m, u in plans}

    checks = [by_rmln(seed) for seed in TRIAL_SEEDS]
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
    is_as_printed = run["demand"]["land_curve"] == "log10_km"
    handicap = 0 if is_as_printed else ALIKE
    return -run["agreeing"], run["loss"] + handicap


def best_run(runs: Sequence[dict[str, Any]], curve: str | None = None) -> int:
    """The best run's position among them all, or that of the best with one reading of the curve."""
    own = [n for n, run in enumerate(runs) if curve in (None, run["demand"]["land_curve"])]
    return min(own, key=lambda n: merit(runs[n]))


def calibrate(zones: pd.DataFrame) -> dict[str, Any]:
    curves = list(LAND_CURVES) * RUNS
    calls = [(zones, curve, number, EPOCHS) for number, curve in enumerate(curves)]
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

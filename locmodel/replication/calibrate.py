"""The blind fit of the numbers that the paper leaves out. It sees only the claims marked as fitted."""

import itertools
import multiprocessing
from collections import defaultdict
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import differential_evolution

from ..checks import Floats, Ints
from ..freight import Freight
from ..models import weighted_problem
from ..parameters import LAND_CURVES
from ..problem import Problem
from ..solution import Solution, evaluate
from ..solvers.exact import swap
from ..solvers.progress import cores, in_order
from ..solvers.rmln import rmln
from ..tokyo.build import as_demand
from ..tokyo.demand import Demand
from . import plausible
from .claims import CLAIMS, FITTED, PERCENTAGES, Curves, Plans, measure, rise, smallest_share
from .store import Store, digest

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


class Trials:
    """Quick plans for many demands on the one map."""

    def __init__(self, zones: pd.DataFrame) -> None:
        self.freight = Freight.of(Demand().region(zones))
        self.rank = weighted_problem(self.freight, 1, 0).rank

    def problems(self, demand: Demand) -> dict[str, Problem]:
        problems = both_models(demand.apply(self.freight))
        for problem in problems.values():
            problem.rank = self.rank
        return problems

    def plans(self, demand: Demand, care: int = 1) -> Plans:
        return quick_plans(self.problems(demand), DESCENTS, care)


def both_models(freight: Freight) -> dict[str, Problem]:
    return {"cost": weighted_problem(freight, 1, 0), "co2": weighted_problem(freight, 0, 1)}


def quick_plans(
    problems: Mapping[str, Problem], descents: Mapping[str, Mapping[int, int]], care: int = 1
) -> dict[tuple[str, int], Solution]:
    """Swap search for each size, hinted by the size before: that finds the token plans too."""
    plans = {}
    for objective, problem in problems.items():
        hints: list[Any] = []
        for centers, count in descents[objective].items():
            plan = swap.swap_search(problem, centers, descents=count * care, hints=hints)
            plans[objective, centers], hints = plan, [plan.sites]
    return plans


def remember(plans: dict[tuple[int, ...], Ints], sites: Any, assignment: Ints, most: int) -> None:
    """Make this the newest of the plans, and forget the oldest if there are too many."""
    key = tuple(sorted(map(int, sites)))
    plans.pop(key, None)
    plans[key] = assignment
    if len(plans) > most:
        del plans[next(iter(plans))]


class Pool:
    """Plans that were good for earlier trials. Starting from them makes a short search steady."""

    def __init__(self, trials: Trials) -> None:
        self.trials, self.seeds = trials, itertools.count()
        self.plans: dict[tuple[str, int], dict[tuple[int, ...], Ints]] = defaultdict(dict)

    def add(self, plans: Plans) -> None:
        for key, plan in plans.items():
            slots = np.searchsorted(plan.sites, plan.assignment)
            remember(self.plans[key], plan.sites, slots, POOL)

    def best(self, problem: Problem, key: tuple[str, int], least_share: float = 0) -> Ints:
        sites, slot = np.array(list(self.plans[key])), np.array(list(self.plans[key].values()))
        serve = problem.serve[np.arange(slot.shape[1]), np.take_along_axis(sites, slot, 1)]
        handled = np.column_stack([(slot == s) @ problem.volume for s in range(key[1])])
        values = serve.sum(1) + (problem.operating[sites] * handled**problem.exponent).sum(1)
        has_tiny_center = handled.min(1) < least_share * handled.sum(1)
        return sites[np.lexsort((values, has_tiny_center))[0]]  # such plans come last

    def loss(self, demand: Demand) -> float:
        """`loss`, plus a penalty that grows with the lead of a plan with a tiny center over the rest."""
        problems, plans, seed = self.trials.problems(demand), {}, next(self.seeds)
        for key in list(self.plans):
            problem = problems[key[0]]
            search = swap.Search(problem, key[1], seed=seed)
            search.descend(self.best(problem, key))
            search.explore(1)
            plans[key] = search.solution()
        self.add(plans)
        best, cmp = plans["cost", 4], problems["cost"]
        plans["cost", 4] = evaluate(cmp, self.best(cmp, ("cost", 4), plausible.REAL_TERRITORY))
        lead = rise(best.value, plans["cost", 4].value)
        return loss(plans) + (lead > 1e-9) + 20 * lead


def loss(plans: Plans) -> float:
    """Squared errors in units of each claim's tolerance, and more for what must hold but fails."""
    curves = Curves.of(plans)
    errors = [abs(c.measure(curves) - c.paper) / c.tolerance for c in PERCENTAGES.values()]
    total = sum(error**2 + min(1, 10 * max(0, error - 0.9)) for error in errors)
    for centers in (2, 5):
        total += 20 * max(0, 0.02 - rise(curves.cmp_cost[3], curves.cmp_cost[centers]))
    return float(total + 100 * max(0, 1 - smallest_share(plans) / plausible.REAL_TERRITORY))


def agreeing(plans: Plans) -> int:
    """How many of the seven fitted claims agree; none counts with a token among the four centers."""
    real = smallest_share(plans) >= plausible.REAL_TERRITORY
    return real * sum(CLAIMS[k].agrees(v) for k, v in measure(plans, FITTED_CLAIMS).items())


def fit_once(zones: pd.DataFrame, curve: str, number: int, epochs: int) -> dict[str, Any]:
    """One run of differential evolution; then a careful look at where it ended."""
    trials, random = Trials(zones), np.random.default_rng([SEED, number])
    pool = Pool(trials)

    def demand(point: Floats) -> Demand:
        return replace(plausible.demand_at(point), land_curve=curve)

    def objective(point: Floats) -> float:
        excess = plausible.excess(demand(point))
        return 1e6 * (1 + excess) if excess else pool.loss(demand(point))

    population = np.array([plausible.draw_point(random) for _ in range(POPULATION)])
    for point in population:
        pool.add(trials.plans(demand(point)))
    best, least = demand(population[0]), np.inf
    for _ in range(epochs):
        result = differential_evolution(
            objective, [(0, 1)] * plausible.DIMENSIONS, init=population, maxiter=GENERATIONS, tol=0,
            mutation=(0.4, 0.9), recombination=0.85, polish=False, rng=random,
        )  # fmt: skip
        # A short search can miss a plan, and the fit then profits by the miss. So a long search
        # judges the leaders, and what it finds joins the pool before all are scored again.
        population = result.population[result.population_energies.argsort()]
        for leader in map(demand, population[:2]):
            pool.add(plans := trials.plans(leader, CARE))
            if loss(plans) < least:
                best, least = leader, loss(plans)
    plans, problems = trials.plans(best, CARE), trials.problems(best)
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


def best_run(runs: Sequence[dict[str, Any]], curve: str) -> int:
    """Of one reading's runs, the one with the most claims agreeing, then the least loss."""
    own = [n for n, run in enumerate(runs) if run["demand"]["land_curve"] == curve]
    return min(own, key=lambda n: (-runs[n]["agreeing"], runs[n]["loss"]))


def best_reading(runs: Sequence[dict[str, Any]]) -> str:
    """The reading that fits best; but the printed one, log10 of km, wherever it fits alike."""
    best = {curve: runs[best_run(runs, curve)] for curve in LAND_CURVES}
    handicap = {curve: 0 if curve == "log10_km" else ALIKE for curve in best}
    return min(best, key=lambda c: (-best[c]["agreeing"], best[c]["loss"] + handicap[c]))


def calibrate(zones: pd.DataFrame) -> dict[str, Any]:
    calls = [(zones, curve, n, EPOCHS) for n, curve in enumerate([*LAND_CURVES] * RUNS)]
    runs = []
    with ProcessPoolExecutor(cores(), multiprocessing.get_context("spawn")) as pool:
        for run in in_order(fit_once, calls, executor=pool):
            runs.append(run)
            print(
                f"Run {len(runs)} of {len(calls)}, {run['demand']['land_curve']}: "
                f"loss {run['loss']:.2f}, {run['agreeing']} of 7 claims agree",
                flush=True,
            )
    return {"chosen": best_run(runs, best_reading(runs)), "runs": runs}


def basis(zones: pd.DataFrame) -> dict[str, Any]:
    """What any result drawn from the plausible bounds depends on, as part of a fingerprint."""
    limits = plausible.WEIGHTS, plausible.SUPPLY_SHARE, plausible.DELIVERY_OVER_TRANSPORT
    return {
        "data_and_parameters": [p.fingerprint for p in Trials(zones).problems(Demand()).values()],
        "bounds": digest([bound[:2] for bound in plausible.BOUNDS.values()], limits),
        "search": swap.VERSION,
    }


def saved_fit(store: Store, zones: pd.DataFrame) -> dict[str, Any]:
    targets = [(claim.paper, claim.tolerance) for claim in FITTED_CLAIMS.values()]
    method = (
        VERSION,
        RUNS,
        POPULATION,
        GENERATIONS,
        EPOCHS,
        POOL,
        CARE,
        ALIKE,
        TRIAL_SEEDS,
        TRIAL_STARTS,
        DESCENTS,
    )
    fingerprint = basis(zones) | {"method": digest(method, targets), "seed": SEED}

    def holds(fit: dict[str, Any]) -> bool:
        run = fit["runs"][fit["chosen"]]
        return abs(loss(Trials(zones).plans(as_demand(run["demand"]), CARE)) - run["loss"]) < 1e-3

    return store.get("fit", fingerprint, lambda: calibrate(zones), holds)

"""The fit to the paper's claims at every number of centers. It never sees Table 2."""

from dataclasses import asdict
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Floats, Ints
from ..solvers.exact import Search
from ..solvers.rmln import rmln
from ..tokyo.build import as_demand
from ..tokyo.demand import SUPPLIES, Demand
from . import plausible
from .calibrate import FITTED_CLAIMS
from .claims import CLAIMS, PERCENTAGES, Curves, measure, rise, rise_to_nine, smallest_share
from .store import Store, digest
from .trials import Problems, Trials, basis, quick_plans, remember, run_each, scores
from .variation import STARTS

VERSION = 1
# Each run has the first so many of plausible.FREEDOMS, and a seed.
RUNS = [(1, 1), (2, 1), (3, 1), (3, 2), (3, 3), (4, 1), (4, 2), (4, 3), (4, 0)]
# The run with seed 0 takes short steps from where a trial with a simpler loss ended, in the unit cube.
TRIAL = (0.4385, 0.4099, 1, 0.3815, 0.9171, 0.5097, 0.7857, 0.5868)
TRIAL_WEIGHTS = (0.7645, 0.9962, 0.3596, 0.3187, 0.363, 0.2395, 0.9051, 0.5037, 0.2792)
POPULATION, GENERATIONS = 24, 180  # of one run of CMA-ES (Hansen and Ostermeier, 2001)
POOL = 40  # plans kept for each model and size
TIE = 2e-4  # a claim should hold for every remembered plan within this fraction of the best
REAL = 1.1 * plausible.REAL_TERRITORY
CHECK_SEED, CHECK_STARTS, CHECK_DESCENTS = 101, 200_000, 100  # the verdict never uses this seed
# RMLN's answers at these sizes drift with its budget, so the finalists get 2,500,000 starts there.
FINALISTS, SLOW = 2, [("cost", 20), ("co2", 5), ("co2", 6), ("co2", 20)]
KEYS = [("cost", u) for u in (2, 3, 4, 5, 9, 20)] + [("co2", u) for u in (*range(2, 10), 20)]
REQUIRED = [*FITTED_CLAIMS, "four_to_nine"]
CHECKED = {key: CLAIMS[key] for key in (*REQUIRED, "premium_20", "saving_20", "co2mp_cheapest")}

Key = tuple[str, int]
COST, CO2, SHARE = 0, 1, 2  # the columns of a table of `scores`
MINIMISED = {"cost": COST, "co2": CO2}
IGNORED = {"cost": CO2, "co2": COST}


def loss(plans: dict[Key, Floats], rmln_20: Floats) -> float:
    """How far a demand is from the paper's claims. Errors are in units of each claim's tolerance.

    `plans[model, centers]` has a row for each remembered plan, the best first: its cost, its CO2 and
    its smallest share. `rmln_20` is the cost and CO2 of what RMLN finds for CMP with 20 centers.
    """
    # The best four centers should be real ones, and beat any plan with a token by a margin.
    four = plans["cost", 4]
    is_real = four[:, SHARE] >= REAL
    real, token = four[is_real], four[~is_real]
    total = 0.0
    if len(real) == 0:
        total += 15
    elif len(token) > 0:
        total += 15 * max(0, rise(token[0, COST], real[0, COST]) + 0.03)
        plans = plans | {("cost", 4): real}
    total += 30 * max(0, 1 - plans["co2", 4][0, SHARE] / REAL)

    # The six percentages, at the best plans and at the two extremes of those that nearly tie.
    best = _curves({key: rows[0] for key, rows in plans.items()})
    tied = [best, _curves(_extremes(plans, 1)), _curves(_extremes(plans, -1))]
    for claim in PERCENTAGES.values():
        errors = [abs(claim.measure(curves) - claim.paper) / claim.tolerance for curves in tied]
        at_best, at_worst = errors[0], max(errors)
        total += 0.3 * at_best**2 + 6 * max(0, at_best - 0.75) + max(0, at_worst - 0.9)

    # The shapes: three is cheapest, cost rises little to nine, and CO2MP's is least at four.
    cmp, co2mp = best.cmp_cost, best.co2mp_cost
    total += sum(15 * max(0, 0.05 - rise(cmp[3], cmp[u])) for u in (2, 4, 5))
    co2mp_rises = [rise(co2mp[4], co2mp[u]) for u in range(5, 10)]
    largest_rise = max(rise(cmp[4], cmp[9]), *co2mp_rises)
    total += 1.5 * max(0, largest_rise - 4)
    lead_of_four = min(rise(co2mp[4], co2mp[u]) for u in co2mp if u != 4)
    total += 0.6 * max(0, 0.5 - lead_of_four)

    # Twenty centers: mainly as RMLN finds them, since the paper's numbers are RMLN's.
    by_rmln = min(rmln_20[COST], 1.025 * cmp[20]), rmln_20[CO2]
    best_known = cmp[20], best.cmp_co2[20]
    for weight, (cost, co2) in (1.0, by_rmln), (0.3, best_known):
        values = {"premium_20": rise(cost, co2mp[20]), "saving_20": -rise(co2, best.co2mp_co2[20])}
        for key, value in values.items():
            error = abs(value - CLAIMS[key].paper) / CLAIMS[key].tolerance
            total += weight * (0.2 * error + 1.5 * max(0, error - 0.7))
        drift_from_four = abs(rise(best.cmp_co2[4], co2))
        total += weight * 0.1 * max(0, drift_from_four - 8)
    return float(total)


def _curves(rows: dict[Key, Floats]) -> Curves:
    named = {key: {"total_yen": row[COST], "co2_t": row[CO2]} for key, row in rows.items()}
    return Curves.of_scores(named)


def _extremes(plans: dict[Key, Floats], sign: int) -> dict[Key, Floats]:
    """Of the plans that nearly tie, those most apart in the measure that they do not minimise."""
    chosen = {}
    for (model, u), rows in plans.items():
        objective = rows[:, MINIMISED[model]]
        near = rows[objective <= objective[0] * (1 + TIE)]

        # Neighbouring sizes go to opposite extremes, since the claims compare neighbours.
        direction = sign if u % 2 == 0 else -sign
        furthest = (direction * near[:, IGNORED[model]]).argmax()
        chosen[model, u] = near[furthest]
    return chosen


class Memory:
    """Plans that were good for earlier trials. Scoring them again is far quicker than a search."""

    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.plans: dict[Key, dict[tuple[int, ...], Ints]] = {key: {} for key in KEYS}
        self.rmln_20: list[Ints] = []

    def _descend(self, problems: Problems, key: Key, starts: list[Any]) -> None:
        model, centers = key
        search = Search(problems[model], centers, seed=int(self.random.integers(10**9)))
        for sites in starts:
            search.value = np.inf
            search.descend(np.array(sites, np.int64))
            remember(self.plans[key], search.sites, search.assignment, POOL)

    def explore(self, problems: Problems) -> None:
        """Search from the size before, which finds the token plans, and from random sites."""
        for model, u in KEYS:
            hints = list(self.plans.get((model, u - 1), ()))[-2:]
            at_random = [()] * (8 if u == 4 else 4)  # a descent draws the sites that it lacks
            self._descend(problems, (model, u), hints + at_random)

    def sample_rmln(self, problems: Problems) -> None:
        """RMLN stops short of the best 20 centers, at plans with other CO2. Keep its last few."""
        for seed in self.random.integers(1000, 10**9, 2):
            found = rmln(problems["cost"], 20, 15_000, int(seed), workers=1, progress=False)
            self.rmln_20 = [*self.rmln_20[-3:], found.assignment]

    def _ranked(self, problems: Problems, key: Key) -> Floats:
        """The `scores` of one model and size, best first. At times it first improves its leaders."""
        model, centers = key
        kept = self.plans[key]
        sites = list(kept)
        rows = scores(problems, kept.values())

        leader = sites[rows[:, MINIMISED[model]].argmin()]
        remember(kept, leader, kept[leader], POOL)
        starts = [leader]
        if key == ("cost", 4):
            real_ones_first = np.lexsort((rows[:, COST], rows[:, SHARE] < REAL))
            starts.append(sites[real_ones_first[0]])

        if centers in (3, 4) or self.random.random() < 0.3:
            self._descend(problems, key, starts)
            rows = scores(problems, kept.values())
        return rows[rows[:, MINIMISED[model]].argsort()]

    def loss(self, problems: Problems) -> float:
        plans = {key: self._ranked(problems, key) for key in self.plans}
        return loss(plans, scores(problems, self.rmln_20).mean(axis=0))


def _strategy(names: list[str], seed: int) -> tuple[Any, int]:
    """CMA-ES at the start of a run that tunes these numbers, and its number of generations."""
    import cma

    if seed == 0:
        start = [*TRIAL, *TRIAL_WEIGHTS]
        step, generations = 0.015, GENERATIONS // 3
    else:
        off_center = {"transport_rate": 0.3, "delivery_rate": 0.3, "decay_per_km": 0.7}
        start = [off_center.get(name, 0.5) for name in names]
        step, generations = 0.2, GENERATIONS

    cma_seed = seed or 99  # given 0, cma would take its seed from the clock
    options = {"bounds": [0, 1], "seed": cma_seed, "popsize": POPULATION, "verbose": -9}
    return cma.CMAEvolutionStrategy(start, step, options), generations


def fit_once(zones: pd.DataFrame, count: int, seed: int) -> dict[str, Any]:
    """One run of CMA-ES with the first `count` freedoms, and the checks of where it ended."""
    trials, memory = Trials(zones), Memory(seed)
    freedoms = list(plausible.FREEDOMS)[:count]
    bounds = plausible.BOUNDS | {name: plausible.FREEDOMS[name] for name in freedoms}

    def objective(point: Floats) -> float:
        demand = plausible.demand_at(point, bounds)
        return memory.loss(trials.problems(demand)) + 30 * plausible.excess(demand)

    strategy, generations = _strategy([*bounds, *SUPPLIES["id"]], seed)
    for generation in range(generations):
        problems = trials.problems(plausible.demand_at(strategy.result.xfavorite, bounds))
        if generation % 3 == 0:
            memory.explore(problems)
        if generation % 12 == 0:
            memory.sample_rmln(problems)
        points = strategy.ask()
        strategy.tell(points, [objective(point) for point in points])

    end = strategy.result.xfavorite
    demand = plausible.demand_at(end, bounds)
    checks = {method: check(trials, demand, method) for method in ("swap", "rmln")}
    run = {"freedoms": freedoms, "seed": seed, "demand": asdict(demand)}
    return run | {"loss": round(objective(end), 3), **checks}


def check(trials: Trials, demand: Demand, method: str, final: bool = False) -> dict[str, Any]:
    """The claims by a real search, since a fit profits by whatever its own quick one misses."""
    problems = trials.problems(demand)
    sizes = [*range(1, 10), 20]
    if method == "swap":
        once_each = {model: dict.fromkeys(sizes, 1) for model in problems}
        plans = quick_plans(problems, CHECK_DESCENTS, once_each)
    else:
        plans = {}
        for model, u in product(problems, sizes):
            starts = STARTS if final and (model, u) in SLOW else CHECK_STARTS
            plans[model, u] = rmln(problems[model], u, starts, CHECK_SEED)

    numbers = measure(plans, CHECKED)
    numbers |= {"share": smallest_share(plans), "rise": rise_to_nine(Curves.of(plans))}
    rounded = {key: round(value, 3) for key, value in numbers.items()}
    return rounded | {"sites": plans["cost", 4].sites.tolist()}


def merit(run: dict[str, Any]) -> tuple[float, ...]:
    """What must hold under both searches; then the most claims by RMLN, and the fewest freedoms."""
    checks = run["swap"], run["rmln"]
    unmet = sum(not CLAIMS[key].agrees(found[key]) for found in checks for key in REQUIRED)
    if any(found["share"] < plausible.REAL_TERRITORY for found in checks):
        unmet += 1
    if plausible.excess(as_demand(run["demand"])) > 0:
        unmet += 1

    missed = sum(not claim.agrees(run["rmln"][key]) for key, claim in CHECKED.items())
    return unmet, missed, len(run["freedoms"]), run["loss"]


def fit(zones: pd.DataFrame) -> dict[str, Any]:
    """Of the runs that meet what must hold, those of least loss are checked again, and the best wins."""
    runs = run_each(fit_once, [(zones, *run) for run in RUNS], spawn=True)
    finalists = sorted(runs, key=lambda run: (merit(run)[0], run["loss"]))[:FINALISTS]
    for run in finalists:
        run["finalist"] = True
        run["rmln"] = check(Trials(zones), as_demand(run["demand"]), "rmln", final=True)
    return {"chosen": runs.index(min(finalists, key=merit)), "runs": runs}


def saved_fit_all(store: Store, zones: pd.DataFrame) -> dict[str, Any]:
    def holds(saved: dict[str, Any]) -> bool:
        run = saved["runs"][saved["chosen"]]
        return check(Trials(zones), as_demand(run["demand"]), "swap") == run["swap"]

    freedoms = [bound[:2] for bound in plausible.FREEDOMS.values()]
    targets = [(claim.paper, claim.tolerance) for claim in CHECKED.values()]
    budget = POPULATION, GENERATIONS, POOL, TIE, CHECK_SEED, CHECK_STARTS, CHECK_DESCENTS
    method = digest(VERSION, RUNS, FINALISTS, SLOW, budget, freedoms, targets, TRIAL, TRIAL_WEIGHTS)
    return store.get("fit_all", basis(zones) | {"method": method}, lambda: fit(zones), holds)

"""Trying many demands on Tokyo's map, as both fits and the checks on them do."""

import multiprocessing
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Floats, Ints
from ..freight import Freight, operating_cost
from ..models import MODELS, weighted_problem
from ..problem import Problem
from ..solution import Solution
from ..solvers.exact import swap
from ..solvers.progress import bar, cores, in_order
from ..tokyo.demand import Demand
from . import plausible
from .claims import SIZES
from .store import digest

Problems = Mapping[str, Problem]
EVERY_SIZE = dict.fromkeys(MODELS, dict.fromkeys(SIZES, 1))


class Trials:
    """Both models for any demand. The distances, and so each zone's order of sites, are shared."""

    def __init__(self, zones: pd.DataFrame) -> None:
        self.freight = Freight.of(Demand().region(zones))
        self.rank = weighted_problem(self.freight, 1, 0).rank

    def problems(self, demand: Demand) -> Problems:
        problems = both_models(demand.apply(self.freight))
        for problem in problems.values():
            problem.rank = self.rank
        return problems


def both_models(freight: Freight) -> Problems:
    return {"cost": weighted_problem(freight, 1, 0), "co2": weighted_problem(freight, 0, 1)}


def quick_plans(
    problems: Problems, descents: int, sizes: Mapping[str, Mapping[int, int]] = EVERY_SIZE
) -> dict[tuple[str, int], Solution]:
    """Swap search for each size, hinted by the size before: that finds the token plans too.

    `sizes` gives each model's numbers of centers, and for each a multiple of the `descents`.
    """
    plans = {}
    for objective, problem in problems.items():
        hints: list[Any] = []
        for centers, multiple in sizes[objective].items():
            plan = swap.swap_search(problem, centers, descents=multiple * descents, hints=hints)
            plans[objective, centers] = plan
            hints = [plan.sites]
    return plans


def remember(plans: dict[tuple[int, ...], Ints], sites: Any, assignment: Ints, most: int) -> None:
    """Make this the newest of the plans, and forget the oldest if there are too many."""
    key = tuple(sorted(map(int, sites)))
    plans.pop(key, None)
    plans[key] = assignment
    if len(plans) > most:
        del plans[next(iter(plans))]


def _volumes(site_of: Ints, volume: Floats) -> Floats:
    """[plan, site]: the freight that each site handles, given each plan's site for each zone."""
    plans, zones = site_of.shape
    slots = site_of + zones * np.arange(plans)[:, None]  # a slot for each pair of plan and site
    handled = np.bincount(slots.ravel(), np.tile(volume, plans), minlength=site_of.size)
    return handled.reshape(plans, zones).astype(float)


def scores(problems: Problems, assignments: Iterable[Ints]) -> Floats:
    """A row for each plan: its cost, its CO2 and its smallest center's share of the freight."""
    cmp, co2mp = problems["cost"], problems["co2"]
    site_of = np.array(list(assignments))
    zones = np.arange(site_of.shape[1])
    handled = _volumes(site_of, cmp.volume)

    cost = cmp.serve[zones, site_of].sum(axis=1)
    cost += operating_cost(cmp.operating, handled, cmp.exponent).sum(axis=1)
    co2 = co2mp.serve[zones, site_of].sum(axis=1)
    smallest = np.where(handled > 0, handled, np.inf).min(axis=1)
    return np.column_stack([cost, co2, smallest / cmp.volume.sum()])


def run_each(function: Callable[..., Any], calls: Sequence[Any], spawn: bool = False) -> list[Any]:
    """The result of each call, with a progress bar.

    The calls share threads, unless they `spawn` processes: a fit spends much of its time in Python.
    """
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(cores(), context) if spawn else ThreadPoolExecutor(cores())

    results = []
    with pool, bar(len(calls), "Runs", "runs") as shown:
        for result in in_order(function, calls, executor=pool):
            results.append(result)
            shown.update()
    return results


def basis(zones: pd.DataFrame) -> dict[str, Any]:
    """What any result drawn from the plausible bounds depends on, as part of a fingerprint."""
    limits = plausible.WEIGHTS, plausible.SUPPLY_SHARE, plausible.DELIVERY_OVER_TRANSPORT
    bounds = [(bound.low, bound.high) for bound in plausible.BOUNDS.values()]
    unfitted = Trials(zones).problems(Demand())
    return {
        "data_and_parameters": [problem.fingerprint for problem in unfitted.values()],
        "bounds": digest(bounds, limits),
        "search": swap.VERSION,
    }

"""Plans that cost almost the same as the best, and may emit quite differently."""

from typing import Any

import numpy as np

from ..models import MODELS
from ..solution import Solution, evaluate
from ..solvers.exact import swap
from ..solvers.progress import in_order
from .store import inputs_of
from .study import Fitted, Study, saved_as

TIE = 0.001  # a plan nearly ties if its objective is within this fraction of the best
IGNORED = {"cost": "co2_t", "co2": "total_yen"}  # the measure that each model does not minimise
LOCAL_OPTIMA = 4  # how many of the best local optima have their neighbours listed

Sites = tuple[int, ...]


def _exchanges(sites: Sites, pool: set[int]) -> set[Sites]:
    """Every set of sites that differs from these in one."""
    found = set()
    for closed in sites:
        rest = set(sites) - {closed}
        for opened in pool - set(sites):
            found.add(tuple(sorted(rest | {opened})))
    return found


def near_optimal(best: Solution, within: float, descents: int = 200) -> list[Solution]:
    """Plans whose objective is at most the fraction `within` above that of `best`.

    We run `descents` swap searches from random sites, keep `best` and the few best local optima,
    and try every exchange of one site in each. That is a sample and not a census, so the true
    range of any measure over such plans can be wider.
    """
    problem, limit = best.problem, best.value * (1 + within)
    search = swap.Search(problem, len(best.sites), "nearest")
    no_sites = best.sites[:0]  # so that a descent draws all of its sites at random
    ends = set()
    for _ in range(descents):
        value, found = search.descend(no_sites)
        ends.add((value, tuple(sorted(found.tolist()))))

    optima = {sites for value, sites in sorted(ends)[:LOCAL_OPTIMA] if value <= limit}
    optima.add(tuple(best.sites.tolist()))

    pool = set(search.pool.tolist())
    candidates = set(optima)
    for sites in optima:
        candidates |= _exchanges(sites, pool)
    return [
        evaluate(problem, sites)
        for sites in sorted(candidates)
        if problem.value(problem.nearest(sites)) <= limit
    ]


def saved_ties(study: Study, fitted: Fitted = "all") -> dict[tuple[str, int], list[Solution]]:
    """Four plans for each model and number of centers: the best known, and three near ties.

    Those three have the least and the most of the measure that the model ignores, and the worst
    objective.
    """
    optima = study.optima(fitted)

    def extremes(model: str, centers: int) -> list[Any]:
        ties = near_optimal(optima[model, centers], TIE)
        ignored = [plan.score()[IGNORED[model]] for plan in ties]
        picks = np.argmin(ignored), np.argmax(ignored), np.argmax([plan.value for plan in ties])
        return [ties[n].sites.tolist() for n in picks]

    def plans(saved: list[Any]) -> dict[tuple[str, int], list[Solution]]:
        groups = {}
        for (key, best), rows in zip(optima.items(), saved, strict=True):
            ties = [evaluate(best.problem, sites) for sites in rows]
            groups[key] = [best, *ties]
        return groups

    def holds(saved: list[Any]) -> bool:
        groups = plans(saved).values()
        return all(tie.value <= (1 + TIE) * best.value for best, *ties in groups for tie in ties)

    fingerprint = inputs_of([study.problem(m, fitted) for m in MODELS], swap.VERSION, within=TIE)
    name = saved_as(fitted, "near_ties")
    saved = study.store.get(name, fingerprint, lambda: list(in_order(extremes, optima)), holds)
    return plans(saved)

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


def near_optimal(best: Solution, within: float, descents: int = 200) -> list[Solution]:
    """Plans whose objective is at most the fraction `within` above that of `best`.

    We run `descents` swap searches from random sites, keep `best` and the few best local optima,
    and try every exchange of one site in each. That is a sample and not a census, so the true
    range of any measure over such plans can be wider.
    """
    problem, limit = best.problem, best.value * (1 + within)
    search = swap.Search(problem, len(best.sites), "nearest")
    no_sites = best.sites[:0]  # so that a descent draws all of its sites at random
    ends = (search.descend(no_sites) for _ in range(descents))
    ranked = sorted({(value, tuple(sorted(sites.tolist()))) for value, sites in ends})
    optima = {sites for value, sites in ranked[:LOCAL_OPTIMA] if value <= limit}
    optima.add(tuple(best.sites.tolist()))
    neighbours = {
        tuple(sorted(set(sites) - {closed} | {opened}))
        for sites in optima
        for closed in sites
        for opened in set(search.pool.tolist()) - set(sites)
    }
    return [
        evaluate(problem, sites)
        for sites in sorted(optima | neighbours)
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
        return {
            key: [best, *(evaluate(best.problem, sites) for sites in rows)]
            for (key, best), rows in zip(optima.items(), saved, strict=True)
        }

    def holds(saved: list[Any]) -> bool:
        groups = plans(saved).values()
        return all(tie.value <= (1 + TIE) * best.value for best, *ties in groups for tie in ties)

    fingerprint = inputs_of([study.problem(m, fitted) for m in MODELS], swap.VERSION, within=TIE)
    name = saved_as(fitted, "near_ties")
    saved = study.store.get(name, fingerprint, lambda: list(in_order(extremes, optima)), holds)
    return plans(saved)

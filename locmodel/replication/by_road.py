"""The best plans that swap search finds when the same freight goes by road."""

from typing import Any

from ..models import MODELS
from ..solution import evaluate
from ..solvers.exact import swap
from ..tokyo.build import read_tokyo
from .store import inputs_of
from .study import PlanSet, Study
from .trials import quick_plans

DESCENTS = 600


def saved_roads(study: Study) -> PlanSet:
    region = read_tokyo(study.root / "data", "all", roads=True)
    problems = {model: build(region) for model, build in MODELS.items()}

    def search() -> list[Any]:
        plans = quick_plans(problems, DESCENTS)
        return [[m, round(plan.value, 3), plan.sites.tolist()] for (m, _), plan in plans.items()]

    def holds(rows: list[Any]) -> bool:
        return all(abs(evaluate(problems[m], at).value - value) < 1e-3 for m, value, at in rows)

    fingerprint = inputs_of(problems.values(), [swap.VERSION, DESCENTS])
    rows = study.store.get("all/roads", fingerprint, search, holds)
    return {(model, len(at)): evaluate(problems[model], at) for model, _, at in rows}

"""The best plans that swap search finds when the same freight goes by road."""

from typing import Any

from ..models import MODELS
from ..solution import evaluate
from ..solvers.exact import swap
from ..tokyo.build import read_tokyo
from .searches import PlanSet
from .store import inputs_of
from .study import Study
from .trials import quick_plans

DESCENTS = 600


def saved_roads(study: Study) -> PlanSet:
    """Both models' plans of 1 to 20 centers, by road. Each is saved as its model, value and sites."""
    region = read_tokyo(study.root / "data", "all", roads=True)
    problems = {model: build(region) for model, build in MODELS.items()}

    def search() -> list[Any]:
        rows = []
        for (model, _), plan in quick_plans(problems, DESCENTS).items():
            rows.append([model, round(plan.value, 3), plan.sites.tolist()])
        return rows

    def holds(rows: list[Any]) -> bool:
        errors = (evaluate(problems[model], sites).value - value for model, value, sites in rows)
        return all(abs(error) < 1e-3 for error in errors)

    fingerprint = inputs_of(problems.values(), [swap.VERSION, DESCENTS])
    rows = study.store.get("all/roads", fingerprint, search, holds)
    return {(model, len(sites)): evaluate(problems[model], sites) for model, _, sites in rows}

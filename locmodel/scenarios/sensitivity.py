"""Which assumption matters? Move each one down and up in turn, and plan again."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..checks import Ints, number
from ..parameters import Parameters
from ..problem import Problem
from ..solution import Solution
from .labels import SETTINGS
from .planner import Planner

if TYPE_CHECKING:
    from .scenario import Scenario

# The settings that are moved, and their labels. It is the demand that moves, and not its growth.
LABELS = {
    name: label
    for name, (label, _) in SETTINGS.items()
    if hasattr(Parameters, name) and name != "land_curve"
} | {
    "core_growth": "Demand in the core",
    "suburb_growth": "Demand in the suburbs",
    "carbon_price": "Carbon price",
}
EFFECTS = ("cost", "co2", "centers")
COLUMNS = [
    "parameter", "label", "direction", "value", "cost_change", "co2_change", "centers_change",
    "best_centers", "sites_change", "names",
]  # fmt: skip


def variations(scenario: "Scenario", step: float) -> Iterator[tuple[dict[str, Any], "Scenario"]]:
    """Each setting, down and then up. One that is 0 or unset has no share to move by."""
    for name, label in LABELS.items():
        own = hasattr(scenario, name)
        shift = 1 if name.endswith("growth") else 0  # a growth of 0.1 is a demand of 1.1
        size = (getattr(scenario if own else scenario.parameters, name) or 0) + shift
        if not size:
            continue
        for direction, factor in {"down": 1 - step, "up": 1 + step}.items():
            value = size * factor - shift
            if name.endswith(("exponent", "loading")):
                value = min(value, 1.0)
            change: dict[str, Any] = {name: value}
            if not own:
                change = {"parameters": replace(scenario.parameters, **change)}
            row = {"parameter": name, "label": label, "direction": direction, "value": value}
            yield row, replace(scenario, **change)


def sensitivity(
    scenario: "Scenario",
    planner: Planner,
    problem_of: Callable[["Scenario"], Problem],
    step: float = 0.2,
    stop: Callable[[], bool] = lambda: False,
) -> pd.DataFrame:
    """The table of `Scenario.sensitivity`."""
    if not 0 < number("step", step) < 1:
        raise ValueError(f"step must lie between 0 and 1, as 0.2 for 20%, got {step}")
    searched: dict[str, tuple[Ints, Ints, int]] = {}

    def answer(question: "Scenario") -> tuple[Solution, int]:
        """Its plan, and its best number of centers. The same problem is searched only once."""
        problem = problem_of(question)
        if problem.fingerprint not in searched:
            varied = replace(planner, problem=problem)
            plan, free = varied.plan(question.centers), varied.plan(None)
            searched[problem.fingerprint] = plan.sites, plan.assignment, len(free.sites)
        sites, assignment, best = searched[problem.fingerprint]
        return Solution(problem, sites, assignment, question.assign), best

    base, base_best = answer(scenario)
    was, rows = base.score(), []
    for row, varied in variations(scenario, step):
        if stop():
            break
        try:
            plan, best = answer(varied)
        except ValueError as error:  # the move has put the limits on size out of reach
            rows.append(row | {"sites_change": False, "names": f"No plan: {error}"})
            continue
        now = plan.score()
        effects = {
            "cost_change": now["total_yen"] / was["total_yen"] - 1 if was["total_yen"] else 0.0,
            "co2_change": now["co2_t"] / was["co2_t"] - 1 if was["co2_t"] else 0.0,
            "centers_change": best - base_best,
            "best_centers": best,
            "sites_change": plan.sites.tolist() != base.sites.tolist(),
            "names": "; ".join(plan.names),
        }
        rows.append(row | effects)
    return ranked(pd.DataFrame(rows, columns=COLUMNS))


def ranked(table: pd.DataFrame) -> pd.DataFrame:
    """Rank 1 has the largest effect, down or up. Equal effects share a rank."""
    for effect in EFFECTS:
        sizes = table[f"{effect}_change"].astype(float).abs().round(9).fillna(0)
        ranks = sizes.groupby(table["parameter"]).max().rank(method="min", ascending=False)
        table[f"{effect}_rank"] = table["parameter"].map(ranks).astype(int)
    return table.sort_values("cost_rank", kind="stable", ignore_index=True)

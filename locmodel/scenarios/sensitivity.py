"""Which assumption matters? Move each one down and up in turn, and plan again."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from ..checks import Ints, number
from ..region import Region
from ..solution import Solution
from .scenario import Scenario, Watch, quick_plan

LABELS = {
    "transport_rate_factor": "Transport rate",
    "delivery_rate_factor": "Delivery rate",
    "land_price_factor": "Land price",
    "floor_price": "Floor price",
    "land_area_m2": "Land area",
    "floor_area_m2": "Floor area",
    "land_a": "Land curve's floor, a",
    "land_b": "Land curve's height, b",
    "land_c": "Land curve's slope, c",
    "exponent": "Scale exponent",
    "transport_loading": "Transport loading",
    "delivery_loading": "Delivery loading",
    "transport_capacity_t": "Transport capacity",
    "delivery_capacity_t": "Delivery capacity",
    "transport_co2_g_km": "Transport CO₂ a km",
    "delivery_co2_g_km": "Delivery CO₂ a km",
    "center_minimum_t": "Least center size",
    "center_capacity_t": "Greatest center size",
    "core_growth": "Demand in the core",
    "suburb_growth": "Demand in the suburbs",
    "carbon_price": "Carbon price",
}
EFFECTS = ("cost", "co2", "centers")
COLUMNS = [
    "parameter", "label", "direction", "value", "cost_change", "co2_change", "centers_change",
    "best_centers", "sites_change", "names",
]  # fmt: skip


def variations(scenario: Scenario, step: float) -> Iterator[tuple[dict[str, Any], Scenario]]:
    """Each setting, down and then up. One that is 0 or unset has no share to move by."""
    for name, label in LABELS.items():
        own = hasattr(scenario, name)
        shift = 1 if name.endswith("growth") else 0  # it is the demand that moves, not its growth
        size = (getattr(scenario if own else scenario.parameters, name) or 0) + shift
        for direction, factor in {"down": 1 - step, "up": 1 + step}.items() if size else ():
            value = size * factor - shift
            if name.endswith(("exponent", "loading")):
                value = min(value, 1.0)
            change: dict[str, Any] = {name: value}
            if not own:
                change = {"parameters": replace(scenario.parameters, **change)}
            row = {"parameter": name, "label": label, "direction": direction, "value": value}
            yield row, replace(scenario, **change)


def sensitivity(
    scenario: Scenario,
    region: Region,
    step: float = 0.2,
    stop: Callable[[], bool] = lambda: False,
    watch: Watch | None = None,
) -> pd.DataFrame:
    if not 0 < number("step", step) < 1:
        raise ValueError(f"step must lie between 0 and 1, as 0.2 for 20%, got {step}")
    searched: dict[str, tuple[Ints, Ints, int]] = {}

    def answer(question: Scenario) -> tuple[Solution, int]:
        """Its plan, and its best number of centers. The same problem is searched only once."""
        problem = question.problem(region)
        if problem.fingerprint not in searched:
            plan = quick_plan(question, problem, question.centers, watch)
            free = quick_plan(question, problem, None, watch)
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

"""Which assumption matters? Move each one down and up in turn, and plan again."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ..checks import number
from ..parameters import Parameters
from ..problem import Problem
from ..solution import Solution
from .planner import Planner
from .wording import SETTINGS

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
FRACTIONS = ("exponent", "transport_loading", "delivery_loading")  # they stop at 1
COLUMNS = [
    "parameter", "label", "direction", "value", "cost_change", "co2_change", "centers_change",
    "best_centers", "sites_change", "names", "cost_rank", "co2_rank", "centers_rank",
    "kept_cost_change", "kept_co2_change",
]  # fmt: skip


def moves(settings: Mapping[str, Any], step: float) -> Iterator[dict[str, Any]]:
    """Each setting, down and then up. One that is 0 or unset has no share to move by."""
    for name, label in LABELS.items():
        shift = 1 if name.endswith("growth") else 0  # a growth of 0.1 is a demand of 1.1
        size = (settings[name] or 0) + shift
        if not size:
            continue
        for direction, factor in {"down": 1 - step, "up": 1 + step}.items():
            value = size * factor - shift
            if name in FRACTIONS:
                value = min(value, 1.0)
            yield {"parameter": name, "label": label, "direction": direction, "value": value}


def sensitivity_table(
    settings: Mapping[str, Any],
    planner: Planner,
    problem_with: Callable[[str, float], Problem],
    step: float,
    stop: Callable[[], bool],
) -> pd.DataFrame:
    """The table of `Scenario.sensitivity`. `problem_with` gives the problem with one setting moved."""
    if not 0 < number("step", step) < 1:
        raise ValueError(f"step must lie between 0 and 1, as 0.2 for 20%, got {step}")
    searched: dict[str, tuple[Solution, int]] = {}

    def answer(varied: Planner) -> tuple[Solution, int]:
        """Its plan, and its best number of centers. The same problem is searched only once."""
        key = varied.problem.fingerprint
        if key not in searched:
            searched[key] = varied.plan(settings["centers"]), len(varied.plan(None).sites)
        plan, best = searched[key]
        return replace(plan, problem=varied.problem), best

    base, base_best = answer(planner)
    was = base.score()
    rows = []
    for row in moves(settings, step):
        if stop():
            break
        try:
            varied = replace(planner, problem=problem_with(row["parameter"], row["value"]))
            plan, best = answer(varied)
        except ValueError as error:  # the move has put the limits on size out of reach
            rows.append(row | {"sites_change": False, "names": f"No plan: {error}"})
            continue
        row |= {"centers_change": best - base_best, "best_centers": best}
        row |= {"sites_change": set(plan.sites) != set(base.sites), "names": "; ".join(plan.names)}
        row |= _changes(plan.score(), was)
        if kept := varied.on_sites(base.sites, plan):
            row |= _changes(kept.score(), was, "kept_")
        rows.append(row)
    return ranked(pd.DataFrame(rows, columns=COLUMNS))


def _changes(now: dict[str, float], was: dict[str, float], prefix: str = "") -> dict[str, float]:
    def change(part: str) -> float:
        return now[part] / was[part] - 1 if was[part] else 0.0

    return {f"{prefix}cost_change": change("total_yen"), f"{prefix}co2_change": change("co2_t")}


def ranked(table: pd.DataFrame) -> pd.DataFrame:
    """Rank 1 has the largest effect, down or up. Equal effects share a rank."""
    for effect in ("cost", "co2", "centers"):
        sizes = table[f"{effect}_change"].astype(float).abs().round(9).fillna(0)
        largest = sizes.groupby(table["parameter"]).max()
        ranks = largest.rank(method="min", ascending=False)
        table[f"{effect}_rank"] = table["parameter"].map(ranks).astype(int)
    return table.sort_values("cost_rank", kind="stable", ignore_index=True)

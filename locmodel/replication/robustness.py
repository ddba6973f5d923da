"""Do the paper's conclusions hold on plausible regions that nobody fitted?"""

from typing import Any

import numpy as np
import pandas as pd

from ..models import MODELS
from ..parameters import LAND_CURVES
from . import plausible
from .claims import SIZES, Curves, least, rise, rise_to_nine
from .store import Store
from .trials import Trials, basis, quick_plans, run_each

VERSION = 1
DRAWS, SEED = 240, 1
DESCENTS = 30  # swap searches for each model and number of centers


def one_draw(trials: Trials, number: int) -> dict[str, Any]:
    """Draw one region, solve both models by swap search, and measure the paper's conclusions.

    The three readings of the land-price curve take turns. `next_cost` and `next_saving` are the
    percentages of cost added and CO2 saved by one center more than the cheapest number.
    `least_saving` and `most_saving` span CO2MP's saving over CMP, from 3 to 20 centers.
    """
    curve = list(LAND_CURVES)[number % len(LAND_CURVES)]
    point = plausible.draw_point(np.random.default_rng([SEED, number]))
    demand = plausible.demand_at(point, curve=curve)
    plans = quick_plans(trials.problems(demand), DESCENTS)

    curves = Curves.of(plans)
    best = least(curves.cmp_cost)
    one_more = min(best + 1, max(SIZES))
    savings = [curves.saving(u) for u in SIZES if u >= 3]
    numbers = {
        "next_cost": rise(curves.cmp_cost[best], curves.cmp_cost[one_more]),
        "next_saving": -rise(curves.cmp_co2[best], curves.cmp_co2[one_more]),
        "least_saving": min(savings),
        "most_saving": max(savings),
        "four_to_nine": rise_to_nine(curves),
    }
    return {
        "land_curve": curve,
        "cheapest": best,
        **{name: round(value, 3) for name, value in numbers.items()},
        **{f"{model}_sites": plans[model, 4].sites.tolist() for model in MODELS},
    }


def saved_draws(store: Store, zones: pd.DataFrame) -> pd.DataFrame:
    """A row of `one_draw` for each of 240 regions on these zones, drawn from the plausible bounds."""
    trials = Trials(zones)

    def compute() -> list[dict[str, Any]]:
        return run_each(one_draw, [(trials, number) for number in range(DRAWS)])

    def holds(rows: list[dict[str, Any]]) -> bool:
        return rows[0] == one_draw(trials, 0)

    fingerprint = basis(zones) | {"method": [VERSION, DRAWS, DESCENTS], "seed": SEED}
    return pd.DataFrame(store.get("robustness", fingerprint, compute, holds))

"""Do the paper's conclusions hold on plausible regions that nobody fitted?"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..models import MODELS
from ..parameters import LAND_CURVES
from ..solvers.progress import bar, in_order
from . import plausible
from .calibrate import Trials, basis, quick_plans
from .claims import SIZES, Curves, least, rise, rise_to_nine
from .store import Store

VERSION = 1
DRAWS, SEED, DESCENTS = 240, 1, 30


def one_draw(trials: Trials, number: int) -> dict[str, Any]:
    """The three readings of the land-price curve take turns."""
    curve = list(LAND_CURVES)[number % len(LAND_CURVES)]
    point = plausible.draw_point(np.random.default_rng([SEED, number]))
    demand = replace(plausible.demand_at(point), land_curve=curve)
    descents = dict.fromkeys(MODELS, dict.fromkeys(SIZES, DESCENTS))
    plans = quick_plans(trials.problems(demand), descents)
    c = Curves.of(plans)
    best = least(c.cmp_cost)
    more, savings = min(best + 1, max(SIZES)), [c.saving(u) for u in SIZES if u >= 3]
    numbers = {
        "next_cost": rise(c.cmp_cost[best], c.cmp_cost[more]),
        "next_saving": -rise(c.cmp_co2[best], c.cmp_co2[more]),
        "least_saving": min(savings),
        "most_saving": max(savings),
        "four_to_nine": rise_to_nine(c),
    }
    return {
        "land_curve": curve,
        "cheapest": best,
        **{name: round(value, 3) for name, value in numbers.items()},
        **{f"{model}_sites": plans[model, 4].sites.tolist() for model in MODELS},
    }


def saved_draws(store: Store, zones: pd.DataFrame) -> pd.DataFrame:
    trials = Trials(zones)

    def compute() -> list[dict[str, Any]]:
        rows = []
        with bar(DRAWS, "Plausible regions", "regions") as shown:
            for row in in_order(one_draw, ((trials, number) for number in range(DRAWS))):
                rows.append(row)
                shown.update()
        return rows

    fingerprint = basis(zones) | {"method": [VERSION, DRAWS, DESCENTS], "seed": SEED}
    rows = store.get(
        "robustness", fingerprint, compute, lambda rows: rows[0] == one_draw(trials, 0)
    )
    return pd.DataFrame(rows)

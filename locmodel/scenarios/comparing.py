"""Plans against one another, as tables that are ready to show."""

import math
from collections.abc import Mapping

import pandas as pd

from ..solution import Solution

PARTS = {
    "transport_yen": "Transport",
    "delivery_yen": "Delivery",
    "operating_yen": "Operating",
    "total_yen": "Total cost",
    "co2_t": "CO2",
}


def _change(value: float, base: float) -> str:
    if not base:
        return "n/a"
    change = value / base - 1
    return f"{change:+.2%}" if 5e-5 <= abs(change) < 5e-4 else f"{change:+.1%}"


def totals(plan: Solution, baseline: Solution) -> pd.DataFrame:
    """A row for each part of the cost and for CO2, with its change from the baseline."""
    now, was, rows = plan.score(), baseline.score(), []
    for part, label in PARTS.items():
        money = f"{now[part]:,.0f} {plan.freight.region.currency}"
        amount = f"{now[part]:,.2f} t" if part == "co2_t" else money
        rows.append((label, amount, _change(now[part], was[part])))
    return pd.DataFrame(rows, columns=["", "Each day", "From baseline"])


def compare(plans: Mapping[str, Solution]) -> pd.DataFrame:
    """A row for each named plan, with its change from the first."""
    first = next(iter(plans.values()))
    base, currency, rows = first.score(), first.freight.region.currency, []
    for name, plan in plans.items():
        score = plan.score()
        rows.append(
            {
                "Scenario": name,
                f"Cost ({currency}/day)": f"{score['total_yen']:,.0f}",
                "Cost change": _change(score["total_yen"], base["total_yen"]),
                "CO2 (t/day)": f"{score['co2_t']:,.2f}",
                "CO2 change": _change(score["co2_t"], base["co2_t"]),
                "Centers": ", ".join(plan.names),
            }
        )
    return pd.DataFrame(rows)


def verdict(plan: Solution, best: Solution) -> str:
    """What the attempt at a proof, which ended on the plan `best`, says of this plan."""
    if best.value < plan.value * (1 - 1e-9):
        saving = 100 * (1 - best.value / plan.value)
        return f"Not optimal: a longer search saves {saving:.2g}% or more."
    if best.proven:
        return "Proven optimal."
    if best.gap is None:
        return "Not proven: this plan comes from a short search."
    most = math.ceil(1e4 * best.gap) / 100
    return f"Not proven: a better plan could save at most {most:.2f}%."

"""Plans against one another, as tables that are ready to show."""

from collections.abc import Mapping

import pandas as pd

from ..solution import Solution
from .answers import Answer
from .wording import small

PARTS = {
    "transport_yen": "Transport",
    "delivery_yen": "Delivery",
    "operating_yen": "Operating",
    "total_yen": "Total cost",
    "co2_t": "CO2",
}
KEPT, MOVED = "Change on the baseline's sites", "Change with the new plan"
TIED_COST = 0.005  # two plans nearly tie if their costs differ by no more than this share
OTHER_CO2 = 0.01  # and that is worth saying if their CO2 differs by this share or more


def _change(value: float, base: float) -> str:
    if not base:
        return "n/a"
    change = value / base - 1
    return f"{change:+.2%}" if 5e-5 <= abs(change) < 5e-4 else f"{change:+z.1%}"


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
    first, rows = next(iter(plans.values())), []
    for name, plan in plans.items():
        now, was = plan.score(), first.score()
        cost = f"{now['total_yen']:,.0f}", _change(now["total_yen"], was["total_yen"])
        co2 = f"{now['co2_t']:,.2f}", _change(now["co2_t"], was["co2_t"])
        rows.append((name, *cost, *co2, ", ".join(plan.names)))
    money = f"Cost ({first.freight.region.currency}/day)"
    columns = ["Scenario", money, "Cost change", "CO2 (t/day)", "CO2 change", "Centers"]
    return pd.DataFrame(rows, columns=columns)


def split_totals(answer: Answer) -> pd.DataFrame:
    """`totals`, with the effect of the scenario alone beside that of moving the centers too."""
    baseline, kept = answer.baseline.plan, answer.kept
    table = totals(answer.plan, baseline).rename(columns={"From baseline": MOVED})
    table.insert(2, KEPT, totals(kept, baseline)["From baseline"] if kept else "no plan")
    return table


def effects(answer: Answer) -> dict[str, str]:
    """The changes in cost and in CO2, on the baseline's sites and with the new plan."""
    cost, co2 = split_totals(answer).tail(2).to_dict("records")
    texts = {plan: f"Cost {cost[plan]}, CO₂\xa0{co2[plan]}" for plan in (KEPT, MOVED)}
    return texts if answer.kept else texts | {KEPT: "No plan"}


def near_tie(answer: Answer) -> str:
    """A sentence if the new plan and the baseline's sites nearly tie in cost, but differ in CO2."""
    new, kept = answer.plan.score(), (answer.kept or answer.plan).score()
    cost, co2 = (kept[part] / new[part] - 1 if new[part] else 0 for part in ("total_yen", "co2_t"))
    if abs(cost) > TIED_COST or abs(co2) < OTHER_CO2:
        return ""
    return (
        f"The two plans nearly tie: keeping the baseline's sites costs {small(cost)} "
        f"{'less' if cost < 0 else 'more'} than the new plan, and emits {abs(co2):.1%} "
        f"{'less' if co2 < 0 else 'more'} CO₂."
    )

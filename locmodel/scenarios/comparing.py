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
    if 5e-5 <= abs(change) < 5e-4:  # one decimal would round it to nothing
        return f"{change:+.2%}"
    return f"{change:+z.1%}"


def amounts(plan: Solution) -> dict[str, str]:
    """Each part of the cost, their total and the CO2, with its unit."""
    score, currency = plan.score(), plan.freight.region.currency
    texts = {part: f"{score[part]:,.0f} {currency}" for part in PARTS}
    return texts | {"co2_t": f"{score['co2_t']:,.2f} t"}


def _changes(plan: Solution, baseline: Solution) -> dict[str, str]:
    now, was = plan.score(), baseline.score()
    return {part: _change(now[part], was[part]) for part in PARTS}


def totals(plan: Solution, baseline: Solution) -> pd.DataFrame:
    """A row for each part of the cost and for CO2, with its change from the baseline."""
    each_day, changes = amounts(plan), _changes(plan, baseline)
    rows = [(label, each_day[part], changes[part]) for part, label in PARTS.items()]
    return pd.DataFrame(rows, columns=["", "Each day", "From baseline"])


def compare(plans: Mapping[str, Solution]) -> pd.DataFrame:
    """A row for each named plan, with its change from the first."""
    first = next(iter(plans.values()))
    rows = []
    for name, plan in plans.items():
        score, changes = plan.score(), _changes(plan, first)
        cost, co2 = f"{score['total_yen']:,.0f}", f"{score['co2_t']:,.2f}"
        rows.append(
            (name, cost, changes["total_yen"], co2, changes["co2_t"], ", ".join(plan.names))
        )
    money = f"Cost ({first.freight.region.currency}/day)"
    columns = ["Scenario", money, "Cost change", "CO2 (t/day)", "CO2 change", "Centers"]
    return pd.DataFrame(rows, columns=columns)


def split_totals(answer: Answer) -> pd.DataFrame:
    """`totals`, with the change on the baseline's sites beside that with the new plan."""
    baseline, kept = answer.baseline.plan, answer.kept
    table = totals(answer.plan, baseline).rename(columns={"From baseline": MOVED})
    table.insert(2, KEPT, totals(kept, baseline)["From baseline"] if kept else "no plan")
    return table


def effects(answer: Answer) -> dict[str, str]:
    """The changes in cost and in CO2, on the baseline's sites and with the new plan."""

    def effect(plan: Solution | None) -> str:
        if plan is None:
            return "No plan"
        changes = _changes(plan, answer.baseline.plan)
        return f"Cost {changes['total_yen']}, CO₂\xa0{changes['co2_t']}"

    return {KEPT: effect(answer.kept), MOVED: effect(answer.plan)}


def _excess(kept: Solution, new: Solution, part: str) -> float:
    """How much more of this part the kept plan has than the new one, as a fraction."""
    amount = new.score()[part]
    return kept.score()[part] / amount - 1 if amount else 0


def near_tie(answer: Answer) -> str:
    """A sentence if the new plan and the baseline's sites nearly tie in cost, but differ in CO2."""
    if answer.kept is None:
        return ""
    cost = _excess(answer.kept, answer.plan, "total_yen")
    co2 = _excess(answer.kept, answer.plan, "co2_t")
    if abs(cost) > TIED_COST or abs(co2) < OTHER_CO2:
        return ""
    return (
        f"The two plans nearly tie: keeping the baseline's sites costs {small(cost)} "
        f"{'less' if cost < 0 else 'more'} than the new plan, and emits {abs(co2):.1%} "
        f"{'less' if co2 < 0 else 'more'} CO₂."
    )

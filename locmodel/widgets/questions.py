"""The panel's one-click answers. Each is a sentence, and the scenario that shows it."""

import math
from dataclasses import replace
from typing import NamedTuple

from ..checks import counted
from ..scenarios import Scenario
from ..scenarios.planner import Planner
from ..scenarios.scenario import with_settings
from ..solution import Solution


class Advice(NamedTuple):
    text: str
    scenario: Scenario
    button: str = ""  # the label of a button that applies it; without one, it applies at once


def best_number(scenario: Scenario, planner: Planner) -> Advice:
    if scenario.objective == "co2":
        text = "CO₂ keeps falling as centers are added, so only cost can settle their number."
        return Advice(text, replace(scenario, objective="cost"), "Minimise cost")
    best = planner.best_centers()
    given = (
        "these settings and the carbon charge"
        if scenario.objective == "carbon"
        else "these settings"
    )
    text = (
        f"With {given}, the cheapest plan found has {counted(best, 'center')}. "
        "The chart below shows how much other numbers cost."
    )
    return Advice(text, replace(scenario, centers=best))


def first_carbon_price(scenario: Scenario, planner: Planner) -> Advice:
    price = planner.first_carbon_price(scenario.centers)
    centers = counted(scenario.centers, "center")
    if price is None:
        text = f"No price changes it: the cheapest plan with {centers} is the cleanest found."
        return Advice(text, scenario)
    assert planner.problem.freight is not None
    currency = planner.problem.freight.region.currency
    decimals = 0 if price >= 100 else 2
    text = (
        f"With {centers}, the plan of least cost first changes at {price:,.{decimals}f} "
        f"{currency} for a tonne of CO₂. The map shows the plan just above that price."
    )
    return Advice(text, replace(scenario, objective="carbon", carbon_price=_just_above(price)))


def _just_above(price: float) -> float:
    """The next number that has three significant figures."""
    step = 10.0 ** (math.floor(math.log10(price or 1)) - 2)
    steps = math.floor(price / step) + 1
    return float(f"{steps * step:.3g}")


ASKS = {
    "How many centers are best?": best_number,
    "What carbon price changes the plan?": first_carbon_price,
}


def least_size(scenario: Scenario, plan: Solution) -> Advice:
    """For a plan that has token centers."""
    sized = with_settings(scenario, {"center_minimum_t": plan.token_minimum})
    return Advice(plan.token_note(), sized, f"Require at least {plan.token_minimum:,g} t/day")


def workable_number(scenario: Scenario, planner: Planner) -> Advice:
    """For a scenario that has no plan with its own number of centers."""
    found = planner.feasible_centers(scenario.centers)
    which = "fewest" if found > scenario.centers else "most"
    text = f"The {which} centers for which a plan was found is {found}."
    return Advice(text, replace(scenario, centers=found), f"Use {counted(found, 'center')}")

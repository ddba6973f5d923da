"""The panel's one-click answers. Each is a sentence, and the scenario that shows it."""

import math
from dataclasses import replace
from typing import NamedTuple

from ..checks import counted
from ..scenarios import Scenario
from ..scenarios.planner import Planner
from ..solution import Solution, evaluate


class Advice(NamedTuple):
    text: str
    scenario: Scenario
    button: str = (
        ""  # the label of a button that applies the scenario; without one, it applies at once
    )


def best_number(scenario: Scenario, planner: Planner) -> Advice:
    if scenario.objective == "co2":
        text = "CO₂ keeps falling as centers are added, so only cost can settle their number."
        return Advice(text, replace(scenario, objective="cost"), "Minimise cost")
    best = planner.best_centers()
    text = (
        f"With these settings, the cheapest plan found has {counted(best, 'center')}. "
        "The chart below shows how much other numbers cost."
    )
    return Advice(text, replace(scenario, centers=best))


def first_carbon_price(scenario: Scenario, planner: Planner, currency: str) -> Advice:
    price, centers = (
        planner.first_carbon_price(scenario.centers),
        counted(scenario.centers, "center"),
    )
    if price is None:
        text = (
            f"No carbon price changes the plan: the cheapest with {centers} is the cleanest found."
        )
        return Advice(text, scenario)
    step = 10.0 ** (math.floor(math.log10(price or 1)) - 2)
    above = float(f"{(math.floor(price / step) + 1) * step:.3g}")  # rounded up to three figures
    text = (
        f"With {centers}, the plan of least cost first changes at {price:,.{0 if price >= 100 else 2}f} "
        f"{currency} for a tonne of CO₂. The map shows the plan just above that price."
    )
    return Advice(text, replace(scenario, objective="carbon", carbon_price=above))


def least_size(scenario: Scenario, plan: Solution) -> Advice:
    """For a plan that has token centers."""
    parameters = replace(scenario.parameters, center_minimum_t=plan.token_minimum)
    label = f"Require at least {plan.token_minimum:,g} t/day"
    return Advice(plan.token_note(), replace(scenario, parameters=parameters), label)


def workable_number(scenario: Scenario, planner: Planner) -> Advice:
    """For a scenario that has no plan with its own number of centers."""
    found = planner.feasible_centers(scenario.centers)
    which = "fewest" if found > scenario.centers else "most"
    text = f"The {which} centers for which a plan was found is {found}."
    return Advice(text, replace(scenario, centers=found), f"Use {counted(found, 'center')}")


def cost_of_staying(planner: Planner, plan: Solution, baseline: Solution) -> str:
    """A sentence if the sites have moved, since plans that look very different often nearly tie."""
    old = set(baseline.sites)
    allowed = old >= set(planner.fixed) and not old & set(planner.forbidden)
    comparable = planner.assign == "nearest" and len(old) == len(plan.sites) and plan.value > 0
    if old == set(plan.sites) or not (allowed and comparable):
        return ""
    try:
        stay = evaluate(plan.problem, baseline.sites)
    except ValueError:  # they break a limit on size
        return ""
    return f"Keeping the baseline's sites would be {stay.value / plan.value - 1:.2%} worse than this plan."

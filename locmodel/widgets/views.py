"""An answer's totals and warnings, as the HTML that the panel shows."""

from collections.abc import Iterator

from ..parameter_warnings import (
    changes_with_no_effect,
    freight_within_a_zone,
    is_in_yen,
    rates_left_in_yen,
    rents_left_in_yen,
)
from ..scenarios.answers import Answer
from ..scenarios.cautions import forbidden_note, yen_prices, yen_warning
from ..scenarios.comparing import near_tie, split_totals
from ..scenarios.scenario import Scenario, differences
from ..scenarios.wording import SETTINGS, plan_text, settings_text
from .controls import tab_of
from .display import ADVICE, message, table_html


def totals_html(answer: Answer) -> str:
    """The table, and under it the warnings, what it is measured from, and what has changed."""
    parts = [table_html(split_totals(answer))]
    parts += [message(f"Warning: {warning}") for warning in _warnings(answer) if warning]
    parts.append(message(near_tie(answer), ADVICE))
    parts += [message(note, "inherit") for note in _notes(answer) if note]
    return "".join(parts)


def _notes(answer: Answer) -> Iterator[str]:
    yield _about_the_baseline(answer.baseline)
    if changes := differences(answer.scenario, answer.baseline.scenario):
        yield f"Changed: {settings_text(changes, answer.region)}."
    yield forbidden_note(answer)
    if answer.scenario.objective == "carbon":
        yield "The costs leave out the carbon charge."


def _about_the_baseline(baseline: Answer) -> str:
    scenario = baseline.scenario
    plan = plan_text(scenario.objective, scenario.centers)
    text = f"{scenario.name} is {plan}, on the same data."
    plain = Scenario(centers=scenario.centers, objective=scenario.objective)
    if own := differences(scenario, plain):
        text += f" Its settings are {settings_text(own, baseline.region)}."
    return text


def _warnings(answer: Answer) -> Iterator[str]:
    """What the library warns of, with the controls' names in place of the parameters'."""
    yield _about_yen(answer)
    for name, why in changes_with_no_effect(answer.freight).items():
        yield f"{SETTINGS[name][0]} has no effect, as {why}."
    yield from answer.region.cost_warnings
    yield from freight_within_a_zone(answer.freight)


def _about_yen(answer: Answer) -> str:
    """The prices in yen in the scenario, or else in its baseline, and how to be rid of them."""
    if not yen_prices(answer):
        warning = yen_warning(answer.baseline, "the baseline")
        return f"{warning} To measure from your prices, press Set as baseline." if warning else ""

    is_shared = yen_prices(answer) == yen_prices(answer.baseline)
    sentences = [
        yen_warning(answer, "this scenario and its baseline" if is_shared else "this scenario")
    ]
    if rents := rents_left_in_yen(answer.freight):
        tabs = " and ".join(dict.fromkeys(map(tab_of, rents)))
        sentences.append(f"Type your own under {tabs}, and press Set as baseline.")
    if rates_left_in_yen(answer.region):
        sentences.append("Give your freight rates in the region's commodities table.")
    if is_in_yen(answer.region):
        sentences.append("If you mean yen, put currency = yen in the region's settings table.")
    return " ".join(sentences)

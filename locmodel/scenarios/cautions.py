"""What a reader of an answer must be told, in the words of the panel and the report."""

from ..parameter_warnings import is_in_yen, rates_left_in_yen, rents_left_in_yen
from ..region import listed
from .answers import Answer
from .wording import SETTINGS, number_text


def yen_prices(answer: Answer) -> str:
    """The prices that are still in yen although the region's money is not, or "" if there are none."""
    rents = rents_left_in_yen(answer.freight)
    prices = [f"{SETTINGS[name][0]} ({number_text(rent)})" for name, rent in rents.items()]
    if rates_left_in_yen(answer.region):
        prices.append("the freight rates")
    return "; ".join(prices)


def yen_warning(answer: Answer, subject: str) -> str:
    """A sentence on the answer's prices in yen, or "". `subject` is such as "the baseline"."""
    prices = yen_prices(answer)
    if not prices:
        return ""
    money = f"The region is priced in {answer.region.currency}"
    if is_in_yen(answer.region):
        money = "The region has its own freight rates, and names no currency"
    return f"{money}, but in {subject} these defaults are still in yen: {prices}."


def forbidden_note(answer: Answer) -> str:
    """A sentence if the baseline's sites are no choice in this scenario, or else ""."""
    names = answer.forbidden_baseline_sites
    if not names:
        return ""
    return f"This scenario forbids {listed(names)}, so it cannot keep the baseline's sites."

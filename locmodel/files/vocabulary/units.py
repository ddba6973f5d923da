"""The unit and the period that a header states."""

import re
import unicodedata
from typing import Any

from .spelling import as_text, squeeze, words_of

# Each unit's spellings. "time" and "other" are for numbers that say no more about themselves.
UNITS = {
    "km": "kms?|kilomet(re|er)s?", "m": "m|met(re|er)s?", "mi": "mi|miles?", "ft": "ft|feet",
    "yd": "yds?|yards", "nmi": "nmi|nautical", "s": "s|secs?|seconds?|秒", "h": "h|hrs?|hours?",
    "min": "mins?|minutes?|分", "time": "(travel|drive)?time|duration|(所要)?時間", "other": "other|cost",
}  # fmt: skip
DAYS_IN = {"day": 1, "week": 7, "month": 365 / 12, "year": 365}
_PERIODS = {
    "day": "d|day|daily|日",
    "week": "wk|week|weekly|週間?",
    "month": "month|monthly|monat|月間?",
    "year": "yr|year|yearly|annual|annually|annum|pa|jahr|年間?",
}
TIMES = ("s", "min", "h", "time")


def unit_called(spelling: Any) -> Any:
    """ "mi" for "Miles". Whatever names no unit is returned as it is."""
    return next((u for u in UNITS if re.fullmatch(UNITS[u], str(spelling).casefold())), spelling)


def split_unit(cell: Any) -> tuple[str, str]:
    """A header, and what follows it in brackets, as in "Demand (t/day)"."""
    text = unicodedata.normalize("NFKC", as_text(cell))
    found = re.fullmatch(r"(.*?)[(\[](.*)[)\]]", text)
    return (squeeze(found[1]), squeeze(found[2])) if found else (squeeze(text), "")


def stated_unit(cell: Any) -> str | None:
    """The unit in a header such as "Distance (m)", "dist_km" or "TotalMiles"."""
    units = [unit for unit in UNITS if any(re.fullmatch(UNITS[unit], w) for w in words_of(cell))]
    return "min" if units == ["m", "time"] else next(iter(units), None)


def split_period(cell: Any) -> tuple[str, str | None]:
    """A header such as "Tonnes per year" without its period, and that period, if it has one."""
    words = words_of(cell)
    for period, forms in _PERIODS.items():
        if any(re.fullmatch(forms, word) for word in words):
            return " ".join(w for w in words if not re.fullmatch(f"{forms}|per|a", w)), period
    return as_text(cell), None

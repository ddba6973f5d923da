"""What the headers, titles and footnotes around some numbers say about their unit.

We cannot know every unit in every language. So a text that states one is either understood, or
quoted in a warning.
"""

import re

from ..units import KM_IN
from .table import Table
from .vocabulary import (
    OWN_UNITS,
    TIMES,
    UNITS,
    meaning,
    plain,
    split_period,
    squeeze,
    states_multiple,
    unit_called,
    words_of,
)

# A label that announces a unit, and what follows it: "Unit: kg", "(unit = t)" or 単位：トン.
_UNIT_LINE = re.compile(
    r"(?:\b(?:units?(?: of measure(?:ment)?)?|einheit|unités?)\s*[:=]|^units?\s|単位\s*[:は]?)"
    r"\s*[(\[]?(?P<unit>[^)\];。]*)"
)
_SOURCE = re.compile(r"\W*(sources?|quelle|出典|出所|資料)")
_TONNES = r"(?<![a-z])(t|tons?|tonnes?|tonnen)(?![a-z])|トン"
_OTHER_MEASURE = re.compile(
    r"(?<![a-z])(kgs?|kilos?|kilogram(me)?s?|lbs?|pounds|cwt|(short|long|us) tons?|teus?|pallets"
    r"|m3|cubic|lit(re|er)s|gallons|bushels|truckloads|trips|ton(ne)?s?[- ·]?(km|kilomet\w+|miles?))(?![a-z])"
    r"|キログラム|トンキロ|[(\[](台|件|個|件数|台数)[)\]/]"
)
_OTHER_PERIOD = re.compile(
    r"(?<![a-z\d])([2-9]|\d\d+|two|three|four|five|six|seven|ten)[- ]?(days?|weeks?|months?)(?![a-z])"
    r"|([2-9二三五七]|\d\d+)(日間|週間|[ヶかカ]月)"
    rf"|({_TONNES})\s*(/|per |an? )\s*(h|hrs?|hour|quarter|shift|fortnight|season|時間?|四半期|半期)(?![a-z])"
)
_BRACKETS_OR_IN = re.compile(
    r"[(\[](?:in )?([^)\]]+)[)\]]|\bin (nautical miles|\w+)", re.IGNORECASE
)


def _folded(text: str) -> str:
    return plain(text).casefold()


def _announced(text: str) -> str:
    """What a line such as "Unit: kg" gives for the unit, or ""."""
    found = _UNIT_LINE.search(_folded(text))
    return found["unit"].strip(" .") if found else ""


def check_freight_unit(table: Table, column: str) -> None:
    """Warn of each text which says that a column of freight is not in tonnes for `--per`'s period."""
    header = table.title(column)
    own = [] if header in table.places else [header]
    footnotes = [text for text in table.footnotes() if not _only_cites_a_source(text)]
    captions = table.titles() + footnotes
    surest_first = sorted(captions, key=_speaks_of_weight, reverse=True)
    _check_period(table, own + surest_first)

    for text in filter(states_multiple, captions):
        table.warn_of_multiple(text)
    if column == "demand" and meaning("zones", header) != "demand":
        return  # it may be in any unit, such as people
    if column in table.chosen:
        own = []  # --column takes a header as it is
    for text in own + captions:
        if _states_another_unit(text) and not states_multiple(text):
            table.warn(
                f"{text!r} states a unit or a period that is not understood, so the numbers are read "
                f"as tonnes a {table.options.per or 'day'}. Convert them to that, and delete this text"
            )


def _only_cites_a_source(footnote: str) -> bool:
    """As "Source: Annual Freight Survey" does, whose "annual" is not about the numbers."""
    return bool(_SOURCE.match(_folded(footnote))) and not _speaks_of_weight(footnote)


def _speaks_of_weight(text: str) -> bool:
    folded = _folded(text)
    names_a_measure = re.search(_TONNES, folded) or _OTHER_MEASURE.search(folded)
    return bool(names_a_measure or _OTHER_PERIOD.search(folded) or _announced(text))


def _states_another_unit(text: str) -> bool:
    """Whether it names any unit but tonnes, or any period but those of `--per`."""
    folded = _folded(text)
    if _OTHER_MEASURE.search(folded) or _OTHER_PERIOD.search(folded):
        return True
    unit = re.sub(r"metric|[,(].*", "", _announced(text))  # "" if it announces none, which passes
    without_period = split_period(unit)[0]
    return not re.fullmatch(OWN_UNITS["tons"], squeeze(without_period))


def _check_period(table: Table, texts: list[str]) -> None:
    """Hold `--per` against the first of these texts that states a period."""
    per = table.options.per
    for text in texts:
        stated = split_period(text)[1]
        if stated is None or _OTHER_PERIOD.search(_folded(text)):
            continue
        if per and stated != per:
            table.warn(f"{text!r} is read as tonnes a {per}, as --per says. Check that")
        elif not per and stated != "day":
            table.warn(
                f"{text!r} looks like a {stated}'s freight, but is read as a day's. Give --per "
                f"{stated} (per={stated!r}) to convert it, or --per day to keep it"
            )
        return


def captioned_unit(table: Table) -> tuple[str | None, str]:
    """The unit of distance that the titles and footnotes state, and the text that states it.

    There is none if they state two, or one that we do not know. That gets a warning, unless the
    user has given the unit.
    """
    stated: dict[str, str] = {}
    for text in table.titles() + table.footnotes():
        for unit in _units_in(text):
            stated.setdefault(unit, text)
    if len(stated) == 1 and stated.keys() <= UNITS.keys():
        return stated.popitem()
    if stated and not table.options.distance_unit:
        quoted = " and ".join(map(repr, dict.fromkeys(stated.values())))
        remedy = "Give the unit with --distance-unit, or convert the numbers to km"
        table.warn(f"{quoted} states no one unit that is understood, so km is assumed. {remedy}")
    return None, ""


def _units_in(text: str) -> list[str]:
    """What follows "Unit:", known to us or not. Else each known unit in brackets, or after "in"."""
    if announced := _announced(text):
        return [unit_called(" ".join(words_of(announced)))]
    units = []
    for bracketed, after_in in _BRACKETS_OR_IN.findall(plain(text)):
        words = bracketed or after_in
        unit = unit_called(" ".join(words_of(words)))
        could_be_a_place = words.isupper() and unit != "km"  # as in "Distances in MI"
        if unit in (*KM_IN, *TIMES) and words != "s" and not could_be_a_place:
            units.append(unit)
        elif states_multiple(words):
            units.append(words)
    return units

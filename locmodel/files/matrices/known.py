"""The places that we know before a table of distances or flows is read."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Set
from typing import NamedTuple

import pandas as pd

from ..rows import cells_at
from ..sheet import Sheet
from ..vocabulary import NO_ROUTE, as_text, likely, loosely, plain, readings

Sides = tuple[Set[str], Set[str]]  # the ids of a matrix's rows and columns, or of `from` and `to`


class Known(NamedTuple):
    """Where the zones are to be taken from the distances, it has only `keys`."""

    zones: list[str]  # their ids, in order
    sites: list[str]  # likewise, if a table lists them
    zone_keys: set[str]  # every id and name of a zone
    keys: set[str]  # every id and name of a zone, site or supply point
    frames: Mapping[str, pd.DataFrame] = {}

    def count_among(self, texts: Iterable[str]) -> int:
        """How many of these texts name a place, or would but for their case or their zeros."""
        keys = set(map(loosely, self.keys))
        return sum(bool(text) and loosely(text) in keys for text in texts)


def known_places(frames: Mapping[str, pd.DataFrame]) -> Known:
    """`frames` are those of the zones, and of the sites and supplies that there are."""
    sites = frames["sites"]["id"].tolist() if "sites" in frames else []
    keys = set().union(*map(every_key, frames.values()))
    return Known(frames["zones"]["id"].tolist(), sites, every_key(frames["zones"]), keys, frames)


def places_named_twice(sheet: Sheet) -> Known:
    """With no table of places: each word that stands down the side, and again further right."""
    rows = sheet.head(20_000)
    first_column: dict[str, int] = {}  # the leftmost in which each text of the side stands
    for n in rows:
        for at, text in enumerate(map(as_text, cells_at(sheet.rows[n], range(3)))):
            first_column[text] = min(at, first_column.get(text, at))
    if sheet.labels:
        first_column |= dict.fromkeys(map(as_text, sheet.labels), -1)

    twice = set()
    for n in rows[:50]:
        texts = sheet.texts(n)
        counts = Counter(texts)  # a text that fills a row is a unit, or the like
        for at, text in enumerate(texts):
            if first_column.get(text, at) < at and counts[text] == 1:
                twice.add(text)
    blanks = NO_ROUTE - {"NA"} | {""}  # NA is also Namibia, and Naples
    words = {text for text in twice - blanks if not readings(text)}
    return Known([], [], set(), words)


def keys_of(places: pd.DataFrame) -> list[list[str]]:
    """The columns by which another table could name these places, the id first."""
    columns = [c for c in places if c in ("id", "name") or likely("id", c) or likely("name", c)]
    return [list(map(str, places[c])) for c in columns if c != "demand" and places[c].is_unique]


def every_key(places: pd.DataFrame) -> set[str]:
    return {key for column in keys_of(places) for key in column}


def keys_in(sides: Sides, places: pd.DataFrame) -> list[str]:
    """The places as these sides name them: by id, unless another column fits better."""

    def best_overlap(keys: list[str], form: Callable[[str], str]) -> float:
        return max(overlap(set(map(form, keys)), set(map(form, side))) for side in sides)

    def fit(keys: list[str]) -> tuple[float, float]:  # a near miss decides which error is shown
        return best_overlap(keys, plain), best_overlap(keys, loosely)

    return max(keys_of(places), key=fit)


def overlap(a: Set[str], b: Set[str]) -> float:
    """From 0, where the sets share nothing, to 1, where they are equal."""
    return len(a & b) / (len(a | b) or 1)

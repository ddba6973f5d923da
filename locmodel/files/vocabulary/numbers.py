"""Numbers as people write them: with either decimal mark, and with thousands set apart."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...checks import Floats
from .spelling import as_text

WKT = re.compile(r"(?i)(multi)?(point|polygon)[ zm]*\(\s*[-+.\d(]")  # well-known text
# What programs write in place of a blank distance.
_NO_ROUTE = "NA N/A #N/A NaN NULL <Null> None Inf Infinity ∞ - – —"
NO_ROUTE = {form for word in _NO_ROUTE.split() for form in (word, word.lower(), word.upper())}
SPREADSHEET_ERROR = "#N/A"  # also what a lookup leaves when it fails
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def readings(cell: Any) -> dict[str, float]:
    """What a cell could mean as a number, under each decimal mark that fits it."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return {".": float(cell), ",": float(cell)}
    text, found = unicodedata.normalize("NFKC", as_text(cell)).replace("−", "-"), {}
    for mark, pattern in _NUMBER.items():
        if pattern.fullmatch(text):
            digits = re.sub("[ '’]", "", text).replace("," if mark == "." else ".", "")
            found[mark] = float(digits.replace(",", "."))
    return found


def is_value(cell: Any) -> bool:
    """Whether the cell holds a number or a shape, as a header seldom does."""
    return bool(readings(cell) or WKT.match(as_text(cell)))


def at_once(cells: Sequence[Any], decimal: str | None) -> Floats | None:
    """All the cells, with NaN for a blank, if each is a plain number and none is in doubt.

    It gives what `readings` would, and is quick enough for millions of cells.
    """
    kinds = set(map(type, cells))
    if kinds <= {int, float, type(None)}:
        return np.array(cells, float)
    if kinds != {str} or re.search(r"[^-+\d.,eE|]", text := "|".join(cells)):
        return None
    marks = [mark for mark in ".," if mark in text]
    if len(marks) > 1 or (marks and decimal not in (None, marks[0])):
        return None
    if marks and not decimal and not any(len(readings(cell)) == 1 for cell in cells):
        return None
    try:
        return np.array([float(cell.replace(",", ".") or "nan") for cell in cells])
    except ValueError:
        return None

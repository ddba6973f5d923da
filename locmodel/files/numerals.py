"""Many cells as numbers, where a comma or a point could be either mark."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..checks import Floats
from .rows import JOIN, TextRow
from .vocabulary import readings


def plain_numbers(cells: Sequence[Any], decimal: str | None) -> Floats | None:
    """All the cells, with NaN for a blank, if each is a plain number and none is in doubt.

    It gives what `readings` would, and is quick enough for millions of cells.
    """
    kinds = set(map(type, cells))
    if kinds <= {int, float, type(None)}:
        return np.array(cells, float)
    if kinds != {str}:
        return None

    text = "|".join(cells)
    other_signs = text.encode(errors="replace").translate(None, b"0123456789-+.,eE|")
    if other_signs or not _has_one_clear_mark(text, cells, decimal):
        return None
    if "," in text:
        cells = [cell.replace(",", ".") for cell in cells]
    if "" in cells:
        cells = [cell or "nan" for cell in cells]
    try:
        return np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        return None


def packed_numbers(rows: Sequence[Sequence[Any]], columns: Sequence[int]) -> Floats | None:
    """These columns as a matrix, if the rows are packed text with only plain numbers and blanks there.

    A point is taken for the decimal mark. No cell becomes an object, which would take twice as long.
    """
    first, last = columns[0], columns[-1]
    if last - first + 1 != len(columns):
        return None
    values = np.empty((len(rows), len(columns)))
    for n, row in enumerate(rows):
        if not isinstance(row, TextRow) or len(row) <= last:
            return None
        text = row.span(first, last)
        if text.encode(errors="replace").translate(None, b"0123456789-+.eE" + JOIN.encode()):
            return None
        # Twice, as each pass fills only every other blank in a run.
        text = f",{text.replace(JOIN, ',')},".replace(",,", ",nan,").replace(",,", ",nan,")
        try:
            values[n] = np.loadtxt([text[1:-1]], delimiter=",")
        except ValueError:
            return None
    return values


def _has_one_clear_mark(text: str, cells: Sequence[str], decimal: str | None) -> bool:
    """Whether any point or comma in these cells, which `text` joins, is surely a decimal mark."""
    marks = [mark for mark in ".," if mark in text]
    if not marks:
        return True
    if len(marks) > 1:
        return False
    if decimal:
        return decimal == marks[0]
    return any(len(readings(cell)) == 1 for cell in cells)


def marks_shown(column: str, cells: Iterable[Any]) -> set[str]:
    """The decimal marks that some cell shows beyond doubt."""
    most = 360 if column in ("lat", "lon") else np.inf  # 35,681 degrees can only be 35.681
    shown = set()
    for text in {cell for cell in cells if type(cell) is str}:
        fitting = [mark for mark, value in readings(text).items() if abs(value) <= most]
        if len(fitting) == 1:
            shown.add(fitting[0])
    return shown

"""Many cells as numbers, where a comma or a point could be either mark."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..checks import Floats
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

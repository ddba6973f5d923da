"""A `Sheet` of cells, from any kind of file, and the error that the reader raises."""

from collections.abc import Collection, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from ..checks import Floats
from .vocabulary import as_text


class RegionError(ValueError):
    """A region's files are wrong or ambiguous. It is a ValueError.

    The message gives the file, the row as a spreadsheet numbers it, the column, and a remedy.

    Examples
    --------
    >>> import locmodel as lm
    >>> import pandas as pd
    >>> towns = pd.DataFrame({"name": ["A", "B"], "x_km": [0, 4], "y_km": 0, "demand": [9, "few"]})
    >>> try:
    ...     lm.read_region(towns)
    ... except lm.RegionError as error:
    ...     print(error)
    the zones DataFrame, row 2, column demand: 'few' is not a number. Write a plain number, with no unit.
    """


def nested_too_deeply(source: object) -> RegionError:
    return RegionError(
        f"{source}: this JSON is nested too deeply. Export it again, as flat features."
    )


class Sheet(NamedTuple):
    source: str  # for messages
    rows: Sequence[Sequence[Any]]
    delimiter: str = ""
    notes: Sequence[str] = ()
    first: int = 1  # the number of rows[0], as a spreadsheet shows it; 0 for a DataFrame's header
    labels: list[Any] | None = None  # a DataFrame's unnamed index
    over_columns: str = ""  # the name of a DataFrame's columns, such as "destination"
    bare: bool = False  # it is an array of distances, with no ids
    shapes: Any = None  # a Shapely geometry for each row after the first, in lon and lat
    points: Any = None  # and its (lat, lon)
    ends: Sequence[Floats] = ()  # a router's (lat, lon) for the rows, and for the columns
    repaired: Sequence[str] = ()  # the numbers of the rows whose outline crossed itself
    unsaved: Mapping[tuple[int, int], str] = {}  # each formula with no value, and its cell's name
    zeros: Sequence[str] = ()  # the cells whose formula has a 0 that may be a placeholder
    merged: Collection[tuple[int, int]] = ()  # the cells that repeat a merged cell's value

    def text(self, row: int, column: int) -> str:
        return as_text(self.rows[row][column]) if column < len(self.rows[row]) else ""

    def texts(self, row: int) -> list[str]:
        return list(map(as_text, self.rows[row]))

    def width(self, row: int) -> int:
        """Up to the row's last cell that holds anything."""
        cells = self.rows[row]
        if cells and as_text(cells[len(cells) - 1]):
            return len(cells)
        cells = list(cells)
        while cells and not as_text(cells[-1]):
            cells.pop()
        return len(cells)

    def filled(self) -> list[int]:
        """The rows that hold anything."""
        filled = [n for n, row in enumerate(self.rows) if first_text(row)]
        if not filled:
            self.refuse_unsaved()
        return filled

    def head(self, count: int) -> list[int]:
        """The first rows that hold anything."""
        filled = (n for n, row in enumerate(self.rows) if first_text(row))
        return list(islice(filled, count))

    def refuse_unsaved(self, rows: Collection[int] = (), columns: Collection[int] = ()) -> None:
        """Refuse a formula with no stored value, in these rows and columns, or else anywhere."""
        for (row, at), cell in self.unsaved.items():
            if (not rows or row in rows) and (not columns or at in columns):
                what = f"{self.source}, cell {cell}: this formula has no stored value"
                raise RegionError(f"{what}. Open the workbook in a spreadsheet, and save it.")


def first_text(row: Sequence[Any]) -> str:
    """The first of the row's cells that holds anything, or ""."""
    if row and (text := as_text(row[0])):  # which spares unpacking a row of a large matrix
        return text
    return next(filter(None, map(as_text, row)), "")

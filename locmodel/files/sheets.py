"""The cells of one table, whatever kind of file they came from, and the error that points at one."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from .vocabulary.spelling import as_text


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


class Sheet(NamedTuple):
    source: str  # for messages
    rows: Sequence[Sequence[Any]]
    delimiter: str = ""
    notes: Sequence[str] = ()
    first: int = 1  # the number of rows[0], as a spreadsheet shows it; 0 for a DataFrame's header
    labels: list[Any] | None = None  # a DataFrame's unnamed index
    bare: bool = False  # it is an array of distances, with no ids
    shapes: Any = None  # a Shapely geometry for each row after the first, in lon and lat
    points: Any = None  # and its (lat, lon)
    repaired: Sequence[str] = ()  # the numbers of the rows whose outline crossed itself
    unsaved: Mapping[tuple[int, int], str] = {}  # each formula with no value, and its cell's name
    merged: Collection[tuple[int, int]] = ()  # the cells that repeat a merged cell's value

    def text(self, row: int, column: int) -> str:
        return as_text(self.rows[row][column]) if column < len(self.rows[row]) else ""

    def width(self, row: int) -> int:
        """Up to the row's last cell that holds anything."""
        return next(
            (at + 1 for at in reversed(range(len(self.rows[row]))) if self.text(row, at)), 0
        )

    def filled(self) -> list[int]:
        """The rows that hold anything."""
        filled = [n for n, row in enumerate(self.rows) if any(map(as_text, row))]
        if not filled:
            self.refuse_unsaved()
        return filled

    def error(self, row: int, message: str, column: str = "") -> RegionError:
        """An error at `rows[row]`, under the header `column`."""
        where = f", row {row + self.first}" if row + self.first else ""
        return RegionError(f"{self.source}{where}{column and f', column {column}'}: {message}.")

    def refuse_unsaved(
        self, rows: Collection[int] | None = None, columns: Collection[int] | None = None
    ) -> None:
        """Refuse a formula with no stored value, in these rows and columns, or else anywhere."""
        for (row, at), cell in self.unsaved.items():
            if (rows is None or row in rows) and (columns is None or at in columns):
                raise RegionError(
                    f"{self.source}, cell {cell}: this formula has no stored value. "
                    "Open the workbook in a spreadsheet, and save it."
                )

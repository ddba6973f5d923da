"""A `Sheet` of cells from any kind of file, and a `Table`, which is one whose columns are known."""

import re
from collections.abc import Collection, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from ..checks import Floats, Ints, counted
from ..region import listed
from ..table_rules import TableError, check_numbers
from .options import Log, Options, flag
from .vocabulary import TOTAL, as_text, loosely, plain, readings, states_multiple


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
    ends: Sequence[Floats] = ()  # a router's (lat, lon) for the rows, and for the columns
    repaired: Sequence[str] = ()  # the numbers of the rows whose outline crossed itself
    unsaved: Mapping[tuple[int, int], str] = {}  # each formula with no value, and its cell's name
    zeros: Sequence[str] = ()  # the cells whose formula has a 0 that may be a placeholder
    merged: Collection[tuple[int, int]] = ()  # the cells that repeat a merged cell's value

    def text(self, row: int, column: int) -> str:
        return as_text(self.rows[row][column]) if column < len(self.rows[row]) else ""

    def width(self, row: int) -> int:
        """Up to the row's last cell that holds anything."""
        return next((n for n in range(len(self.rows[row]), 0, -1) if self.text(row, n - 1)), 0)

    def filled(self) -> list[int]:
        """The rows that hold anything."""
        filled = [n for n, row in enumerate(self.rows) if any(map(as_text, row))]
        if not filled:
            self.refuse_unsaved()
        return filled

    def refuse_unsaved(self, rows: Collection[int] = (), columns: Collection[int] = ()) -> None:
        """Refuse a formula with no stored value, in these rows and columns, or else anywhere."""
        for (row, at), cell in self.unsaved.items():
            if (not rows or row in rows) and (not columns or at in columns):
                what = f"{self.source}, cell {cell}: this formula has no stored value"
                raise RegionError(f"{what}. Open the workbook in a spreadsheet, and save it.")


NUMERIC = {"lat", "lon", "x_km", "y_km", "demand", "land_price", "transport_cost", "delivery_cost"}
NUMERIC |= {"tons", "km", "value", "capacity_t", "minimum_t"}
LONG_FLOWS = (
    "Give one matrix with ids, or a table with the columns origin, destination, commodity and tons"
)
NO_FIXED_COST = (
    "is not used, as the model has no such cost. For one, solve lm.Problem(serve, fixed, 0)"
)


@dataclass(frozen=True, eq=False)
class Table:
    """An `index` counts its data rows from 0. `top`, `body` and `at` are positions in the sheet."""

    kind: str
    sheet: Sheet
    options: Options
    log: Log
    top: int = 0  # the header's row
    body: Sequence[int] = ()  # the rows that hold data
    at: Mapping[str, int] = field(default_factory=dict)  # the column that has each role
    chosen: frozenset[str] = frozenset()  # the roles that the user named
    _coded: dict[int, tuple[Ints, list[str]]] = field(default_factory=dict)  # a memo for `coded`

    # With these delimiters a decimal comma is unlikely, so 1.234 is not a thousand and more.
    POINT_DELIMITERS: ClassVar[tuple[str, ...]] = (",", " ", "")

    def __len__(self) -> int:
        return len(self.body)

    def __contains__(self, column: str) -> bool:
        return column in self.at

    @property
    def header(self) -> list[str]:
        return list(map(as_text, self.sheet.rows[self.top]))

    @property
    def spare(self) -> dict[int, str]:
        """The header of each column that has no role."""
        return {at: text for at, text in enumerate(self.header) if at not in self.at.values()}

    @property
    def extra(self) -> dict[str, int]:
        return {text: at for at, text in self.spare.items() if text}

    def without(self, *columns: str) -> "Table":
        return replace(self, at={role: at for role, at in self.at.items() if role not in columns})

    def position(self, column: str) -> int:
        if column not in self:
            raise self.lacks(column)
        return self.at[column]

    def title(self, column: str) -> str:
        return self.sheet.text(self.top, self.position(column))

    def headings(self, column: str) -> list[str]:
        """The column's header. For freight, the titles above it too, which often give its unit."""
        above = self.sheet.rows[: self.top] if column in ("demand", "tons") else []
        return [self.title(column), *(as_text(cell) for row in above for cell in row)]

    def row(self, index: Any) -> int:
        """The number of a data row, as a spreadsheet shows it."""
        return self.body[index] + self.sheet.first

    def note(self, message: str) -> None:
        self.log.notes.append(f"{self.kind}: {message}")

    def warn(self, message: str, only_for_cost: bool = False) -> None:
        warnings = self.log.cost_warnings if only_for_cost else self.log.warnings
        warnings.append(f"{self.sheet.source}: {message}.")

    def error(self, what: str, remedy: str, index: Any = None, column: str = "") -> RegionError:
        """An error at a data row, or else at the header."""
        row = self.top + self.sheet.first if index is None else self.row(index)
        where = f", row {row}" if row else ""
        where += f", column {self.title(column)}" if column in self and self.title(column) else ""
        return RegionError(f"{self.sheet.source}{where}: {what}. {remedy}.")

    def lacks(self, column: str, other: str = "") -> RegionError:
        has = ", ".join(filter(None, self.header))
        remedy = f"Add one, or say which it is with {flag(column)}{other}"
        return self.error(f"no column {column} among: {has}", remedy)

    def cells(self, column: str) -> list[Any]:
        at, rows = self.position(column), self.sheet.rows
        self.sheet.refuse_unsaved(range(self.top, len(rows)), [at])
        return [row[at] if at < len(row) else "" for row in map(rows.__getitem__, self.body)]

    def texts_at(self, at: int) -> list[str]:
        return [self.sheet.text(row, at) for row in self.body]

    def coded(self, column: str, blank: bool = False) -> tuple[Ints, list[str]]:
        """Which of the column's distinct texts each row has, and those texts."""
        if (at := self.position(column)) not in self._coded:
            self._coded[at] = self._encode(column)
        codes, texts = self._coded[at]
        if not blank and "" in texts:
            remedy = "Fill it in, or delete the row if it is a total or a remark"
            index = np.argmax(codes == texts.index(""))
            raise self.error("the cell is empty", remedy, index, column)
        return codes, texts

    def _encode(self, column: str) -> tuple[Ints, list[str]]:
        cells = self.cells(column)
        if not set(map(type, cells)) <= {str, int}:
            cells = list(map(as_text, cells))
        written, distinct = pd.factorize(np.array(cells, object))
        codes, tidied = pd.factorize(np.array(list(map(as_text, distinct)), object))
        return codes[written], tidied.tolist()

    def text(self, column: str, blank: bool = False) -> list[str]:
        codes, texts = self.coded(column, blank)
        return [texts[code] for code in codes.tolist()]

    def look_up(self, column: str, row_of: dict[str, int], where: str) -> Ints:
        """The row that each cell names, in another table."""
        codes, texts = self.coded(column)
        row_of = {plain(key): row for key, row in row_of.items()} | row_of
        rows = np.array([row_of.get(t, row_of.get(plain(t), -1)) for t in texts], np.int64)[codes]
        if (rows < 0).any():
            index = np.argmax(rows < 0)
            text, remedy = texts[codes[index]], "Correct it, or add it there"
            for key in row_of:
                if loosely(key) == loosely(text):
                    remedy = f"Did you mean {key!r}? Write it so"
                elif key.startswith(f"{text} ("):
                    remedy = f"Several places have that name: write one such as {key!r}, or use ids"
            raise self.error(f"unknown id {text!r}: it is not in {where}", remedy, index, column)
        return rows

    def unique(self, column: str, values: Sequence[Any], remedy: str) -> None:
        first: dict[Any, int] = {}
        for index, value in enumerate(values):
            if first.setdefault(value, index) != index:
                what = f"{value!r} is a duplicate of row {self.row(first[value])}"
                raise self.error(what, remedy, index, column)

    def refuse_totals(self, column: str) -> None:
        if text := next(filter(TOTAL.fullmatch, self.coded(column, blank=True)[1]), None):
            index = self.text(column, blank=True).index(text)
            raise self.error(f"{text!r} marks a totals row", "Delete it", index, column)

    def numbers(
        self, column: str, blank: float | None = None, none: Set[str] = frozenset()
    ) -> Floats:
        """A column of numbers. `blank` stands for an empty cell, and for the words in `none`."""
        cells = self.cells(column)
        for text in filter(states_multiple, self.headings(column)):
            what = f"{text!r} states a multiple, but the numbers are read as they stand"
            self.warn(f"{what}. Multiply them out, and take that out of the heading")
        if str in set(map(type, cells)):
            self.log.used.add("decimal")
            words = {cell for cell in cells if type(cell) is str and not cell[-1:].isdigit()}
            if blanks := {word for word in words if word and word.strip() in none}:
                cells = ["" if cell in blanks else cell for cell in cells]
            for word in [word for word in blanks if word.strip().upper() == "#N/A"][:1]:
                what = "#N/A is read as no route, but a failed lookup leaves it too"
                remedy = "Give the distance, or leave the cell blank to confirm that there is none"
                index = self.cells(column).index(word)
                self.log.warnings.append(str(self.error(what, remedy, index, column)))
        values = _at_once(cells, self.options.decimal)
        values = self._one_by_one(column, cells) if values is None else values
        empty = np.flatnonzero(np.isnan(values))
        if len(empty) and blank is None:
            rows = listed([str(self.row(index)) for index in empty])
            what = f"the number is missing in {counted(len(empty), 'row')} ({rows})"
            remedy = "Fill each in, or delete the row if it is a total or a remark"
            if column in ("demand", "tons"):
                remedy = "Fill each in, or give --blank-demand 0 if a blank or a dash means none"
            raise self.error(what, remedy, empty[0], column)
        values[empty] = blank
        try:
            check_numbers(self.kind, pd.Series(values, name=column))
        except TableError as error:
            hint = ", or leave it blank for no route" if column == "km" else ""
            raise self.error(error.what, error.remedy + hint, error.row, column) from None
        return values

    def _one_by_one(self, column: str, cells: list[Any]) -> Floats:
        """1,234 is read by the decimal mark that the other cells show."""
        marks = {self.options.decimal} if self.options.decimal else _marks(column, cells)
        others = NUMERIC & self.at.keys() - {column}
        marks = marks or {mark for other in others for mark in _marks(other, self.cells(other))}
        values, read = np.full(len(cells), np.nan), cache(readings)
        for index, cell in enumerate(cells):
            each = read(cell) if type(cell) is str else readings(cell)
            options = set(each.values())
            if len(options) > 1 and len(marks) == 1:
                options = {each[next(iter(marks))]}
            elif len(options) > 1 and not marks and self.sheet.delimiter in self.POINT_DELIMITERS:
                options = {each["."]} if "." in cell else options
            if len(options) == 1:
                values[index] = options.pop()
            elif text := as_text(cell):
                what, remedy = f"{text!r} is not a number", "Write a plain number, with no unit"
                if options:
                    what = f"{text!r} could be {min(options):g} or {max(options):g}"
                    remedy = "Remove the thousands separators, or give the decimal mark (--decimal)"
                raise self.error(what, remedy, index, column)
        return values


@dataclass(frozen=True, eq=False)
class Matrix(Table):
    """A matrix, read as a long table with an entry for each cell.

    Its three columns, by their positions in `at`, are the row's id, the column's id and the cell.
    """

    columns: Sequence[int] = ()  # those of the sheet that hold its numbers
    down: Sequence[str] = ()  # an id for each of its rows
    across: Sequence[str] = ()  # and for each of its columns
    corner: str = ""  # the header above the rows' ids
    by_position: bool = False  # the file lacks some ids, so the order of the tables gave them

    POINT_DELIMITERS = (",", " ")

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.body), len(self.columns)

    def __len__(self) -> int:
        return len(self.body) * len(self.columns)

    def title(self, column: str) -> str:
        return self.corner

    @property
    def spare(self) -> dict[int, str]:
        return {}

    def lacks(self, column: str, other: str = "") -> RegionError:
        return self.error(f"a matrix does not say which {column} it holds", LONG_FLOWS)

    def row(self, index: Any) -> int:
        return super().row(index // len(self.columns))

    def cells(self, column: str) -> list[Any]:
        rows = [self.sheet.rows[n] for n in self.body]
        return [row[at] if at < len(row) else "" for row in rows for at in self.columns]

    def _encode(self, column: str) -> tuple[Ints, list[str]]:
        if self.at[column] == 0:
            return np.arange(len(self.down)).repeat(len(self.across)), list(self.down)
        return np.tile(np.arange(len(self.across)), len(self.down)), list(self.across)

    def error(self, what: str, remedy: str, index: Any = None, column: str = "") -> RegionError:
        if index is not None and self.at.get(column) == 2:
            what = f"under {self.across[index % len(self.across)]!r}, {what}"
        return super().error(what, remedy, None if self.at.get(column) == 1 else index)


def rows_by_key(frame: pd.DataFrame) -> dict[str, int]:
    """The row that has each id, or else each name that is not shared."""
    named = frame["name"].drop_duplicates(keep=False)
    return {key: row for row, key in (*named.items(), *frame["id"].items())}


def _marks(column: str, cells: list[Any]) -> set[str]:
    """The decimal marks that some cell shows beyond doubt."""
    most = 360 if column in ("lat", "lon") else np.inf  # 35,681 degrees can only be 35.681
    found = (readings(cell) for cell in {cell for cell in cells if type(cell) is str})
    fitting = [[mark for mark in each if abs(each[mark]) <= most] for each in found]
    return {marks[0] for marks in fitting if len(marks) == 1}


def _at_once(cells: Sequence[Any], decimal: str | None) -> Floats | None:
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

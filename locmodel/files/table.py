"""A `Table` is a sheet whose columns are known. A `Matrix` is one with an entry for each cell."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..checks import BLOCK, Floats, counted
from ..region import DEGREES, PLANE, Note, listed
from ..table_rules import TableError, check_numbers
from .numerals import marks_shown, packed_numbers, plain_numbers
from .options import Log, Options, flag
from .rows import cells_at
from .sheet import RegionError, Sheet
from .vocabulary import TOTAL, as_text, loosely, meaning, plain, readings, states_multiple

Codes = NDArray[np.signedinteger[Any]]  # positions, in as few bytes as will hold them

NUMERIC = {"lat", "lon", "x_km", "y_km", "demand", "land_price", "transport_cost", "delivery_cost"}
NUMERIC |= {"tons", "km", "value", "capacity_t", "minimum_t"}
LONG_FLOWS = (
    "Give one matrix with ids, or a table with the columns origin, destination, commodity and tons"
)
NO_FIXED_COST = (
    "is not used, as the model has no such cost. For one, solve lm.Problem(serve, fixed, 0)"
)


def as_codes(positions: Any) -> Codes:
    """The same positions, in a type just large enough to add up two of them."""
    positions = np.asarray(positions, np.int64)
    return positions.astype(np.int16 if positions.max(initial=0) < 2**14 else np.int64)


@dataclass(frozen=True, eq=False)
class Table:
    """An `index` counts its data rows from 0. `top`, `body` and `at` are positions in the sheet."""

    kind: str
    sheet: Sheet
    options: Options
    log: Log
    top: int = 0  # the header's row
    body: Sequence[int] = ()  # the rows that hold data
    asides: Sequence[int] = ()  # the rows below the header that hold remarks, such as footnotes
    places: Set[str] = frozenset()  # ids and names that we know, which are never totals or units
    at: Mapping[str, int] = field(default_factory=dict)  # the column that has each role
    chosen: frozenset[str] = frozenset()  # the roles that the user named
    _coded: dict[int, tuple[Codes, list[str]]] = field(default_factory=dict)  # a memo for `coded`

    # With these delimiters a decimal comma is unlikely, so 1.234 is not a thousand and more.
    POINT_DELIMITERS: ClassVar[tuple[str, ...]] = (",", " ", "")

    def __len__(self) -> int:
        return len(self.body)

    def __contains__(self, column: str) -> bool:
        return column in self.at

    # The columns, and the texts around them

    @property
    def header(self) -> list[str]:
        return self.sheet.texts(self.top)

    @property
    def spare(self) -> dict[int, str]:
        """The header of each column that has no role."""
        return {at: text for at, text in enumerate(self.header) if at not in self.at.values()}

    @property
    def extra(self) -> dict[str, int]:
        """The position of each column that has a header but no role."""
        return {text: at for at, text in self.spare.items() if text}

    def without(self, *columns: str) -> "Table":
        return replace(self, at={role: at for role, at in self.at.items() if role not in columns})

    def position(self, column: str) -> int:
        if column not in self:
            raise self.lacks(column)
        return self.at[column]

    def title(self, column: str) -> str:
        return self.sheet.text(self.top, self.position(column))

    def titles(self) -> list[str]:
        """What is written above the header."""
        return self._remarks_in(range(self.top))

    def footnotes(self) -> list[str]:
        """What is written below the header, outside the data."""
        return self._remarks_in(self.asides)

    def _remarks_in(self, rows: Sequence[int]) -> list[str]:
        """Each distinct text that is no place. A label such as "Unit:" is joined to its row."""
        remarks = []
        for row in rows:
            texts = [text for text in self.sheet.texts(row) if text and text not in self.places]
            if len(texts) == 2:
                texts = [" ".join(texts)]
            remarks += texts
        return list(dict.fromkeys(remarks))

    def row(self, index: Any) -> int:
        """The number of a data row, as a spreadsheet shows it."""
        return self.body[index] + self.sheet.first

    # Messages

    def note(self, message: str, topic: str = "", gist: str = "") -> None:
        """`topic` and `gist` are as in `Note`."""
        self.log.notes.append(
            Note(f"{self.kind}: {message}", topic, gist and f"{self.kind}: {gist}")
        )

    def warn(self, message: str, only_for_cost: bool = False) -> None:
        warnings = self.log.cost_warnings if only_for_cost else self.log.warnings
        warnings.append(f"{self.sheet.source}: {message}.")

    def error(self, what: str, remedy: str, index: Any = None, column: str = "") -> RegionError:
        """An error at a data row, or else at the header."""
        row = self.top + self.sheet.first if index is None else self.row(index)
        where = self.sheet.source
        if row:
            where += f", row {row}"
        if column in self and self.title(column):
            where += f", column {self.title(column)}"
        return RegionError(f"{where}: {what}. {remedy}.")

    def lacks(self, column: str, other: str = "") -> RegionError:
        has = ", ".join(filter(None, self.header))
        remedy = f"Add one, or say which it is with {flag(column)}{other}"
        return self.error(f"no column {column} among: {has}", remedy)

    # A column as texts

    def cells(self, column: str) -> list[Any]:
        at, rows = self.position(column), self.sheet.rows
        self.sheet.refuse_unsaved(range(self.top, len(rows)), [at])
        return [row[at] if at < len(row) else "" for row in map(rows.__getitem__, self.body)]

    def texts_at(self, at: int) -> list[str]:
        return [self.sheet.text(row, at) for row in self.body]

    def coded(self, column: str, blank: bool = False) -> tuple[Codes, list[str]]:
        """Which of the column's distinct texts each row has, and those texts.

        An empty cell is an error, unless `blank` allows it.
        """
        codes, texts = self._encode(column)
        if not blank and "" in texts:
            remedy = "Fill it in, or delete the row if it is a total or a remark"
            index = np.argmax(codes == texts.index(""))
            raise self.error("the cell is empty", remedy, index, column)
        return codes, texts

    def _encode(self, column: str) -> tuple[Codes, list[str]]:
        at = self.position(column)
        if at not in self._coded:
            cells = self.cells(column)
            if not set(map(type, cells)) <= {str, int}:
                cells = list(map(as_text, cells))
            written, distinct = pd.factorize(np.array(cells, object))
            codes, tidied = pd.factorize(np.array(list(map(as_text, distinct)), object))
            self._coded[at] = as_codes(codes)[written], tidied.tolist()
        return self._coded[at]

    def distinct(self, column: str) -> list[str]:
        """The column's texts, each once, in the order in which they first come."""
        return self.coded(column)[1]

    def text(self, column: str, blank: bool = False) -> list[str]:
        codes, texts = self.coded(column, blank)
        return [texts[code] for code in codes.tolist()]

    def look_up(self, column: str, row_of: Mapping[str, int], where: str) -> Codes:
        """The row that each cell names, in another table."""
        codes, texts = self.coded(column)
        row_of = {plain(key): row for key, row in row_of.items()} | dict(row_of)
        rows = as_codes([row_of.get(text, row_of.get(plain(text), -1)) for text in texts])
        if (rows < 0).any():
            code = _most_likely_slip(texts, np.flatnonzero(rows < 0).tolist(), row_of.keys())
            what = f"unknown id {texts[code]!r}: it is not in {where}"
            remedy = _remedy_for_unknown(texts[code], row_of.keys())
            raise self.error(what, remedy, np.argmax(codes == code), column)
        return rows[codes]

    def unique(self, column: str, values: Sequence[Any], remedy: str) -> None:
        """Refuse the first of these values, one for each row, that has come before."""
        first: dict[Any, int] = {}
        for index, value in enumerate(values):
            if first.setdefault(value, index) != index:
                what = f"{value!r} is a duplicate of row {self.row(first[value])}"
                raise self.error(what, remedy, index, column)

    def refuse_totals(self, column: str) -> None:
        """Refuse a row that this column calls a total, and that is no place."""
        codes, texts = self.coded(column, blank=True)
        for code, text in enumerate(texts):
            if not TOTAL.fullmatch(text) or text in self.places:
                continue
            index = int(np.argmax(codes == code))
            could_be_a_place = text.casefold() == "sum"  # a real code, and a real name
            if not could_be_a_place or self._looks_like_a_total(index):
                raise self.error(f"{text!r} marks a totals row", "Delete it", index, column)

    def _looks_like_a_total(self, index: int) -> bool:
        """Whether a row is blank where all others are filled, or holds the sum of a column."""
        for at, header in enumerate(self.header):
            others = self.texts_at(at)
            own = others.pop(index)
            if not own and all(others):
                return True
            numbers = [readings(text).get(".", 0) for text in others]
            adds_up = np.isclose(readings(own).get(".", np.nan), sum(numbers), rtol=1e-3)
            is_an_amount = meaning("zones", header) not in (*DEGREES, *PLANE)
            if adds_up and is_an_amount and np.count_nonzero(numbers) > 1:
                return True
        return False

    # A column as numbers

    def numbers(
        self, column: str, blank: float | None = None, none: Set[str] = frozenset()
    ) -> Floats:
        """A column of numbers. `blank` stands for an empty cell, and for the words in `none`."""
        if column in self and states_multiple(self.title(column)):
            self.warn_of_multiple(self.title(column))
        values = self._read_numbers(column, none)

        empty = np.isnan(values)
        if blank is not None:
            values[empty] = blank
        elif empty.any():
            raise self._missing_numbers(column, np.flatnonzero(empty))
        try:
            check_numbers(self.kind, pd.Series(values, name=column, copy=False))
        except TableError as error:
            hint = ", or leave it blank for no route" if column == "km" else ""
            raise self.error(error.what, error.remedy + hint, error.row, column) from None
        return values

    def warn_of_multiple(self, text: str) -> None:
        what = f"{text!r} states a multiple, but the numbers are read as they stand"
        self.warn(f"{what}. Multiply them out, and take that out of the heading")

    def _blocks(self, column: str) -> Iterator[list[Any]]:
        """The column's cells, in lists that are short enough to hold in memory."""
        yield self.cells(column)

    def _read_numbers(self, column: str, none: Set[str]) -> Floats:
        """With NaN for an empty cell, and for the words in `none`."""
        values = np.empty(len(self))
        usual_mark = cache(lambda: self._decimal_mark(column))
        failed_lookups = []
        start = 0
        for cells in self._blocks(column):
            if str in map(type, cells):
                self.log.used.add("decimal")
            numbers = plain_numbers(cells, self.options.decimal)
            if numbers is None:
                words = _words_among(cells, none)
                failed_lookups += [start + cells.index(word) for word in words if "#" in word]
                cells = ["" if type(cell) is str and cell in words else cell for cell in cells]
                numbers = plain_numbers(cells, self.options.decimal)
            if numbers is None:
                numbers = self._one_by_one(column, cells, start, usual_mark)
            values[start : start + len(cells)] = numbers
            start += len(cells)

        if failed_lookups:
            what = "#N/A is read as no route, but a failed lookup leaves it too"
            remedy = "Give the distance, or leave the cell blank to confirm that there is none"
            self.log.warnings.append(str(self.error(what, remedy, min(failed_lookups), column)))
        return values

    def _decimal_mark(self, column: str) -> str:
        """The mark that the user gave, or else that this column or the others show.

        It is "" if they show none, and ".," if they show both.
        """
        if self.options.decimal:
            return self.options.decimal
        marks: set[str] = set()
        for cells in self._blocks(column):
            marks |= marks_shown(column, cells)
        if not marks:
            for other in NUMERIC & self.at.keys() - {column}:
                marks |= marks_shown(other, self.cells(other))
        return "".join(sorted(marks, reverse=True))

    def _one_by_one(
        self, column: str, cells: list[Any], start: int, usual_mark: Callable[[], str]
    ) -> Floats:
        """These cells, from the index `start`. 1,234 is read by the mark that `usual_mark()` gives."""
        values = np.full(len(cells), np.nan)
        read_text = cache(readings)
        for n, cell in enumerate(cells):
            by_mark = read_text(cell) if type(cell) is str else readings(cell)
            meanings = set(by_mark.values())
            if len(meanings) > 1:
                mark = usual_mark()
                if not mark and "." in cell and self.sheet.delimiter in self.POINT_DELIMITERS:
                    mark = "."
                if mark in by_mark:
                    meanings = {by_mark[mark]}

            if len(meanings) == 1:
                values[n] = meanings.pop()
            elif as_text(cell):
                raise self._not_a_number(column, start + n, as_text(cell), meanings)
        return values

    def _not_a_number(
        self, column: str, index: int, text: str, meanings: Set[float]
    ) -> RegionError:
        if meanings:
            what = f"{text!r} could be {min(meanings):g} or {max(meanings):g}"
            remedy = "Remove the thousands separators, or give the decimal mark (--decimal)"
        else:
            what = f"{text!r} is not a number"
            remedy = "Write a plain number, with no unit"
        return self.error(what, remedy, index, column)

    def _missing_numbers(self, column: str, empty: Codes) -> RegionError:
        rows = listed([str(self.row(index)) for index in empty])
        what = f"the number is missing in {counted(len(empty), 'row')} ({rows})"
        remedy = "Fill each in, or delete the row if it is a total or a remark"
        if column in ("demand", "tons"):
            remedy = "Fill each in, or give --blank-demand 0 if a blank or a dash means none"
        return self.error(what, remedy, empty[0], column)


ROW_ID, COLUMN_ID, CELL = range(3)  # the three columns of a `Matrix`, as `at` gives them


@dataclass(frozen=True, eq=False)
class Matrix(Table):
    """A matrix, read as a long table with an entry for each cell, one row after another."""

    columns: Sequence[int] = ()  # those of the sheet that hold its numbers
    down: Sequence[str] = ()  # an id for each of its rows
    across: Sequence[str] = ()  # and for each of its columns
    corner: str = ""  # the header above the rows' ids
    side: int = 0  # the column of the sheet that holds those ids
    by_position: bool = False  # the file lacks some ids, so the order of the tables gave them
    values: Floats = field(default_factory=lambda: np.empty((0, 0)))  # once they have been read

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

    def error(self, what: str, remedy: str, index: Any = None, column: str = "") -> RegionError:
        if self.at.get(column) == COLUMN_ID:  # these stand in the header
            return super().error(what, remedy)
        if index is not None and self.at.get(column) == CELL:
            what = f"under {self.across[index % len(self.across)]!r}, {what}"
        return super().error(what, remedy, index)

    def distinct(self, column: str) -> list[str]:
        return list(self.down if self.position(column) == ROW_ID else self.across)

    def _encode(self, column: str) -> tuple[Codes, list[str]]:
        height, width = len(self.down), len(self.across)
        if self.position(column) == ROW_ID:
            return as_codes(range(height)).repeat(width), list(self.down)
        return np.tile(as_codes(range(width)), height), list(self.across)

    def _read_numbers(self, column: str, none: Set[str]) -> Floats:
        rows = [self.sheet.rows[n] for n in self.body]
        if rows and self._point_is_decimal(column, rows[0]):
            values = packed_numbers(rows, self.columns)
            if values is not None:
                self.log.used.add("decimal")
                return values.ravel()
        return super()._read_numbers(column, none)

    def _point_is_decimal(self, column: str, first_row: Sequence[Any]) -> bool:
        """Whether that is sure, provided that no cell holds a comma."""
        if self.options.decimal:
            return self.options.decimal == "."
        if self.sheet.delimiter in self.POINT_DELIMITERS:
            return True
        return marks_shown(column, cells_at(first_row, self.columns)) == {"."}

    def _blocks(self, column: str) -> Iterator[list[Any]]:
        block: list[Any] = []
        for n in self.body:
            block += cells_at(self.sheet.rows[n], self.columns)
            if len(block) >= BLOCK:
                yield block
                block = []
        yield block


def rows_by_key(frame: pd.DataFrame) -> dict[str, int]:
    """The row that has each id, or else each name that is not shared."""
    named = frame["name"].drop_duplicates(keep=False)
    return {key: row for row, key in (*named.items(), *frame["id"].items())}


def _most_likely_slip(texts: list[str], unknown: list[int], keys: Set[str]) -> int:
    """Of the `unknown` texts, the first that is nearly a key, or else the first."""
    near = set(map(loosely, keys))
    return next((n for n in unknown if loosely(texts[n]) in near), unknown[0])


def _remedy_for_unknown(text: str, keys: Set[str]) -> str:
    remedy = "Correct it, or add it there"
    for key in keys:
        if loosely(key) == loosely(text):
            remedy = f"Did you mean {key!r}? Write it so"
        elif key.startswith(f"{text} ("):
            remedy = f"Several places have that name: write one such as {key!r}, or use ids"
    return remedy


def _words_among(cells: Sequence[Any], words: Set[str]) -> set[str]:
    """The cells that hold one of these words, perhaps with spaces around it."""
    texts = {cell for cell in cells if type(cell) is str}
    return {text for text in texts if text.strip() in words}

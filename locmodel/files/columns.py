"""One table of a region: its columns found by their headers, and read as text, numbers or yes and no."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any, SupportsIndex

import numpy as np
import pandas as pd

from ..checks import Floats, Ints, counted
from ..region import listed
from ..table_rules import TableError, check_numbers
from .layout import Layout, table_layout
from .reading import Reading
from .sheets import RegionError, Sheet
from .vocabulary.headers import HEADERS, flag, likely, meaning
from .vocabulary.numbers import at_once, readings
from .vocabulary.spelling import as_text, loosely, plain, squeeze
from .vocabulary.units import DAYS_IN, split_period, split_unit, stated_unit

NUMERIC = {"lat", "lon", "x_km", "y_km", "demand", "land_price", "transport_cost", "delivery_cost"}
NUMERIC |= {"tons", "km", "value", "capacity_t", "minimum_t"}
TOTAL = re.compile(r"((grand|sub)? ?totals?|sum|summe|gesamt|合計|総計|小計|計):?", re.IGNORECASE)
YES = dict.fromkeys(["1", "1.0", "true", "yes", "y", "はい", "○"], True)
YES |= dict.fromkeys(["0", "0.0", "false", "no", "n", "いいえ", "×"], False)
_TONNES = r"(in)?(t|tons?|tonnes?|トン)?((per|a)?(d|day|日|week|month|year|yr|y|a|annum|年|月))?"
# A header that states another unit is refused, unless the user names it.
_UNITS = {
    "demand": _TONNES,
    "tons": _TONNES,
    "land_price": "(yen|jpy|円)?(per)?m2(per|a)?(d|day|日)",
}


class Table:
    """A sheet's data rows under its header. Whatever is skipped or assumed goes into `notes`."""

    # With these delimiters a decimal comma is unlikely, so 1.234 is not a thousand and more.
    DECIMAL_POINT_DELIMITERS: tuple[str, ...] = (",", " ", "")

    def __init__(
        self, kind: str, sheet: Sheet, reading: Reading, layout: Layout | None = None
    ) -> None:
        self.kind, self.sheet, self.reading, self.notes = kind, sheet, reading, reading.notes
        self.layout = layout or table_layout(kind, sheet, reading)
        self.header = sheet.rows[self.layout.header_row]
        self.rows = [sheet.rows[n] for n in self.layout.rows]
        self.at: dict[str, int] = {}  # the position of each column that has a role
        self.chosen: set[str] = set()  # the columns that the user named
        self._coded: dict[str, tuple[Ints, list[str]]] = {}
        self.notes += sheet.notes
        self._find_columns()

    def _find_columns(self) -> None:
        roles, width = HEADERS[self.kind], len(self.header)
        for role, header in self.reading.columns:
            exact = [at for at, cell in enumerate(self.header) if as_text(cell) == header.strip()]
            alike = [at for at, cell in enumerate(self.header) if squeeze(cell) == squeeze(header)]
            if role in roles and alike:
                self.take(role, [*([self.at[role]] if role in self else []), *(exact or alike)])
                self.chosen.add(role)
                self.reading.used.add((role, header))
        for role in [role for role in roles if role not in self]:
            places = [at for at in self.spare if meaning(self.kind, self.header[at]) == role]
            exact = [at for at in places if squeeze(self.header[at]) == squeeze(role)]
            if places:
                self.take(role, exact or places)
                self._check_unit(role)
        for index, row in enumerate(self.rows):
            if len(row) > width and self.sheet.delimiter and any(map(as_text, row[width:])):
                raise self.error(
                    index, None, f"{len(row)} cells under {width} headers",
                    f"Put quotes round any value that holds {self.sheet.delimiter!r}, or add a header",
                )  # fmt: skip

    def _check_unit(self, column: str) -> None:
        header = self.title(column)
        unit = split_unit(header)[1]
        if column == "km" and unit and not (stated_unit(f"({unit})") or self.reading.distance_unit):
            raise self.error(None, None, f"{header!r} is in another unit", "Give --distance-unit")
        if unit and not re.fullmatch(_UNITS.get(column, ".*"), unit):
            remedy = f"Use t/day and yen/m²·day, or take it as it is with {flag(column, header)}"
            raise self.error(None, None, f"{header!r} is in another unit", remedy)

    def take(self, column: str, places: Sequence[int]) -> None:
        """Read the column from this place, if there is only one."""
        headers = [as_text(self.header[at]) for at in dict.fromkeys(places)]
        if len(headers) > 1:
            remedy = f"Choose one, as with {flag(column, headers[0])}"
            if len(set(headers)) == 1:
                remedy = "Rename or delete one"
            what = f"{' and '.join(map(repr, headers))} could each be {column}"
            raise self.error(None, None, what, remedy)
        self.at[column] = places[0]
        self._coded.pop(column, None)
        if column not in NUMERIC:
            self.refuse_totals(column)

    def refuse_totals(self, column: str) -> None:
        if text := next(filter(TOTAL.fullmatch, self.coded(column, blank=True)[1]), None):
            index = self.text(column, blank=True).index(text)
            raise self.error(index, column, f"{text!r} marks a totals row", "Delete it")

    def guesses(self, column: str) -> list[int]:
        return [at for at in self.spare if likely(column, self.header[at])]

    def guess(self, column: str) -> bool:
        """Whether the table has a column that it needs, if only under a likely header."""
        if column not in self and (places := self.guesses(column)):
            self.take(column, places)
            if column == "tons":  # demand may be in any unit, but flows are in tonnes
                self._check_unit(column)
        if column in ("demand", "tons") and column not in self:  # as in "Tonnes per year"
            bare = {at: split_period(self.header[at])[0] for at in self.spare}
            places = [
                a for a, h in bare.items() if likely(column, h) or meaning(self.kind, h) == column
            ]
            if places:
                self.take(column, places)
                self._check_unit(column)
        return column in self

    @property
    def spare(self) -> list[int]:
        return [at for at in range(len(self.header)) if at not in self.at.values()]

    @property
    def extra(self) -> dict[str, int]:
        return {as_text(self.header[at]): at for at in self.spare if as_text(self.header[at])}

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.at

    def title(self, column: str) -> str:
        return as_text(self.header[self.at[column]])

    def row(self, index: SupportsIndex) -> int:
        """The number of a data row, as a spreadsheet shows it."""
        return self.layout.rows[index] + self.sheet.first

    def error(
        self, index: SupportsIndex | None, column: str | None, what: str, remedy: str
    ) -> RegionError:
        """An error at a data row, or at the header if `index` is None."""
        row = self.layout.header_row if index is None else self.row(index) - self.sheet.first
        return self.sheet.error(
            row, f"{what}. {remedy}", self.title(column) if column in self.at else ""
        )

    def warn(self, message: str) -> None:
        self.reading.warnings.append(f"{self.sheet.source}: {message}.")

    def lacks(self, column: str, other: str = "") -> RegionError:
        has = ", ".join(filter(None, map(as_text, self.header)))
        remedy = f"Add one, or say which it is with {flag(column)}{other}"
        return self.error(None, None, f"no column {column} among: {has}", remedy)

    def cells(self, column: str | int) -> list[Any]:
        """A column, by its role or its position."""
        if isinstance(column, str) and column not in self:
            raise self.lacks(column)
        at = self.at[column] if isinstance(column, str) else column
        if isinstance(column, str):
            self.sheet.refuse_unsaved(range(self.layout.header_row, len(self.sheet.rows)), [at])
        return [row[at] if at < len(row) else "" for row in self.rows]

    def coded(self, column: str, blank: bool = False) -> tuple[Ints, list[str]]:
        """The column's distinct texts, and which of them each row has."""
        if column not in self._coded:
            cells = self.cells(column)
            if not set(map(type, cells)) <= {str, int}:
                cells = list(map(as_text, cells))
            written, distinct = pd.factorize(np.array(cells, object))
            codes, tidied = pd.factorize(np.array(list(map(as_text, distinct)), object))
            self._coded[column] = codes[written], tidied.tolist()
        codes, texts = self._coded[column]
        if not blank and "" in texts:
            remedy = "Fill it in, or delete the row if it is a total or a remark"
            raise self.error(
                np.argmax(codes == texts.index("")), column, "the cell is empty", remedy
            )
        return codes, texts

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
            raise self.error(index, column, f"unknown id {text!r}: it is not in {where}", remedy)
        return rows

    def unique(self, column: str, values: Sequence[Any], remedy: str) -> None:
        first: dict[Any, int] = {}
        for index, value in enumerate(values):
            if first.setdefault(value, index) != index:
                what = f"{value!r} is a duplicate of row {self.row(first[value])}"
                raise self.error(index, column, what, remedy)

    def yes_no(self, column: str) -> list[bool]:
        words = [unicodedata.normalize("NFKC", text).casefold() for text in self.text(column, True)]
        for index, word in enumerate(words):
            if word not in YES:
                raise self.error(index, column, f"{word!r} is not yes or no", "Write 1 or 0")
        return [YES[word] for word in words]

    def numbers(
        self, column: str, blank: float | None = None, cells: list[Any] | None = None
    ) -> Floats:
        """A column of numbers. `blank` stands for an empty cell, and `cells` for tidied ones."""
        cells = self.cells(column) if cells is None else cells
        if str in set(map(type, cells)):
            self.reading.used.add("decimal")
        values = at_once(cells, self.reading.decimal)
        if values is None:
            values = self._one_by_one(column, cells)
        empty = np.flatnonzero(np.isnan(values))
        if len(empty) and blank is None:
            rows = listed([str(self.row(index)) for index in empty])
            what = f"the number is missing in {counted(len(empty), 'row')} ({rows})"
            remedy = "Fill each in, or delete the row if it is a total or a remark"
            if column in ("demand", "tons"):
                remedy = "If a blank means none, give --blank-demand 0. If not, fill each in"
            raise self.error(empty[0], column, what, remedy)
        values[empty] = blank
        try:
            check_numbers(self.kind, pd.Series(values, name=column))
        except TableError as error:
            hint = ", or leave it blank for no route" if column == "km" else ""
            raise self.error(error.row, column, error.what, error.remedy + hint) from None
        return values

    def tons_a_day(self, column: str) -> Floats:
        """A column of demand, with the options `blank_demand` and `per` applied."""
        if column not in self:
            raise self.lacks(column)
        reading, header = self.reading, self.title(column)
        reading.used |= {"blank_demand", "per"}
        for index, row in enumerate(self.layout.rows if self.sheet.merged else ()):
            if (row, self.at[column]) in self.sheet.merged:
                what = "a merged cell could be each row's demand, or their sum"
                raise self.error(index, column, what, "Give each row its own")
        stated = split_period(header)[1]
        if reading.per and stated not in (None, reading.per):
            self.warn(f"{header!r} is read as tonnes a {reading.per}, as --per says. Check that")
        elif not reading.per and stated not in (None, "day"):
            self.warn(
                f"{header!r} looks like a {stated}'s freight, but is read as a day's. Give --per "
                f"{stated} (per={stated!r}) to convert it, or --per day to keep it"
            )
        if (days := DAYS_IN[reading.per or "day"]) != 1:
            self.notes.append(
                f"{self.kind}: {header!r} is for a {reading.per}, and divided by {days:.4g}"
            )
        return self.numbers(column, reading.blank_demand) / days

    def _one_by_one(self, column: str, cells: list[Any]) -> Floats:
        """1,234 is read by the decimal mark that the other cells show."""
        decimal, found = self.reading.decimal, _all_readings(cells)
        marks = {decimal} if decimal else _marks(column, found)
        if not marks:
            for other in NUMERIC & self.at.keys() - {column}:
                marks |= _marks(other, _all_readings(self.cells(other)))
        values = np.full(len(cells), np.nan)
        for index, each in enumerate(found):
            options = set(each.values())
            if len(options) > 1 and len(marks) == 1:
                options = {each[next(iter(marks))]}
            elif (
                len(options) > 1
                and not marks
                and self.sheet.delimiter in self.DECIMAL_POINT_DELIMITERS
            ):
                options = {each["."]} if "." in cells[index] else options
            if len(options) == 1:
                values[index] = options.pop()
            elif text := as_text(cells[index]):
                what, remedy = f"{text!r} is not a number", "Write a plain number, with no unit"
                if options:
                    what = f"{text!r} could be {min(options):g} or {max(options):g}"
                    remedy = "Remove the thousands separators, or give the decimal mark (--decimal)"
                raise self.error(index, column, what, remedy)
        return values


class Matrix(Table):
    """A matrix of distances, read as a long table: an entry for each cell, with the rows as `from`."""

    DECIMAL_POINT_DELIMITERS = (",", " ")

    def _find_columns(self) -> None:
        down, across = list(self.layout.down), list(self.layout.across)
        rows, columns = np.divmod(np.arange(len(self)), len(across))
        self._coded = {"from": (rows, down), "to": (columns, across)}
        for side, ids, step in (("from", down, len(across)), ("to", across, 1)):
            self.refuse_totals(side)
            if len(repeats := np.flatnonzero(pd.Index(ids).duplicated())):
                what = f"{ids[repeats[0]]!r} comes twice" if ids[repeats[0]] else "an id is missing"
                raise self.error(repeats[0] * step, side, what, "Give each place its own id")

    def __len__(self) -> int:
        return len(self.rows) * len(self.layout.columns)

    def title(self, column: str) -> str:
        return self.layout.corner

    def row(self, index: SupportsIndex) -> int:
        return super().row(int(index) // len(self.layout.columns))

    def cells(self, column: str | int) -> list[Any]:
        return [row[at] if at < len(row) else "" for row in self.rows for at in self.layout.columns]

    def error(
        self, index: SupportsIndex | None, column: str | None, what: str, remedy: str
    ) -> RegionError:
        if index is not None and column == "km":
            what = f"under {self.layout.across[int(index) % len(self.layout.across)]!r}, {what}"
        return super().error(None if column == "to" else index, None, what, remedy)


def _all_readings(cells: list[Any]) -> list[dict[str, float]]:
    texts = {text: readings(text) for text in {cell for cell in cells if type(cell) is str}}
    return [texts[cell] if type(cell) is str else readings(cell) for cell in cells]


def _marks(column: str, found: list[dict[str, float]]) -> set[str]:
    """The decimal marks that some cell shows beyond doubt."""
    if column in ("lat", "lon"):  # 35,681 degrees can only be 35.681
        found = [{m: value for m, value in each.items() if abs(value) <= 360} for each in found]
    return {mark for each in found if len(each) == 1 for mark in each}

"""One table of a region: its header found, and its columns read as text, numbers or yes and no."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property
from typing import Any, SupportsIndex

import numpy as np

from ..checks import Floats, counted
from .sheets import RegionError, Sheet, as_text, readings

_PLACE = {
    "id": "id code zoneid zonecode supplyid jiscode コード 市区町村コード 番号",
    "name": "name place placename zonename city town municipality 名前 名称 地名 市区町村 市区町村名",
    "lat": "lat latitude 緯度",
    "lon": "lon lng long longitude 経度",
    "x_km": "xkm",
    "y_km": "ykm",
}
# For each table and column, the headers that mean it, as `squeeze` leaves them; the best first.
HEADERS = {
    "zones": _PLACE | {
        "demand": "demand demandt demandtday tons tonnes 需要 需要量",
        "land_price": "landprice 地価",
        "candidate": "candidate 候補",
    },
    "supplies": _PLACE,
    "commodities": {
        "id": "id code commodity 品目",
        "name": "name 名称",
        "transport_cost": "transportcost transportrate",
        "delivery_cost": "deliverycost deliveryrate",
    },
    "flows": {
        "supply": "supply supplyid origin from",
        "zone": "zone zoneid destination to",
        "commodity": "commodity commodityid 品目",
        "tons": "tons tonnes tonsday",
    },
    "distances": {"from": "from origin", "to": "to destination", "km": "km distancekm distance 距離"},
    "settings": {"key": "key", "value": "value"},
}  # fmt: skip
NUMERIC = {"lat", "lon", "x_km", "y_km", "demand", "land_price", "transport_cost", "delivery_cost"}
NUMERIC |= {"tons", "km", "value"}
_MEANING = {
    kind: {header: column for column, headers in columns.items() for header in headers.split()}
    for kind, columns in HEADERS.items()
}
_TOTAL = re.compile(r"((grand|sub)? ?totals?|sum|summe|gesamt|合計|総計|小計|計):?", re.IGNORECASE)
_YES = dict.fromkeys(["1", "1.0", "true", "yes", "y", "はい", "○"], True)
_YES |= dict.fromkeys(["0", "0.0", "false", "no", "n", "いいえ", "×"], False)


def squeeze(cell: Any) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", as_text(cell)).casefold())


def _split_unit(cell: Any) -> tuple[str, str]:
    text = unicodedata.normalize("NFKC", as_text(cell))
    found = re.fullmatch(r"(.*?)[(\[](.*)[)\]]", text)
    return (squeeze(found[1]), squeeze(found[2])) if found else (squeeze(text), "")


def meaning(kind: str, cell: Any) -> str | None:
    """The column that a header names. A unit in brackets, as in "Demand (t/day)", may follow."""
    return _MEANING[kind].get(squeeze(cell)) or _MEANING[kind].get(_split_unit(cell)[0])


def known(kind: str, row: Sequence[Any]) -> int:
    return len({meaning(kind, cell) for cell in row} - {None})


_UNITS = {  # a header that states another unit is refused, since we convert nothing
    "demand": r"(t|tons?|tonnes?|トン)((per|a)?(d|day|日))?",
    "tons": r"(t|tons?|tonnes?|トン)?((per|a)?(d|day|日))?",
    "km": "km|kilomet(re|er)s?",
    "land_price": "(yen|jpy|円)?(per)?m2(per|a)?(d|day|日)",
}


class Table:
    """A sheet's data rows under its header. Whatever is skipped or assumed goes into `notes`."""

    def __init__(self, kind: str, sheet: Sheet, notes: list[str], decimal: str | None) -> None:
        self.kind, self.sheet, self.notes, self.decimal = kind, sheet, notes, decimal
        rows = [(n, row) for n, row in sheet.rows if any(map(as_text, row))]
        top = max(range(min(50, len(rows))), key=lambda r: known(kind, rows[r][1]), default=None)
        if top is None or not known(kind, rows[top][1]):
            raise RegionError(
                f"{sheet.source}: found no header row. Add one that names the columns, "
                f"from: {', '.join(HEADERS[kind])}."
            )
        (self.header_row, self.header), self.rows = rows[top], rows[top + 1 :]
        notes += sheet.notes
        if top:
            notes.append(f"{kind}: skipped {counted(top, 'title row')} above the header")
        self.at = self._find_columns()
        self.extra = {
            as_text(cell): at
            for at, cell in enumerate(self.header)
            if as_text(cell) and at not in self.at.values()
        }
        for index, (_, row) in enumerate(self.rows):
            if sheet.delimiter and any(map(as_text, row[len(self.header) :])):
                raise self.error(
                    index, None, f"{len(row)} cells under {len(self.header)} headers",
                    f"Put quotes round any value that holds {sheet.delimiter!r}, or add a header",
                )  # fmt: skip
            for column, at in self.at.items():
                if at < len(row) and _TOTAL.fullmatch(as_text(row[at])):
                    raise self.error(index, column, f"{row[at]!r} marks a totals row", "Delete it")

    def _find_columns(self) -> dict[str, int]:
        found = {}
        for column in HEADERS[self.kind]:
            places = [
                at for at, cell in enumerate(self.header) if meaning(self.kind, cell) == column
            ]
            exact = [at for at in places if squeeze(self.header[at]) == squeeze(column)]
            places = exact or places
            if len(places) > 1:
                both = " and ".join(repr(as_text(self.header[at])) for at in places)
                raise self.error(
                    None, None, f"{both} could each be {column}", "Rename or delete one"
                )
            if places:
                found[column] = places[0]
                header, unit = (
                    as_text(self.header[places[0]]),
                    _split_unit(self.header[places[0]])[1],
                )
                if unit and not re.fullmatch(_UNITS.get(column, ".*"), unit):
                    units = "t/day, km and yen/m²·day"
                    raise self.error(None, None, f"{header!r} is in another unit", f"Use {units}")
        return found

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.at

    def error(
        self, index: SupportsIndex | None, column: str | None, what: str, remedy: str
    ) -> RegionError:
        """An error at a data row, or at the header if `index` is None."""
        row = self.header_row if index is None else self.rows[index][0]
        where = f"{self.sheet.source}, row {row}" if row else self.sheet.source
        if column:
            where += f", column {as_text(self.header[self.at[column]])}"
        return RegionError(f"{where}: {what}. {remedy}.")

    def cells(self, column: str) -> list[Any]:
        at = self.at.get(column, self.extra.get(column))
        if at is None:
            has = ", ".join(filter(None, map(as_text, self.header)))
            raise self.error(None, None, f"no column {column} among: {has}", "Add or rename one")
        return [row[at] if at < len(row) else None for _, row in self.rows]

    def text(self, column: str, blank: bool = False) -> list[str]:
        values = [as_text(cell) for cell in self.cells(column)]
        if not blank and "" in values:
            remedy = "Fill it in, or delete the row if it is a total or a remark"
            raise self.error(values.index(""), column, "the cell is empty", remedy)
        return values

    def unique(self, column: str, values: Sequence[Any], remedy: str) -> None:
        first: dict[Any, int] = {}
        for index, value in enumerate(values):
            if first.setdefault(value, index) != index:
                what = f"{value!r} is a duplicate of row {self.rows[first[value]][0]}"
                raise self.error(index, column, what, remedy)

    def yes_no(self, column: str) -> list[bool]:
        words = [unicodedata.normalize("NFKC", text).casefold() for text in self.text(column, True)]
        for index, word in enumerate(words):
            if word not in _YES:
                raise self.error(index, column, f"{word!r} is not yes or no", "Write 1 or 0")
        return [_YES[word] for word in words]

    @cached_property
    def _readings(self) -> dict[str, list[dict[str, float]]]:
        return {c: [readings(cell) for cell in self.cells(c)] for c in self.at if c in NUMERIC}

    def _marks(self, columns: Sequence[str]) -> set[str]:
        """The decimal marks that some cell shows beyond doubt."""
        marks = set()
        for column in columns:
            for found in self._readings[column]:
                if column in ("lat", "lon"):  # 35,681 degrees can only be 35.681
                    found = {mark: value for mark, value in found.items() if abs(value) <= 360}
                if len(found) == 1:
                    marks |= set(found)
        return marks

    def numbers(self, column: str, signed: bool = False, blank: bool = False) -> Floats:
        """A column of numbers. 1,234 is read by the decimal mark that the other cells show."""
        cells = self.cells(column)
        marks = {self.decimal} if self.decimal else self._marks([column])
        marks = marks or self._marks(list(self._readings))
        values = np.full(len(cells), np.nan)
        for index, found in enumerate(self._readings[column]):
            if not found and blank and not as_text(cells[index]):
                continue
            options = set(found.values())
            if len(options) > 1 and len(marks) == 1:
                options = {found[next(iter(marks))]}
            elif len(options) > 1 and not marks and self.sheet.delimiter in ",":
                # With commas between the cells, a bare 1.234 has a decimal point.
                options = {found["."]} if "." in cells[index] else options
            value = min(options, default=math.nan)
            if len(options) == 1 and math.isfinite(value) and (signed or value >= 0):
                values[index] = value
                continue
            text, remedy = as_text(cells[index]), "Write a plain number, with no unit"
            what = f"{text!r} is not a number"
            if len(options) > 1:
                what = f"{text!r} could be {value:g} or {max(options):g}"
                remedy = "Remove the thousands separators, or give the decimal mark (--decimal)"
            elif not text:
                what, remedy = "the number is missing", "Fill it in, or delete a row of totals"
            elif value < 0:
                what, remedy = f"{text} is negative", "Write 0 or more"
            raise self.error(index, column, what, remedy)
        return values

"""A wide matrix of distances, read as if it were the long table: a row for each cell."""

from collections.abc import Collection, Sequence
from typing import Any, SupportsIndex

import numpy as np

from ..checks import counted
from .columns import Reading, Table
from .headers import meaning
from .numbers import readings
from .sheets import RegionError, Sheet, as_text


def distance_table(
    sheet: Sheet, reading: Reading, zones: list[str], sites: list[str], known: Collection[str]
) -> Table:
    """The sheet as a long table or as a matrix. `known` has every id and name of a place."""
    rows = [row for row in sheet.rows[:2000] if any(map(as_text, row))]
    for row in rows[:50]:
        roles = reading.known("distances", [c for c in row[:200] if as_text(c) not in known])
        certain = {meaning("distances", cell) for cell in row[:200]}
        if roles >= {"from", "to"} or certain >= {"from", "to"}:
            return Table("distances", sheet, reading)
    # We may not know a long table's headers. But it repeats ids down its side, and has none on top.
    side = [next(filter(None, map(as_text, row))) for row in rows]
    on_top = any(sum(as_text(cell) in known for cell in row) > 2 for row in rows[:1])
    if not rows or (not on_top and sum(key in known for key in side) > 1.5 * len(set(side))):
        return Table("distances", sheet, reading)
    return Matrix(_labelled(sheet, reading, zones, sites, known), reading, known)


def _labelled(
    sheet: Sheet, reading: Reading, zones: list[str], sites: list[str], known: Collection[str]
) -> Sheet:
    """The sheet with an id before each row and above each column."""
    if sheet.labels is None:
        rows = [row for row in sheet.rows if any(map(as_text, row))]
        bare = as_text(rows[0][0]) and all(readings(cell) for cell in rows[0] if as_text(cell))
        return (bare and _in_order(sheet, rows, reading, zones, sites)) or sheet

    # A DataFrame: its rows' ids are its index, or its first column, or else it has none.
    header, *body = sheet.rows
    index = sheet.labels
    if all(isinstance(row[0], str) and not readings(row[0]) for row in body):
        return sheet
    if index == list(range(len(body))):
        if list(header) == list(range(len(header))):
            if ordered := _in_order(sheet, body, reading, zones, sites):
                return ordered
            raise RegionError(
                f"{sheet.source}: a matrix of {len(body)} by {len(header)} with no ids does not fit "
                f"{counted(len(zones), 'zone')}. Label its rows and columns, or give the sites."
            )
        if as_text(header[0]) not in known and all(as_text(row[0]) in known for row in body):
            return sheet
        if len(header) == len(body) and "0" not in known:
            index = list(header)
    labelled = [[key, *row] for key, row in zip(["", *index], sheet.rows, strict=True)]
    return sheet._replace(rows=labelled)


def _in_order(
    sheet: Sheet, rows: list[Sequence[Any]], reading: Reading, zones: list[str], sites: list[str]
) -> Sheet | None:
    """A matrix with no ids takes those of the tables, if it has just their size."""
    sides = {"sites": sites or zones, "zones": zones}
    for down, across in (("sites", "zones"), ("zones", "sites")):
        if (len(rows), max(map(len, rows), default=0)) == (len(sides[down]), len(sides[across])):
            order = f"the {down}, and its columns the {across}" if sites else "the zones"
            reading.notes.append(
                f"distances: the matrix has no ids. Its rows are {order}, in order"
            )
            body = [[key, *row] for key, row in zip(sides[down], rows, strict=True)]
            return sheet._replace(rows=[["", *sides[across]], *body], first=0)
    return None


def _width(row: Sequence[Any]) -> int:
    return next((at for at in range(len(row), 0, -1) if as_text(row[at - 1])), 0)


class Matrix(Table):
    """Rows are `from`, and columns `to`."""

    def __init__(self, sheet: Sheet, reading: Reading, known: Collection[str]) -> None:
        self.known = known
        super().__init__("distances", sheet, reading)

    def _find_header(self, rows: list[Sequence[Any]]) -> int:
        full = max(2, max(map(_width, rows)) - 1)
        return next((n for n, row in enumerate(rows) if _width(row) >= full), 0)

    def _find_columns(self) -> None:
        self.columns = [0]  # until they are known, an error's index is a row
        widths = [_width(row) for row in self.rows]
        if as_text(self.header[0]) and widths and min(widths) == _width(self.header) + 1:
            self.header = ["", *self.header]  # R writes no corner
        width = _width(self.header)
        for index in [index for index, cells in enumerate(widths) if cells > width]:
            what = f"{widths[index]} cells under {width} headers"
            raise super().error(
                index, None, what, "Give each column an id, and quote decimal commas"
            )
        # Margins are left out, and so are columns that describe the row, such as its name.
        filled = [
            at
            for at in range(width)
            if any(map(as_text, (row[at] for row in self.rows if at < len(row))))
        ]
        left = min(filled, default=width)
        labels = list(map(as_text, self.header))
        self.columns = [
            at
            for at in range(left + 1, width)
            if (labels[at] in self.known or not meaning("zones", labels[at]))
            and (labels[at] or at in filled)
        ]
        if not self.columns:
            remedy = "Give columns from, to and km, or a matrix with ids along its top and its side"
            raise super().error(None, None, "found no distances", remedy)
        self.at = {"km": left}  # the corner, which may state the unit
        down, across = list(map(as_text, super().cells(left))), [labels[at] for at in self.columns]
        rows, columns = np.divmod(np.arange(len(self)), len(across))
        self._coded = {"from": (rows, down), "to": (columns, across)}
        for side, ids, step in (("from", down, len(across)), ("to", across, 1)):
            self.refuse_totals(side)
            seen: set[str] = set()
            for n, key in enumerate(ids):
                if key in seen:
                    raise self.error(
                        n * step, side, f"{key!r} comes twice", "Give each place its own id"
                    )
                seen.add(key)

    def __len__(self) -> int:
        return len(self.rows) * len(self.columns)

    def row(self, index: SupportsIndex) -> int:
        return super().row(int(index) // len(self.columns))

    def cells(self, column: str | int) -> list[Any]:
        padded = ([*row, *[""] * (len(self.header) - len(row))] for row in self.rows)
        return [row[at] for row in padded for at in self.columns]

    def error(
        self, index: SupportsIndex | None, column: str | None, what: str, remedy: str
    ) -> RegionError:
        if index is not None and column == "km":
            to = as_text(self.header[self.columns[int(index) % len(self.columns)]])
            what = f"under {to!r}, {what}"
        return super().error(None if column == "to" else index, None, what, remedy)

"""A wide matrix of distances, read as if it were the long table: a row for each cell."""

import re
from collections.abc import Collection, Sequence
from typing import Any, SupportsIndex

import numpy as np
import pandas as pd

from ..checks import counted
from ..region import listed
from .columns import Reading, Table
from .headers import likely, meaning, split_unit
from .numbers import NO_ROUTE, readings
from .sheets import RegionError, Sheet, as_text

_MARGINS = "min(imum)?|max(imum)?|mean|average|avg|median|supply|capacity|fixedcosts?"


def distance_table(
    sheet: Sheet, reading: Reading, zones: list[str], sites: list[str], known: Collection[str]
) -> Table:
    """The sheet as a long table or as a matrix. `known` has every id and name of a place."""
    rows = [row for row in sheet.rows[:2000] if any(map(as_text, row))]
    tall = len(rows) > len(zones) + len(sites) + 5
    for row in rows[:50]:
        roles = reading.known("distances", [c for c in row[:200] if as_text(c) not in known])
        certain = {meaning("distances", cell) for cell in row[:200]}
        # A matrix may have "zone" in its corner, and a site called "Depot".
        if certain >= {"from", "to"} or (len(roles) > 1 and ("km" in roles or tall)):
            return _with_both_ends(Table("distances", sheet, reading), known)
    # We may not know a long table's headers. But it repeats ids down its side, and has none on top.
    side = [next(filter(None, map(as_text, row))) for row in rows]
    on_top = any(sum(as_text(cell) in known for cell in row) > 2 for row in rows[:1])
    if not rows or (not on_top and tall and len(side) > 1.5 * len(set(side))):
        return Table("distances", sheet, reading)
    return Matrix(_labelled(sheet, reading, zones, sites, known), reading, known)


def _with_both_ends(table: Table, known: Collection[str]) -> Table:
    """One end of each trip may be headed as in the places' own table, such as GEOID or name."""
    missing = [end for end in ("from", "to") if not table.guess(end)]
    if len(missing) == 1:
        places = [
            at
            for header, at in table.extra.items()
            if any(likely(key, header) or meaning("zones", header) == key for key in ("id", "name"))
            and {*map(as_text, table.cells(at))} <= {*known}
        ]
        if places:
            table.take(missing[0], places)
            table.notes.append(f"distances: {table.title(missing[0])!r} is taken as {missing[0]}")
    return table


def _labelled(
    sheet: Sheet, reading: Reading, zones: list[str], sites: list[str], known: Collection[str]
) -> Sheet:
    """The sheet with an id before each row and above each column."""
    if sheet.labels is None:
        rows = [row for row in sheet.rows if any(map(as_text, row))]
        bare = as_text(rows[0][0]) and all(readings(cell) for cell in rows[0] if as_text(cell))
        if bare and (ordered := _in_order(sheet._replace(first=0), rows, reading, zones, sites)):
            return ordered
        sheet = _as_frame(sheet, rows, known)
        if sheet.labels is None:
            return sheet

    # A DataFrame: its rows' ids are its index, or its first column, or else it has none.
    header, *body = sheet.rows
    index, across = sheet.labels, list(map(as_text, header))
    if all(as_text(row[0]) not in NO_ROUTE | {""} and not readings(row[0]) for row in body):
        return sheet
    no_side, no_top = index == list(range(len(body))), across == _counted_off(len(header))
    are_ids = any(set(zones) == set(_counted_off(len(side))) for side in (body, header))
    if not index or (no_side and no_top and not are_ids):
        if ordered := _in_order(sheet, body, reading, zones, sites):
            return ordered
        raise RegionError(
            f"{sheet.source}: a matrix of {len(body)} by {len(header)} with no ids does not fit "
            f"{counted(len(zones), 'zone')}. Label its rows and columns, or give the sites."
        )
    if no_side and not no_top:
        if across[0] not in known and all(as_text(row[0]) in known for row in body):
            return sheet
        if "0" not in known and (down := _implied_rows(len(body), across, zones, sites)):
            reading.notes.append(f"distances: the rows have no ids, and are read as {listed(down)}")
            index = down
    labelled = [[key, *row] for key, row in zip(["", *index], sheet.rows, strict=True)]
    return sheet._replace(rows=labelled)


def _counted_off(count: int) -> list[str]:
    return list(map(str, range(count)))


def _as_frame(sheet: Sheet, rows: list[Sequence[Any]], known: Collection[str]) -> Sheet:
    """The DataFrame behind a file that pandas saved with its rows counted from 0, or with no index."""
    header, side = list(map(as_text, rows[0])), [as_text(row[0]) for row in rows[1:]]
    if not side or any(len(row) != len(header) for row in rows):
        return sheet
    if not header[0] and side == _counted_off(len(side)):
        return sheet._replace(rows=[row[1:] for row in rows], labels=list(range(len(side))))
    no_corner = header == _counted_off(len(header)) or {*header} <= {*known}
    if no_corner and not {*side} <= {*known}:
        return sheet._replace(rows=rows, labels=list(range(len(side))))
    return sheet


def _implied_rows(count: int, across: list[str], zones: list[str], sites: list[str]) -> list[str]:
    """The places down a matrix that has ids only along its top."""
    square = count == len(across)
    if square and (len(sites) != count or {*sites} == {*zones}):
        return across
    return next((ids for ids in (zones, sites) if len(ids) == count and {*ids} != {*across}), [])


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
            return sheet._replace(rows=[["", *sides[across]], *body])
    return None


def _width(row: Sequence[Any]) -> int:
    return next((at for at in range(len(row), 0, -1) if as_text(row[at - 1])), 0)


def _are_words(cells: list[str]) -> bool:
    return bool(set(cells) - NO_ROUTE) and not any(map(readings, cells))


class Matrix(Table):
    """Rows are `from`, and columns `to`."""

    POINTED = (",", " ")

    def __init__(self, sheet: Sheet, reading: Reading, known: Collection[str]) -> None:
        self.known = known
        super().__init__("distances", sheet, reading)

    def _find_header(self, rows: list[Sequence[Any]]) -> int:
        full = max(2, max(map(_width, rows)) - 1)
        return next((n for n, row in enumerate(rows) if _width(row) >= full), 0)

    def _find_columns(self) -> None:
        self.columns = [0]  # until they are known, an error's index is a row
        self._square_off()
        # A column with no number is a gap, or the ids, or else remarks on the rows.
        labels, first = list(map(as_text, self.header)), self.rows[:50]
        texts = [
            list(filter(None, (as_text(row[at]) for row in first))) for at in range(len(labels))
        ]
        words = [at for at, cells in enumerate(texts) if _are_words(cells)]
        filled = [at for at, cells in enumerate(texts) if cells]
        ids = [
            at
            for at in words
            if {*texts[at]} <= {*self.known} or meaning("zones", labels[at]) == "id"
        ]
        left = filled[0] if filled else 0
        if ids and not {*texts[left]} <= {*self.known} and not meaning("zones", labels[left]):
            left = ids[0]
        self.at = {"km": left}  # the corner, which may state the unit
        remarks = [
            at
            for at in self.spare
            if self._is_margin(labels[at])
            or (labels[at] not in self.known and (at in words or meaning("zones", labels[at])))
        ]
        if any(
            texts[at] != texts[left] and {*texts[at]} <= {*texts[left]}
            for at in set(remarks) & {*words}
        ):
            raise self.lacks("from", ", and likewise to and km")  # two columns of ids: it is long
        unused = [labels[at] for at in remarks]
        for index in reversed(range(len(self.rows))):
            if self._is_margin(label := as_text(self.rows[index][left])):
                unused.append(label)
                del self.rows[index], self.positions[index]
        if unused:
            self.notes.append(f"distances: not used: {', '.join(unused)}")
        columns = [at for at in self.spare if at not in remarks and (labels[at] or texts[at])]
        if not columns:
            remedy = "Give columns from, to and km, or a matrix with ids along its top and its side"
            raise self.error(None, None, "found no distances", remedy)
        self.columns = columns
        self._label([as_text(row[left]) for row in self.rows], [labels[at] for at in columns])

    def _is_margin(self, label: str) -> bool:
        """A row or a column of figures about the places, which would pass for one more site."""
        about = likely("demand", label) or re.fullmatch(_MARGINS, split_unit(label)[0])
        return bool(about) and label not in self.known

    def _square_off(self) -> None:
        """Give every row the header's width, and drop the footnotes."""
        widths = [_width(row) for row in self.rows]
        while widths and widths[-1] == 1 and as_text(self.rows[-1][0]) not in self.known:
            self.notes.append(f"distances: skipped row {self.row(len(widths) - 1)}, as a footnote")
            del widths[-1], self.rows[-1]
        if all(map(as_text, self.header)) and min(widths, default=0) == len(self.header) + 1:
            self.header = ["", *self.header]  # R writes no corner
        width = max(_width(self.header), *(n for n in widths if n <= len(self.header)), 1)
        for index in [index for index, cells in enumerate(widths) if cells > width]:
            what = f"{widths[index]} cells under {width} headers"
            raise self.error(index, None, what, "Give each column an id, and quote decimal commas")
        self.header = self.header[:width]
        self.rows = [(*row, *[""] * (width - len(row))) for row in self.rows]

    def _label(self, down: list[str], across: list[str]) -> None:
        rows, columns = np.divmod(np.arange(len(self)), len(across))
        self._coded = {"from": (rows, down), "to": (columns, across)}
        for side, ids, step in (("from", down, len(across)), ("to", across, 1)):
            self.refuse_totals(side)
            for n in np.flatnonzero(pd.Index(ids).duplicated()):
                what = f"{ids[n]!r} comes twice" if ids[n] else "an id is missing"
                raise self.error(n * step, side, what, "Give each place its own id")

    def __len__(self) -> int:
        return len(self.rows) * len(self.columns)

    def row(self, index: SupportsIndex) -> int:
        return super().row(int(index) // len(self.columns))

    def cells(self, column: str | int) -> list[Any]:
        return [row[at] for row in self.rows for at in self.columns]

    def error(
        self, index: SupportsIndex | None, column: str | None, what: str, remedy: str
    ) -> RegionError:
        if index is not None and column == "km":
            to = as_text(self.header[self.columns[int(index) % len(self.columns)]])
            what = f"under {to!r}, {what}"
        return super().error(None if column == "to" else index, None, what, remedy)

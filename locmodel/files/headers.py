"""From a `Sheet` to a `Table`: its header, its rows of data, and the roles that leave no doubt."""

import re
from collections.abc import Sequence, Set
from dataclasses import replace
from typing import TypeVar

from ..checks import counted
from ..region import listed
from .options import flag
from .sheet import RegionError
from .table import NUMERIC, Matrix, Table
from .vocabulary import (
    FOOTNOTE,
    HEADERS,
    MATRICES,
    OWN_UNITS,
    WKT,
    as_text,
    is_value,
    loosely,
    meaning,
    plain,
    split_unit,
    squeeze,
    stated_unit,
)

AnyTable = TypeVar("AnyTable", bound=Table)
_OTHER_FILES = (
    " A table of distances goes after --distances, and a benchmark file of OR-Library or TSPLIB "
    "is read by locmodel.read_instance, in Python."
)


def find_table(table: Table) -> Table:
    """The sheet under its header, with the roles that the user named or that the headers are sure of."""
    table = find_header(table)
    if table.sheet.shapes is None and table.kind != "settings":
        table = without_footnotes(table)
    table = _with_sure_roles(_with_chosen_roles(table))
    if table.sheet.delimiter:
        refuse_long_rows(table)
    return table


def find_header(table: Table) -> Table:
    """The table under the row that names the most columns. None of them has a role yet."""
    sheet = table.sheet
    if sheet.shapes is not None:
        return replace(table, body=range(1, len(sheet.rows)))
    filled = sheet.filled()
    scores = _header_scores(table, filled[:51], table.places)
    if not any(scores):  # the only header may be a place's id too, as ID is
        scores = _header_scores(table, filled[:51], frozenset())
    if not any(scores):
        sheet.refuse_unsaved()
        raise _no_header(table, filled)

    titles = scores.index(max(scores))
    top = filled[titles]
    if titles:
        table.note(f"skipped {counted(titles, 'title row')} above the header")
    if titles and scores[titles] == 1 and sheet.width(filled[titles - 1]) >= sheet.width(top):
        table.warn(
            f"row {top + sheet.first} is taken for the header, and the rows above it for "
            "titles. If the header is one of those, name a column of it with --column ROLE=HEADER"
        )
    return replace(table, top=top, body=filled[titles + 1 :])


def _header_scores(table: Table, filled: list[int], places: Set[str]) -> list[int]:
    """How many columns each of the first rows names, not counting these places."""
    rows = [table.sheet.rows[n][:200] for n in filled]
    has_shapes = [any(WKT.match(as_text(cell)) for cell in row) for row in rows]
    scores = []
    widest_words = 0  # the widest row so far that has no number, and so could be a header
    for n, row in enumerate(rows[:50]):
        cells = [cell for cell in row if as_text(cell) not in places]
        roles = table.options.roles(table.kind, cells)
        # A sure name counts twice, as data may hold a likely one.
        sure = {meaning(table.kind, cell) for cell in cells if not is_value(cell)} - {None}
        heads_shapes = has_shapes[n : n + 2] == [False, True]
        score = len(roles) + len(sure) + 2 * heads_shapes

        width = table.sheet.width(filled[n])
        if not any(map(is_value, row)):
            widest_words = max(widest_words, width)
        elif len(roles) == 1 and widest_words >= width:
            score = 0  # a row of data, under a header that we do not know
        scores.append(score)
    return scores


def _no_header(table: Table, filled: list[int]) -> RegionError:
    sheet = table.sheet
    aligned = [n for n in filled[:50] if re.search(r"\S {2,}\S.* {2,}\S", sheet.text(n, 0))]
    if len(aligned) > 1 and sheet.delimiter:
        return RegionError(
            f"{sheet.source}: its columns are aligned with spaces, which cannot be told from the "
            "spaces in a name. Open it in a spreadsheet as text of fixed width, and save it as CSV."
        )
    first = list(filter(None, sheet.texts(filled[0]))) if filled else ["nothing"]
    other_files = _OTHER_FILES if table.kind == "zones" else ""
    return RegionError(
        f"{sheet.source}: found no header row with a known name; it starts with {listed(first)}. "
        f"Name the columns, from: {', '.join(HEADERS[table.kind])}. "
        f"Or say which is which, with --column ROLE=HEADER.{other_files}"
    )


def without_footnotes(table: AnyTable) -> AnyTable:
    """The same table, with the remarks at its foot set aside."""
    count = len(table.body)
    while count and _is_footnote(table, table.body[count - 1]):
        count -= 1
        table.note(f"skipped row {table.body[count] + table.sheet.first}, as a footnote")
    if count == len(table.body):
        return table
    return replace(table, body=table.body[:count], asides=table.body[count:])


def _is_footnote(table: Table, row: int) -> bool:
    """It begins as in "Source: a survey". In a matrix, any lone text that is no place is one too."""
    first, *rest = filter(None, table.sheet.texts(row))
    if first in table.places:
        return False
    if FOOTNOTE.match(plain(first)):
        return True
    if rest:
        return False
    if isinstance(table, Matrix):
        return loosely(first) not in map(loosely, table.places)
    is_a_sentence = len(first.split()) > 3 or first.startswith(("*", "※"))
    return is_a_sentence and table.kind in MATRICES


def refuse_long_rows(table: Table) -> None:
    """No row may have more cells than the header."""
    sheet, width = table.sheet, len(table.header)
    for index, n in enumerate(table.body):
        if len(sheet.rows[n]) > width and sheet.width(n) > width:
            what = f"{sheet.width(n)} cells under {width} headers"
            remedy = f"Quote any value that holds {sheet.delimiter or ','!r}, or add a header"
            raise table.error(what, remedy, index)


def _with_chosen_roles(table: Table) -> Table:
    """Those that the user named with `--column`, where this table has the header."""
    for role, header in table.options.columns:
        exact = [at for at, text in enumerate(table.header) if text == header.strip()]
        alike = [at for at, text in enumerate(table.header) if squeeze(text) == squeeze(header)]
        if role in HEADERS[table.kind] and alike:
            named_before = [table.at[role]] if role in table else []
            table = replace(table, chosen=table.chosen | {role})
            table = take(table, role, named_before + (exact or alike))
            table.log.used.add((role, header))
    return table


def _with_sure_roles(table: Table) -> Table:
    """Of two headers that always mean one role, that which is the role's own name wins."""
    for role in HEADERS[table.kind]:
        sure = [at for at, text in table.spare.items() if meaning(table.kind, text) == role]
        if sure and role not in table:
            exact = [at for at in sure if squeeze(table.header[at]) == squeeze(role)]
            table = take(table, role, exact or sure)
            refuse_another_unit(table, role)
    return table


def take(table: Table, role: str, columns: Sequence[int]) -> Table:
    """The table with this role in this column. It is an error if there are several."""
    headers = [table.header[at] for at in dict.fromkeys(columns)]
    if len(headers) > 1:
        what = f"{' and '.join(map(repr, headers))} could each be {role}"
        if len(set(headers)) == 1:
            raise table.error(what, "Rename or delete one")
        raise table.error(what, f"Choose one, as with {flag(role, headers[0])}")
    table = replace(table, at={**table.at, role: columns[0]})
    if role not in NUMERIC:
        table.refuse_totals(role)
    return table


def refuse_another_unit(table: Table, role: str) -> None:
    """The header of this role may state, in brackets, only a unit that we read."""
    header = table.title(role)
    unit = split_unit(header)[1]
    if not unit:
        return
    what = f"{header!r} is in another unit"
    if role == "km" and not stated_unit(f"({unit})") and not table.options.distance_unit:
        raise table.error(what, "Give --distance-unit")
    if not re.fullmatch(OWN_UNITS.get(role, ".*"), unit):
        remedy = f"Use t/day and yen/m²·day, or take it as it is with {flag(role, header)}"
        raise table.error(what, remedy)

"""Whether a sheet of distances or flows is a long table or a matrix."""

from ..sheet import Sheet, first_text
from ..table import Table
from ..vocabulary import likely, meaning, readings
from .known import Known
from .statements import ends_named


def distances_are_long(table: Table, known: Known) -> bool:
    """A long table of distances has headers for its columns, or else repeats ids down its side."""
    sheet = table.sheet
    rows = sheet.head(2000)
    if not rows:
        return True
    tall = len(rows) > len(known.zones) + len(known.sites) + 5
    for n in rows[:50]:
        if _names_both_sides(sheet, n):
            return False
        headers = _possible_headers(sheet, n, known)
        if {meaning("distances", text) for text in headers} >= {"from", "to"}:
            return True
        # A matrix may have "zone" in its corner, and a site called "Depot".
        roles = table.options.roles("distances", headers)
        if len(roles) > 1 and ("km" in roles or tall):
            return True
        if roles >= {"from", "to"} and len(_columns_of_places(sheet, n, known)) > 1:
            return True

    side = [first_text(sheet.rows[n]) for n in rows]
    ids_on_top = sum(text in known.keys for text in sheet.texts(rows[0])) > 2
    return tall and not ids_on_top and len(side) > 1.5 * len(set(side))


def flows_are_a_matrix(table: Table, known: Known) -> bool:
    """A matrix of flows has no headers for a long table's columns, and has places along its top."""
    sheet = table.sheet
    rows = sheet.head(50)
    for n in rows:
        if _names_both_sides(sheet, n):
            return True
        headers = _possible_headers(sheet, n, known)
        heads_a_matrix = known.count_among(sheet.texts(n)[1:]) > 1
        if len(table.options.roles("flows", headers)) > 1 and not heads_a_matrix:
            return False

    filled = [list(filter(None, sheet.texts(n))) for n in rows]
    least_width = max(2, max(map(len, filled), default=0) - 1)  # the top row may lack its corner
    wide = [texts for texts in filled if len(texts) >= least_width]
    if not wide:
        return False
    # A title may be as wide as a small matrix, so the next rows could be its top too.
    tops = [wide[0], *(texts for texts in wide[1:3] if texts[0] not in known.keys)]
    if any(2 * known.count_among(top[1:]) >= len(top) - 1 for top in tops):
        return True
    return _has_origins_on_top(table, wide, known)


def has_only_numbers(sheet: Sheet) -> bool:
    """Whether it begins with two rows that hold nothing but numbers."""
    rows = [list(filter(None, sheet.texts(n))) for n in sheet.head(2)]
    return len(rows) == 2 and all(readings(text) for row in rows for text in row)


def _names_both_sides(sheet: Sheet, row: int) -> bool:
    """Whether the row is only "Origin, Destination" or the reverse, above a matrix's blank corner."""
    filled = {at: text for at, text in enumerate(sheet.texts(row)) if text}
    if len(filled) != 2 or row + 1 == len(sheet.rows):
        return False
    return all(map(ends_named, filled.values())) and not sheet.text(row + 1, min(filled))


def _possible_headers(sheet: Sheet, row: int, known: Known) -> list[str]:
    """The row's texts, less the places. But TO above a column of places is a header, not Torino."""
    over_places = _columns_of_places(sheet, row, known)
    below = sheet.texts(row + 1) if row + 1 < len(sheet.rows) else []
    headers = []
    for at, text in enumerate(sheet.texts(row)[:200]):
        if text in known.keys and at not in over_places:
            continue
        if at < len(below) and _is_a_site(text, below[at], known):
            continue
        headers.append(text)
    return headers


def _columns_of_places(sheet: Sheet, row: int, known: Known) -> set[int]:
    """The columns in which the next row has a place, unless this row is itself a place's."""
    first = first_text(sheet.rows[row])
    if row + 1 == len(sheet.rows) or (first in known.keys and not meaning("distances", first)):
        return set()
    below = sheet.texts(row + 1)[:200]
    return {at for at, text in enumerate(below) if text in known.keys and not readings(text)}


def _is_a_site(text: str, below: str, known: Known) -> bool:
    """A word such as TO or Hub heads no column of ids, if it stands above a fraction that is no zone."""
    is_like_an_end = likely("from", text) or likely("to", text)
    if not is_like_an_end or not known.zones or below in known.keys:
        return False
    numbers = readings(below).values()
    return bool(numbers) and not any(number.is_integer() for number in numbers)


def _has_origins_on_top(table: Table, rows: list[list[str]], known: Known) -> bool:
    """Whether the zones run down the side, under several origins that no table lists."""
    top, *body = rows
    side = [texts[0] for texts in body]
    zones_down_the_side = len(set(side)) == len(side) and 2 * known.count_among(side) > len(side)
    several_columns = all(len(texts) > 2 for texts in body)
    names_a_column = likely("zone", top[0]) or "tons" in table.options.roles("flows", top)
    return zones_down_the_side and several_columns and not names_a_column

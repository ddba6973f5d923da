"""Where a matrix's ids and its numbers are. No number is read here."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..headers import refuse_long_rows, without_footnotes
from ..rows import cells_at, with_label
from ..sheet import Sheet
from ..table import Matrix, Table
from ..vocabulary import DASHES, NO_ROUTE, as_text, likely, loosely, meaning, readings
from .known import Known
from .margins import SPOILT_NUMBER, Line, are_words, counts_from, is_margin, without_remarks
from .statements import ends_named


def find_matrix(table: Table, known: Known) -> Matrix:
    """The matrix, with the ids that the sheet gives it. `labelling.label` adds any that it lacks."""
    sheet = _with_index(table.sheet)
    rows = range(len(sheet.rows)) if sheet.bare else sheet.filled()
    columns = range(max((len(sheet.rows[n]) for n in rows), default=0))
    whole = Matrix(
        table.kind,
        sheet,
        table.options,
        table.log,
        top=-sheet.first,
        body=rows,
        places=known.keys,
        columns=columns,
    )
    if sheet.bare or _has_no_ids(whole, known):
        sheet.refuse_unsaved()
        return whole
    return _with_ids(_without_captions(whole, known), known)


def _with_index(sheet: Sheet) -> Sheet:
    """A DataFrame is read as the file that pandas would save, unless a column has its ids."""
    if not sheet.labels or are_words([as_text(row[0]) for row in sheet.rows[1:]]):
        return sheet
    index = ["", *sheet.labels]
    rows = [with_label(label, row) for label, row in zip(index, sheet.rows, strict=True)]
    return sheet._replace(rows=rows)


def _has_no_ids(whole: Matrix, known: Known) -> bool:
    """Whether it begins with numbers, and has the size of the tables of places."""
    corner, *rest = whole.sheet.texts(whole.body[0])
    numbers = all(readings(cell) or cell in NO_ROUTE or not cell for cell in [corner, *rest])
    numeric_ids = not corner and (set(rest) <= known.keys or is_counter(rest))
    return numbers and not numeric_ids and fits(whole, known)


def fits(matrix: Matrix, known: Known) -> bool:
    """Whether one side is as long as the table of zones, and the other as that of the sites."""
    size = len(known.zones), len(known.sites or known.zones)
    return matrix.shape in (size, size[::-1])


def unlabelled_size(sheet: Sheet) -> int:
    """The number of places, if the sheet is a square of numbers with no ids. Otherwise 0."""
    rows = sheet.filled()
    first = sheet.texts(rows[0]) if rows else []
    all_numbers = all(map(readings, first)) and not is_counter(first)
    is_square = len(rows) == len(first)
    return len(rows) if is_square and (sheet.bare or all_numbers) else 0


def is_counter(labels: Sequence[str]) -> bool:
    """Whether a program numbered these columns: 0, 1, 2 as pandas does, or V1, V2, V3 as R does."""
    if not labels:
        return False
    marked = [re.sub(r"(?i)^(x|v|var|col|column)[ _.]?(?=\d)", "#", label) for label in labels]
    return counts_from(0, marked) or marked == [f"#{n + 1}" for n in range(len(labels))]


# The header, and the rows under it


def _without_captions(whole: Matrix, known: Known) -> Matrix:
    """Without its titles, footnotes and empty columns. The rows' ids are still among its `columns`."""
    top = _top_row(whole, known)
    matrix = without_footnotes(replace(whole, top=top, body=[n for n in whole.body if n > top]))
    while matrix.body and _continues_the_header(matrix, known):
        matrix = replace(matrix, body=matrix.body[1:], asides=[*matrix.asides, matrix.body[0]])
    matrix = _with_a_corner(matrix)
    sheet = matrix.sheet
    refuse_long_rows(Table(matrix.kind, sheet, matrix.options, matrix.log, top, matrix.body))

    columns = [at for at, text in enumerate(matrix.header) if text or any(matrix.texts_at(at))]
    sheet.refuse_unsaved([top])
    sheet.refuse_unsaved(range(top, len(sheet.rows)), columns[:1])
    return replace(matrix, columns=columns)


def _top_row(whole: Matrix, known: Known) -> int:
    """The row of the columns' ids: the first that has places along it, or else the first wide one."""
    sheet, rows = whole.sheet, whole.body[:50]
    widest = max(map(sheet.width, rows))
    first_wide = next((n for n in rows if _spans(sheet, n, widest)), rows[0])

    for n in rows[:10]:
        first, *labels = filter(None, sheet.texts(n))
        has_numbers = n >= first_wide and any(map(readings, labels))
        if has_numbers and first in known.keys:  # the data have begun
            break
        heads_places = 2 * known.count_among(labels) >= len(labels) > 0
        if heads_places and (n >= first_wide or len(labels) > 1):
            return n
        if has_numbers:
            break
    return first_wide


def _spans(sheet: Sheet, row: int, widest: int) -> bool:
    """Whether a row is wide enough to be the header, which may lack its corner or its last cell."""
    filled, width = list(filter(None, sheet.texts(row))), sheet.width(row)
    is_only_a_heading = width < widest and (len(filled) == 1 or all(map(ends_named, filled)))
    return width >= max(2, widest - 1) and not is_only_a_heading


def _continues_the_header(matrix: Matrix, known: Known) -> bool:
    """Whether its first row is no place's, and holds only the word "origin", units or more names."""
    texts = matrix.sheet.texts(matrix.body[0])
    filled = list(filter(None, texts))
    if any(readings(text) or text in NO_ROUTE | DASHES for text in filled):
        return False
    if len(filled) == 1:
        return filled[0] not in known.keys and bool(ends_named(filled[0]))
    has_an_id = texts[0] in known.keys or any(map(SPOILT_NUMBER.fullmatch, filled))
    return not has_an_id and len(filled) > 2


def _with_a_corner(matrix: Matrix) -> Matrix:
    """R writes no corner, so that its header is one cell short."""
    sheet, top = matrix.sheet, matrix.top
    header = matrix.header
    if not all(header) or not matrix.body or sheet.width(matrix.body[0]) <= len(header):
        return matrix
    if min(map(sheet.width, matrix.body)) != len(header) + 1:
        return matrix
    rows = [*sheet.rows[:top], ["", *sheet.rows[top]], *sheet.rows[top + 1 :]]
    return replace(matrix, sheet=sheet._replace(rows=rows))


# The column of the rows' ids


def _with_ids(body: Matrix, known: Known) -> Matrix:
    """Take the rows' ids out of the body, and then its remarks and its margins."""
    every = _lines_of(body)
    has_row_numbers = not every[0].label and counts_from(0, every[0].texts)  # as pandas saves it
    lines = every[1:] if has_row_numbers and len(every) > 1 else every

    side = _id_column(body, lines, known)
    if side is None and not has_row_numbers and not _begins_with_distances(body, every, known):
        side = lines[0]
    if side is None:
        return _with_no_side(without_remarks(body, lines, known), has_row_numbers, known)

    lines = [line for line in lines if line is not side]
    if _lost_its_top_row(side, lines, known):
        raise body.error("this row holds distances", "Add a row above it, with the columns' ids")
    if any(_is_other_end(line, side) for line in lines if line.label not in known.keys):
        what = f"no column from among: {', '.join(line.label for line in every)}"
        raise body.error(what, "Give --column from=HEADER, and likewise to and km")
    body = replace(body, down=side.texts, corner=_corner(body, side, lines), side=side.at)
    return without_remarks(body, lines, known)


def _lines_of(body: Matrix) -> list[Line]:
    """Its columns. Texts are read for the first two, and for any other that has words but no number."""
    rows = [body.sheet.rows[n] for n in body.body]
    numberless, worded = list(body.columns[2:]), set()
    for row in rows:
        texts = dict(zip(numberless, map(as_text, cells_at(row, numberless)), strict=True))
        numberless = [at for at, text in texts.items() if not text or not readings(text)]
        worded |= {at for at in numberless if texts[at] and texts[at] not in NO_ROUTE}

    read = sorted({*body.columns[:2], *worded.intersection(numberless)})
    texts_at: dict[int, list[str]] = {at: [] for at in body.columns}
    for row in rows:
        for at, cell in zip(read, cells_at(row, read), strict=True):
            texts_at[at].append(as_text(cell))
    header = body.header
    return [Line(at, header[at], texts_at[at]) for at in body.columns]


def _corner(body: Matrix, side: Line, others: list[Line]) -> str:
    """The heading of the rows: that above their ids, unless one beside or below it names an end.

    In a header of two rows the lower counts, as the upper is the columns'.
    """
    columns = [side.at, *(line.at for line in others if are_words(line.texts))]
    second_rows = [n for n in body.asides if body.body and n < body.body[0]]
    for n in [*reversed(second_rows), body.top]:
        for at in columns:
            text = body.sheet.text(n, at)
            if text not in body.places and ends_named(text):
                return text
    return side.label


def _id_column(body: Matrix, lines: list[Line], known: Known) -> Line | None:
    """The column that clearly holds the rows' ids: the first, unless only a later one does."""
    first, labels = lines[0], [line.label for line in lines]
    all_differ = len(set(first.texts) - {""}) == len(first.texts)
    may_be_ids = first.label not in known.keys or all_differ
    if _names_places(first, known.keys) and may_be_ids and not is_counter(labels):
        return first

    keys = known.keys if known.zones else set(labels)  # with no zones, only its top can vouch
    of_words = [line for line in lines if are_words(line.texts)]
    later = [c for c in of_words if _names_places(c, keys) or meaning("zones", c.label) == "id"]
    if first not in of_words and is_margin(first.label, body):
        later += [line for line in of_words if not line.label]
    if later and not meaning("zones", first.label):
        return later[0]

    if first not in of_words:
        return None
    holds_spoilt_numbers = first.label and SPOILT_NUMBER.fullmatch(first.texts[0])
    return None if holds_spoilt_numbers else first


def _names_places(line: Line, keys: set[str]) -> bool:
    return any(line.texts) and set(line.texts) - {""} <= keys


def _begins_with_distances(body: Matrix, lines: list[Line], known: Known) -> bool:
    """Whether a first column of numbers holds distances like the others, and not ids."""
    labels = [line.label for line in lines]
    corner, side = labels[0], lines[0].texts
    all_are_places = set(labels) <= known.keys and len(set(labels)) == len(labels)
    if is_counter(labels) or all_are_places:
        return True

    # Otherwise it is so only where neither side names a zone, and there is a row for each.
    near_misses = set(map(loosely, side)) & set(map(loosely, known.zone_keys))
    names_zones = set(labels) & known.keys or 2 * len(near_misses) > len(side)
    heads_ids = meaning("zones", corner) or likely("id", corner) or likely("to", corner)
    if names_zones or heads_ids or not corner or len(side) != len(known.zones):
        return False

    could_be_ids = all(map(str.isdigit, side)) and len(set(side)) == len(side)
    if could_be_ids and body.options.rows != "zones":
        body.warn(
            f"the numbers under {corner!r} are no zone's ids, so they are read as the distances "
            "from a site of that name. Confirm that with --rows zones"
        )
    return True


def _with_no_side(matrix: Matrix, has_row_numbers: bool, known: Known) -> Matrix:
    """Rows with no ids are the places 0, 1, 2, if that is how the zones are numbered."""
    from_0 = [str(n) for n in range(len(matrix.body))]
    if counts_from(0, matrix.across):
        zones_count_from_0 = set(known.zones) in (set(matrix.across), set(from_0))
    else:
        zones_count_from_0 = has_row_numbers and "0" in known.keys
    return replace(matrix, down=from_0) if zones_count_from_0 else matrix


def _lost_its_top_row(side: Line, lines: list[Line], known: Known) -> bool:
    """Whether the top row is like the others: one more place, and then numbers."""
    labels = {line.label for line in lines}
    numbers = all(map(readings, labels)) and not labels & known.keys
    return numbers and side.label in known.keys - set(side.texts)


def _is_other_end(line: Line, side: Line) -> bool:
    """The side's ids in another order, as in a long table whose headers we do not know."""
    return are_words(line.texts) and set(line.texts) <= set(side.texts) and line.texts != side.texts

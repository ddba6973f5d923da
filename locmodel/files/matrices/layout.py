"""Whether a sheet is a matrix, and where its ids and its numbers are. No number is read here."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from ..columns import without_long_rows
from ..table import NO_FIXED_COST, Matrix, Sheet, Table
from ..vocabulary import (
    FIXED_COST,
    MARGIN,
    NO_ROUTE,
    REMARKS,
    TOTAL,
    as_text,
    likely,
    loosely,
    meaning,
    readings,
    split_unit,
    squeeze,
)


class _Line(NamedTuple):
    """A column of a matrix. Its `texts` are read only if it may not hold numbers."""

    at: int
    label: str
    texts: list[str]


class Known(NamedTuple):
    """It is empty where the zones are to be taken from the distances."""

    zones: list[str]  # their ids, in order
    sites: list[str]  # likewise, if a table lists them
    zone_keys: set[str]  # every id and name of a zone
    keys: set[str]  # every id and name of a zone, site or supply point
    frames: Mapping[str, pd.DataFrame] = {}


def known_places(frames: Mapping[str, pd.DataFrame]) -> Known:
    """`frames` are those of the zones, sites and supplies that there are."""
    ids = {kind: frame["id"].tolist() for kind, frame in frames.items()}
    zones, sites = ids.get("zones", []), ids.get("sites", [])
    keys = {k: {key for column in keys_of(frame) for key in column} for k, frame in frames.items()}
    return Known(zones, sites, keys.get("zones", set()), set().union(*keys.values()), frames)


def keys_of(places: pd.DataFrame) -> list[list[str]]:
    """The columns by which another table could name these places, the id first."""
    columns = [c for c in places if c in ("id", "name") or likely("id", c) or likely("name", c)]
    return [list(map(str, places[c])) for c in columns if c != "demand" and places[c].is_unique]


_SPOILT_NUMBER = re.compile(r"#.+|\d[\d.,]* ?[^\W\d]+\.?")  # such as #REF! or 5 km


def is_long(table: Table, known: Known) -> bool:
    """A long table of distances has headers for its columns, or else repeats ids down its side."""
    rows = [row for row in table.sheet.rows[:2000] if any(map(as_text, row))]
    tall = len(rows) > len(known.zones) + len(known.sites) + 5
    for row in (row[:200] for row in rows[:50]):
        # A matrix may have "zone" in its corner, and a site called "Depot".
        roles = table.options.roles(table.kind, [c for c in row if as_text(c) not in known.keys])
        sure = {meaning("distances", cell) for cell in row}
        if sure >= {"from", "to"} or (len(roles) > 1 and ("km" in roles or tall)):
            return True
    side = [next(filter(None, map(as_text, row))) for row in rows]
    ids_on_top = any(sum(as_text(cell) in known.keys for cell in row) > 2 for row in rows[:1])
    return not rows or (tall and not ids_on_top and len(side) > 1.5 * len(set(side)))


def has_ids_on_top(table: Table, known: Known) -> bool:
    """Whether flows come as a matrix: the first wide row names places, as in "origin,A,B,Total"."""
    rows = [[*filter(None, map(as_text, row))] for row in table.sheet.rows[:50]]
    top = next((row for row in rows if len(row) >= max(2, max(map(len, rows)) - 1)), [])
    named = [row for row in rows if len(table.options.roles("flows", row)) > 1]
    return not named and 2 * sum(text in known.keys for text in top[1:]) >= len(top) - 1 > 0


def find_matrix(table: Table, known: Known) -> Matrix:
    """The matrix, with the ids that the sheet gives it. `sides.label` adds any that it lacks."""
    sheet = table.sheet
    if sheet.labels and not _are_words([as_text(row[0]) for row in sheet.rows[1:]]):
        index = ["", *sheet.labels]  # a DataFrame is read as the file that pandas would save
        sheet = sheet._replace(rows=[[k, *row] for k, row in zip(index, sheet.rows, strict=True)])
    rows = range(len(sheet.rows)) if sheet.bare else sheet.filled()
    columns = range(max((len(sheet.rows[n]) for n in rows), default=0))
    whole = Matrix(table.kind, sheet, table.options, table.log, -sheet.first, rows, columns=columns)
    if not sheet.bare and not _has_no_ids(whole, known):
        return _with_ids(_without_titles(whole, known), known)
    sheet.refuse_unsaved()
    return whole


def _has_no_ids(whole: Matrix, known: Known) -> bool:
    """Whether it begins with numbers, and has the size of the tables of places."""
    cells = list(map(as_text, whole.sheet.rows[whole.body[0]]))
    numbers = all(readings(cell) or cell in NO_ROUTE or not cell for cell in cells)
    ids = not cells[0] and ({*cells[1:]} <= known.keys or is_counter(cells[1:]))
    return numbers and not ids and fits(whole, known)


def fits(matrix: Matrix, known: Known) -> bool:
    """Whether one side is as long as the table of zones, and the other as that of the sites."""
    size = len(known.zones), len(known.sites or known.zones)
    return matrix.shape in (size, size[::-1])


def unlabelled_size(sheet: Sheet) -> int:
    """The number of places, if the sheet is a square of numbers with no ids. Otherwise 0."""
    rows = sheet.filled()
    first = list(map(as_text, sheet.rows[rows[0]])) if rows else []
    all_numbers = all(map(readings, first)) and not is_counter(first)
    return len(rows) if len(rows) == len(first) and (sheet.bare or all_numbers) else 0


def is_counter(labels: Sequence[str]) -> bool:
    """Whether a program numbered these columns: 0, 1, 2 as pandas does, or V1, V2, V3 as R does."""
    named = [re.sub(r"(?i)^(x|v|var|col|column)[ _.]?(?=\d)", "#", label) for label in labels]
    count = range(len(labels))
    return bool(named) and named in ([str(n) for n in count], [f"#{n + 1}" for n in count])


def _are_words(cells: Sequence[str]) -> bool:
    return not any(map(readings, cells)) and bool({*cells} - NO_ROUTE - {""})


def _without_titles(whole: Matrix, known: Known) -> Matrix:
    """Nor footnotes, nor empty columns. The rows' ids are still among its `columns`."""
    sheet, widths = whole.sheet, {n: whole.sheet.width(n) for n in whole.body}
    full = max(2, max([*widths.values()][:50]) - 1)  # the top row may lack its corner
    top = next((n for n in whole.body if widths[n] >= full), whole.body[0])
    rows, header = [n for n in whole.body if n > top], sheet.rows[top]
    while rows and widths[rows[-1]] == 1 and sheet.text(rows[-1], 0) not in known.keys:
        whole.note(f"skipped row {rows.pop() + sheet.first}, as a footnote")
    narrowest = min((widths[n] for n in rows), default=0)
    if all(map(as_text, header)) and narrowest == len(header) + 1:  # R writes no corner
        header = ["", *header]
        sheet = sheet._replace(rows=[*sheet.rows[:top], header, *sheet.rows[top + 1 :]])
    without_long_rows(Table(whole.kind, sheet, whole.options, whole.log, top, rows))
    columns = [at for at in range(len(header)) if any(sheet.text(n, at) for n in [top, *rows])]
    sheet.refuse_unsaved([top])
    sheet.refuse_unsaved(range(top, len(sheet.rows)), columns[:1])
    return replace(whole, sheet=sheet, top=top, body=rows, columns=columns)


def _with_ids(body: Matrix, known: Known) -> Matrix:
    """Take the rows' ids out of the body, and then its remarks and its margins."""
    text, top, first_row = body.sheet.text, body.header, [*body.body, body.top][0]
    read = {*body.columns[:2], *(at for at in body.columns if not readings(text(first_row, at)))}
    every = [_Line(c, top[c], body.texts_at(c) if c in read else []) for c in body.columns]
    indexed = not every[0].label and _counts_from(0, every[0].texts)  # as pandas saves a frame
    lines = every[1:] if indexed and len(every) > 1 else every
    side = _id_column(body, lines, known)
    if side is None and not indexed and not _begins_with_distances(body, every, known):
        side = lines[0]
    lines = [line for line in lines if line is not side]
    if side is None:
        matrix = _without_margins(body, lines, known)
        down = [str(n) for n in range(len(matrix.body))]
        return replace(matrix, down=down) if _rows_are(down, matrix, indexed, known) else matrix
    if _lost_its_top_row(side, lines, known):
        raise body.error("this row holds distances", "Add a row above it, with the columns' ids")
    if any(_is_other_end(line, side) for line in lines if line.label not in known.keys):
        what = f"no column from among: {', '.join(line.label for line in every)}"
        raise body.error(what, "Give --column from=HEADER, and likewise to and km")
    return _without_margins(replace(body, down=side.texts, corner=side.label), lines, known)


def _counts_from(first: int, texts: Sequence[str]) -> bool:
    return all(text == str(n) for n, text in enumerate(texts, first))


def _id_column(body: Matrix, lines: list[_Line], known: Known) -> _Line | None:
    """The column that clearly holds the rows' ids: the first, unless only a later one does."""
    first, words = lines[0], [line for line in lines if _are_words(line.texts)]
    may_be_ids = first.label not in known.keys or len({*first.texts} - {""}) == len(first.texts)
    if _names_places(first, known) and may_be_ids and not is_counter([c.label for c in lines]):
        return first
    if not known.keys:  # the zones are to come from the matrix, so only its top can vouch for them
        known = known._replace(keys={line.label for line in lines})
    later = [c for c in words if _names_places(c, known) or meaning("zones", c.label) == "id"]
    if first not in words and _is_margin(first.label, body):
        later += [line for line in words if not line.label]
    if later and not meaning("zones", first.label):
        return later[0]
    is_words = first in words and not _SPOILT_NUMBER.fullmatch(first.label and first.texts[0])
    return first if is_words else None


def _names_places(line: _Line, known: Known) -> bool:
    return any(line.texts) and {*line.texts} - {""} <= known.keys


def _begins_with_distances(body: Matrix, lines: list[_Line], known: Known) -> bool:
    """Whether a first column of numbers holds distances like the others, and not ids."""
    labels, side, rows = [line.label for line in lines], lines[0].texts, body.options.rows
    if is_counter(labels) or ({*labels} <= known.keys and len({*labels}) == len(labels)):
        return True
    # Otherwise it is so only where neither side names a zone, and there is a row for each.
    near_misses = {*map(loosely, side)} & {*map(loosely, known.zone_keys)}
    names_zones = {*labels} & known.keys or 2 * len(near_misses) > len(side)
    heads_ids = meaning("zones", labels[0]) or any(likely(r, labels[0]) for r in ("id", "to"))
    if names_zones or heads_ids or not labels[0] or len(side) != len(known.zones):
        return False
    if all(map(str.isdigit, side)) and len({*side}) == len(side) and rows != "zones":
        body.warn(
            f"the numbers under {labels[0]!r} are no zone's ids, so they are read as the distances "
            "from a site of that name. Confirm that with --rows zones"
        )
    return True


def _rows_are(from_0: list[str], matrix: Matrix, indexed: bool, known: Known) -> bool:
    """Whether rows with no ids are places 0, 1, 2, because that is how the zones are numbered."""
    if _counts_from(0, matrix.across):
        return {*known.zones} in ({*matrix.across}, {*from_0})
    return indexed and "0" in known.keys


def _lost_its_top_row(side: _Line, lines: list[_Line], known: Known) -> bool:
    """Whether the top row is like the others: one more place, and then numbers."""
    labels = {line.label for line in lines}
    numbers = all(map(readings, labels)) and not labels & known.keys
    return numbers and side.label in known.keys - {*side.texts}


def _is_other_end(line: _Line, side: _Line) -> bool:
    """The side's ids in another order, as in a long table whose headers we do not know."""
    return _are_words(line.texts) and {*line.texts} <= {*side.texts} and line.texts != side.texts


def _without_margins(body: Matrix, lines: list[_Line], known: Known) -> Matrix:
    """Leave out each row and column that is about the places, and would pass for one more."""
    remarks = {c.at: c.label for c in lines if c.label not in known.keys and _is_remark(c, body)}
    across = {line.at: line.label for line in lines if line.at not in remarks}
    if not across:
        remedy = "Give columns from, to and km, or a matrix with ids along its top and its side"
        raise body.error("found no distances", remedy)
    down = dict(zip(body.body, body.down, strict=False))
    margins = {n: key for n, key in down.items() if key not in known.keys and _is_margin(key, body)}
    keys = known.keys or {*across.values()} & {*body.down}
    _report_unused(body, [*remarks.values()], names_sites=not keys & {*across.values()})
    _report_unused(body, [*margins.values()], names_sites=not keys & {*body.down})
    rows, ids = [n for n in body.body if n not in margins], [*across.values()]
    body.sheet.refuse_unsaved(rows, across)
    kept = [key for n, key in down.items() if n not in margins]
    return replace(body, body=rows, columns=[*across], down=kept, across=ids)


def _is_remark(line: _Line, matrix: Matrix) -> bool:
    """A column of words, a serial number, or one that is headed as in a table of places."""
    is_text = _are_words(line.texts) and not any(map(_SPOILT_NUMBER.fullmatch, line.texts))
    is_serial = len(line.texts) > 2 and _counts_from(1, line.texts)
    is_about = _is_margin(line.label, matrix) or meaning("zones", line.label)
    return is_text or is_serial or bool(is_about)


def _is_margin(label: str, matrix: Matrix) -> bool:
    """Whether this heads figures about the places, such as their demand or their least distance."""
    is_total = matrix.kind == "flows" and TOTAL.fullmatch(label)
    is_named = re.fullmatch(f"{MARGIN}|.*({FIXED_COST}).*", split_unit(label)[0])
    return bool(is_total or is_named or likely("demand", label))


def _report_unused(matrix: Matrix, unused: list[str], names_sites: bool) -> None:
    """On the side that names the sites, a row or a column that is left out could be one of them."""
    if unused:
        matrix.note(f"not used: {', '.join(unused)}")
    for text in unused if matrix.kind == "distances" else ():
        if re.search(FIXED_COST, squeeze(text)):
            matrix.warn(f"{text!r} {NO_FIXED_COST}")
        elif re.match("capacity|supply$", split_unit(text)[0]):
            matrix.warn(f"{text!r} sets no limit. Give it as capacity_t in a table of --sites")
        elif names_sites and not (meaning("zones", text) or re.fullmatch(REMARKS, text.lower())):
            matrix.warn(
                f"{text!r} is not taken for a site, as it looks like a remark or a summary. "
                "To settle which are sites, list them with --sites"
            )

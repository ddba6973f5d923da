"""Where a sheet's header, ids and values are. This is decided once, before any value is read.

`table_layout` is for a table with named columns. `distance_layout` tells a long table of
distances from a matrix, and gives each row and column of a matrix its id.
"""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..checks import counted
from ..region import listed
from .reading import Reading
from .sheets import RegionError, Sheet
from .vocabulary.headers import HEADERS, likely, meaning
from .vocabulary.numbers import NO_ROUTE, WKT, is_value, readings
from .vocabulary.spelling import as_text, loosely
from .vocabulary.units import split_unit

Row = Sequence[Any]
_MARGIN = "min(imum)?|max(imum)?|mean|average|avg|median|supply|capacity|fixedcosts?"
_REMARKS = "remarks?|notes?|comments?|備考"
_SPOILT_NUMBER = re.compile(r"#.+|\d[\d.,]* ?[^\W\d]+\.?")  # such as #REF! or 5 km
SQUARE_DOUBT = (
    "{source}: nothing says which side holds the sites, so {side} taken for them. Confirm that "
    "with --rows sites, or turn it with --rows zones (rows='zones')."
)


class Layout(NamedTuple):
    """Rows and columns are positions in the sheet, from 0. The last four are for a matrix."""

    header_row: int
    rows: list[int]  # those that hold data
    columns: Sequence[int] = ()  # those that hold distances
    down: Sequence[str] = ()  # an id for each of the rows
    across: Sequence[str] = ()  # an id for each of the columns
    corner: str = ""  # the header above the rows' ids


class Places(NamedTuple):
    """What the other tables say about the places that a table of distances may name."""

    zones: list[str]  # their ids, in order
    sites: list[str]  # likewise, if a table lists them
    zone_keys: set[str]  # every id and name of a zone
    keys: set[str]  # every id and name of a zone, site or supply point


def _filled(sheet: Sheet) -> list[int]:
    filled = [n for n, row in enumerate(sheet.rows) if any(map(as_text, row))]
    if not filled:
        sheet.refuse_unsaved()
    return filled


def _width(row: Row) -> int:
    return next((at for at in range(len(row), 0, -1) if as_text(row[at - 1])), 0)


def table_layout(kind: str, sheet: Sheet, reading: Reading) -> Layout:
    """The header is the row that names the most columns, and the rows above it are titles."""
    if sheet.shapes is not None:
        return Layout(0, list(range(1, len(sheet.rows))))
    filled = _filled(sheet)
    rows = [sheet.rows[n] for n in filled[:50]]
    scores = [_header_score(kind, rows, n, reading) for n in range(len(rows))]
    if not any(scores):
        sheet.refuse_unsaved()
        first = listed(list(filter(None, map(as_text, rows[0])))) if rows else "nothing"
        raise RegionError(
            f"{sheet.source}: found no header row with a known name; it starts with {first}. "
            f"Name the columns, from: {', '.join(HEADERS[kind])}. "
            "Or say which is which, with --column ROLE=HEADER."
            + (_OTHER_FILES if kind == "zones" else "")
        )
    top = scores.index(max(scores))
    if top:
        reading.notes.append(f"{kind}: skipped {counted(top, 'title row')} above the header")
    if top and scores[top] == 1 and _width(rows[top - 1]) >= _width(rows[top]):
        reading.warnings.append(
            f"{sheet.source}: row {filled[top] + sheet.first} is taken for the header, and the "
            "rows above it for titles. If the header is one of those, name a column of it with "
            "--column ROLE=HEADER."
        )
    return Layout(filled[top], filled[top + 1 :])


_OTHER_FILES = (
    " A table of distances goes after --distances, and a benchmark file of OR-Library or TSPLIB "
    "is read by locmodel.read_instance, in Python."
)


def _header_score(kind: str, rows: list[Row], n: int, reading: Reading) -> int:
    """How many columns row n names. A sure name counts twice, as data may hold a likely one."""
    row, roles = rows[n][:200], reading.roles(kind, rows[n])
    if any(map(is_value, row)) and len(roles) == 1:
        for above in rows[:n]:
            if _width(above) >= _width(rows[n]) and not any(map(is_value, above[:200])):
                return 0  # a row of data, under a header that we do not know
    shapes = [any(WKT.match(as_text(cell)) for cell in each[:200]) for each in rows[n : n + 2]]
    sure = {meaning(kind, cell) for cell in row if not is_value(cell)} - {None}
    return len(roles) + len(sure) + 2 * (shapes == [False, True])


def distance_layout(sheet: Sheet, places: Places, reading: Reading) -> tuple[Sheet, Layout]:
    """The layout has `columns` if it is a matrix. The sheet may have gained a column or a cell."""
    if not sheet.bare and _is_long(sheet, places, reading):
        return sheet, table_layout("distances", sheet, reading)
    if sheet.labels and not _are_words([as_text(row[0]) for row in sheet.rows[1:]]):
        index = ["", *sheet.labels]  # a DataFrame is read as the file that pandas would save
        sheet = sheet._replace(rows=[[k, *row] for k, row in zip(index, sheet.rows, strict=True)])
    filled = _filled(sheet)
    width = max((len(sheet.rows[n]) for n in filled), default=0)
    if sheet.bare or _is_bare(sheet.rows[filled[0]], (len(filled), width), places):
        rows = list(range(len(sheet.rows))) if sheet.bare else filled
        layout = Layout(-sheet.first, rows, range(width))
        sheet.refuse_unsaved()
    else:
        sheet, layout = _find_body(sheet, filled, places, reading)
        layout = _find_ids(sheet, layout, places, reading)
    return sheet, _add_missing_ids(sheet, layout, places, reading)


def _is_long(sheet: Sheet, places: Places, reading: Reading) -> bool:
    """A long table has headers for its columns, or else repeats ids down its side."""
    rows = [row for row in sheet.rows[:2000] if any(map(as_text, row))]
    tall = len(rows) > len(places.zones) + len(places.sites) + 5
    for row in rows[:50]:
        # A matrix may have "zone" in its corner, and a site called "Depot".
        roles = reading.roles("distances", [c for c in row[:200] if as_text(c) not in places.keys])
        sure = {meaning("distances", cell) for cell in row[:200]}
        if sure >= {"from", "to"} or (len(roles) > 1 and ("km" in roles or tall)):
            return True
    side = [next(filter(None, map(as_text, row))) for row in rows]
    ids_on_top = any(sum(as_text(cell) in places.keys for cell in row) > 2 for row in rows[:1])
    return not rows or (tall and not ids_on_top and len(side) > 1.5 * len(set(side)))


def _is_bare(first_row: Row, shape: tuple[int, int], places: Places) -> bool:
    """Whether a matrix has no ids at all: it begins with numbers, and has the tables' size."""
    cells = list(map(as_text, first_row))
    numbers = all(readings(cell) or cell in NO_ROUTE or not cell for cell in cells)
    ids = not cells[0] and ({*cells[1:]} <= places.keys or _is_counter(cells[1:]))
    size = len(places.zones), len(places.sites or places.zones)
    return numbers and not ids and shape in (size, size[::-1])


def unlabelled_size(sheet: Sheet) -> int:
    """The number of places, if the sheet is a square of numbers with no ids. Otherwise 0."""
    rows = [sheet.rows[n] for n in _filled(sheet)]
    first = list(map(as_text, rows[0])) if rows else []
    all_numbers = all(map(readings, first)) and not _is_counter(first)
    return len(rows) if len(rows) == len(first) and (sheet.bare or all_numbers) else 0


def _is_counter(labels: Sequence[str]) -> bool:
    """Whether a program numbered these columns: 0, 1, 2 as pandas does, or V1, V2, V3 as R does."""
    named = [re.sub(r"(?i)^(x|v|var|col|column)[ _.]?(?=\d)", "#", label) for label in labels]
    count = range(len(labels))
    return bool(named) and named in ([str(n) for n in count], [f"#{n + 1}" for n in count])


def _are_words(cells: Sequence[str]) -> bool:
    return not any(map(readings, cells)) and bool({*cells} - NO_ROUTE - {""})


def _find_body(
    sheet: Sheet, filled: list[int], places: Places, reading: Reading
) -> tuple[Sheet, Layout]:
    """A matrix without its titles, footnotes and empty columns. Its ids are among the `columns`."""
    widths = {n: _width(sheet.rows[n]) for n in filled}
    full = max(2, max(widths[n] for n in filled[:50]) - 1)
    top = next((n for n in filled if widths[n] >= full), filled[0])
    rows, header = [n for n in filled if n > top], sheet.rows[top]
    while rows and widths[rows[-1]] == 1 and as_text(sheet.rows[rows[-1]][0]) not in places.keys:
        reading.notes.append(f"distances: skipped row {rows.pop() + sheet.first}, as a footnote")
    narrowest = min((widths[n] for n in rows), default=0)
    if all(map(as_text, header)) and narrowest == len(header) + 1:  # R writes no corner
        header = ["", *header]
        sheet = sheet._replace(rows=[*sheet.rows[:top], header, *sheet.rows[top + 1 :]])
    for n in rows:
        if widths[n] > len(header):
            what = f"{widths[n]} cells under {len(header)} headers"
            raise sheet.error(n, f"{what}. Give each column an id, and quote decimal commas")
    columns = [at for at in range(len(header)) if any(sheet.text(n, at) for n in [top, *rows])]
    sheet.refuse_unsaved([top])
    sheet.refuse_unsaved(range(top, len(sheet.rows)), columns[:1])
    return sheet, Layout(top, rows, columns)


def _find_ids(sheet: Sheet, body: Layout, places: Places, reading: Reading) -> Layout:
    """Split the body's columns into the rows' ids, remarks and margins, and distances."""
    top, rows, columns = body.header_row, body.rows, list(body.columns)
    label = {at: sheet.text(top, at) for at in columns}
    # Read the columns that may not be distances: the first two, and any that begins with a word.
    first = columns[:2] + [
        at for at in columns[2:] if not readings(sheet.text([*rows, top][0], at))
    ]
    texts = {at: [sheet.text(n, at) for n in rows] for at in first}
    words = [at for at in texts if _are_words(texts[at])]
    counter = not label[columns[0]] and texts[columns[0]] == list(map(str, range(len(rows))))
    if counter and len(columns) > 1:  # as pandas saves a frame that has no index
        del columns[0]
    side = _id_column(columns, label, texts, words, places)
    if side is None and not counter and not _lacks_row_ids(sheet, body, places, reading):
        side = columns[0]
    down = [] if side is None else texts[side]
    headers = {label[at] for at in columns if at != side}
    lost_first_row = side is not None and label[side] in places.keys - {*down}
    if lost_first_row and all(map(readings, headers)) and not headers & places.keys:
        raise sheet.error(
            top, "this row holds distances. Add a row above it, with the columns' ids"
        )

    margin_rows = [n for n, key in zip(rows, down, strict=False) if _is_margin(key, places)]
    remarks = []
    for at in columns:
        if at == side or label[at] in places.keys:
            continue
        if at in words and {*texts[at]} <= {*down} and texts[at] != down:
            what = f"no column from among: {', '.join(label.values())}"
            raise sheet.error(top, f"{what}. Give --column from=HEADER, and likewise to and km")
        is_text = at in words and not any(map(_SPOILT_NUMBER.fullmatch, texts[at]))
        is_serial = len(rows) > 2 and texts.get(at) == [str(n + 1) for n in range(len(rows))]
        if is_text or is_serial or _is_margin(label[at], places) or meaning("zones", label[at]):
            remarks.append(at)
    columns = [at for at in columns if at != side and at not in remarks]
    if not columns:
        remedy = "Give columns from, to and km, or a matrix with ids along its top and its side"
        raise sheet.error(top, f"found no distances. {remedy}")
    across, margins = (
        [label[at] for at in columns],
        [key for key in down if _is_margin(key, places)],
    )
    _report_unused(sheet, [label[at] for at in remarks], across, places, reading)
    _report_unused(sheet, margins, down, places, reading)
    rows, down = [n for n in rows if n not in margin_rows], [k for k in down if k not in margins]
    sheet.refuse_unsaved(rows, columns)

    pandas_top = across == list(map(str, range(len(across))))
    # With no ids down the side, the rows are numbered from 0 if that is how the zones are.
    zones_from_0 = {*places.zones} in ({*across}, {*map(str, range(len(rows)))})
    if side is None and (zones_from_0 if pandas_top else counter and "0" in places.keys):
        down = list(map(str, range(len(rows))))
    return Layout(top, rows, columns, down, across, "" if side is None else label[side])


def _id_column(
    columns: list[int],
    label: dict[int, str],
    texts: dict[int, list[str]],
    words: list[int],
    places: Places,
) -> int | None:
    """The column that clearly holds the rows' ids: the first, unless only a later one does."""
    first, filled = columns[0], {at: set(filter(None, cells)) for at, cells in texts.items()}
    known = [at for at in texts if filled[at] and filled[at] <= places.keys]
    distinct = len(filled[first]) == len(texts[first])
    if (
        first in known
        and (label[first] not in places.keys or distinct)
        and not _is_counter([label[at] for at in columns])
    ):
        return first
    later = [at for at in words if at in known or meaning("zones", label[at]) == "id"]
    if later and not meaning("zones", label[first]):
        return later[0]
    return (
        first
        if first in words and not _SPOILT_NUMBER.fullmatch(label[first] and texts[first][0])
        else None
    )


def _lacks_row_ids(sheet: Sheet, body: Layout, places: Places, reading: Reading) -> bool:
    """Whether a first column of numbers holds distances like the others, and not ids."""
    labels = [sheet.text(body.header_row, at) for at in body.columns]
    side = [sheet.text(n, body.columns[0]) for n in body.rows]
    if _is_counter(labels) or ({*labels} <= places.keys and len({*labels}) == len(labels)):
        return True
    # Otherwise it is so only where neither side names a zone, and there is a row for each.
    near_misses = {*map(loosely, side)} & {*map(loosely, places.zone_keys)}
    names_zones = {*labels} & places.keys or 2 * len(near_misses) > len(side)
    heads_ids = meaning("zones", labels[0]) or any(likely(r, labels[0]) for r in ("id", "to"))
    if names_zones or heads_ids or not labels[0] or len(side) != len(places.zones):
        return False
    if all(map(str.isdigit, side)) and len({*side}) == len(side) and reading.rows != "zones":
        reading.warnings.append(
            f"{sheet.source}: the numbers under {labels[0]!r} are no zone's ids, so they are read "
            "as the distances from a site of that name. Confirm that with --rows zones."
        )
    return True


def _is_margin(label: str, places: Places) -> bool:
    """A row or a column of figures about the places, which would pass for one more site."""
    about = likely("demand", label) or re.fullmatch(_MARGIN, split_unit(label)[0])
    return bool(about) and label not in places.keys


def _report_unused(
    sheet: Sheet, unused: list[str], kept: list[str], places: Places, reading: Reading
) -> None:
    """On the side that names the sites, a row or a column that is left out could be one of them."""
    if unused:
        reading.notes.append(f"distances: not used: {', '.join(unused)}")
    unclear = [
        u for u in unused if not meaning("zones", u) and not re.fullmatch(_REMARKS, u.lower())
    ]
    if unclear and not {*kept} & places.keys:
        reading.warnings.append(
            f"{sheet.source}: {listed(list(map(repr, unclear)))} is not taken for a site, as it "
            "looks like a remark or a summary. To settle which are sites, list them with --sites."
        )


def _add_missing_ids(sheet: Sheet, layout: Layout, places: Places, reading: Reading) -> Layout:
    """A side with no ids takes those of the zones or of the sites, in their table's order."""
    down, across = layout.down, layout.across
    zones, sites = places.zones, places.sites or places.zones
    shape = len(layout.rows), len(layout.columns)
    fits = shape in ((len(zones), len(sites)), (len(sites), len(zones)))
    if (
        _is_counter(across)
        and fits
        and not down
        and (across[0] == "0" or not {*across} & places.keys)
    ):
        across = []
    if down or not layout.rows:
        return layout
    if not across:
        turned = shape[0] != len(sites) or (reading.rows == "zones" and shape[0] == shape[1])
        down, across = (zones, sites) if turned else (sites, zones)
        if shape == (len(zones), len(sites)) == shape[::-1] and zones != sites and not reading.rows:
            reading.warnings.append(SQUARE_DOUBT.format(source=sheet.source, side="the rows are"))
    elif len(across) != len(zones) or not {*across} <= places.zone_keys:
        down = zones
    else:  # the zones are along the top
        down = sites if len(sites) == shape[0] and {*sites} != {*zones} else across
    if shape != (len(down), len(across)):
        raise RegionError(
            f"{sheet.source}: a matrix of {shape[0]} by {shape[1]} with no ids does not fit "
            f"{counted(len(zones), 'zone')}. Label its rows and columns, or give the sites."
        )
    reading.notes.append(
        f"distances: the rows have no ids, and are read as {listed(down)}; "
        f"the columns as {listed(across)}"
    )
    reading.matched_by_position = True
    return layout._replace(down=down, across=across)

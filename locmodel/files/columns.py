"""From a `Sheet` to a `Table`: its header row, and the column that has each role."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..checks import counted
from ..region import DEGREES, PLANE, listed
from .options import EQUAL_DEMAND, flag
from .table import NUMERIC, RegionError, Table
from .vocabulary import (
    HEADERS,
    LIMITS,
    OWN_UNITS,
    TIMES,
    WKT,
    YES,
    as_text,
    could_mean,
    is_value,
    likely,
    meaning,
    plain,
    readings,
    split_period,
    split_unit,
    squeeze,
    stated_unit,
)

_OTHER_FILES = (
    " A table of distances goes after --distances, and a benchmark file of OR-Library or TSPLIB "
    "is read by locmodel.read_instance, in Python."
)


def find_header(table: Table) -> Table:
    """The table under the row that names the most columns. None of them has a role yet."""
    sheet = table.sheet
    if sheet.shapes is not None:
        return replace(table, body=range(1, len(sheet.rows)))
    filled = sheet.filled()
    scores = [_header_score(table, filled[:51], n) for n in range(len(filled[:50]))]
    if not any(scores):
        sheet.refuse_unsaved()
        first = list(filter(None, map(as_text, sheet.rows[filled[0]]))) if filled else ["nothing"]
        raise RegionError(
            f"{sheet.source}: found no header row with a known name; it starts with {listed(first)}. "
            f"Name the columns, from: {', '.join(HEADERS[table.kind])}. "
            f"Or say which is which, with --column ROLE=HEADER.{_OTHER_FILES * (table.kind == 'zones')}"
        )
    if top := scores.index(max(scores)):
        table.note(f"skipped {counted(top, 'title row')} above the header")
    if top and scores[top] == 1 and sheet.width(filled[top - 1]) >= sheet.width(filled[top]):
        table.warn(
            f"row {filled[top] + sheet.first} is taken for the header, and the rows above it for "
            "titles. If the header is one of those, name a column of it with --column ROLE=HEADER"
        )
    return replace(table, top=filled[top], body=filled[top + 1 :])


def _header_score(table: Table, filled: list[int], n: int) -> int:
    """How many columns the nth filled row names. A sure name counts twice: data may hold a likely one."""
    sheet, rows = table.sheet, [table.sheet.rows[each][:200] for each in filled]
    roles = table.options.roles(table.kind, sheet.rows[filled[n]])
    if any(map(is_value, rows[n])) and len(roles) == 1:
        for above, cells in zip(filled, rows[:n], strict=False):
            if sheet.width(above) >= sheet.width(filled[n]) and not any(map(is_value, cells)):
                return 0  # a row of data, under a header that we do not know
    shapes = [any(WKT.match(as_text(cell)) for cell in row) for row in rows[n : n + 2]]
    sure = {meaning(table.kind, cell) for cell in rows[n] if not is_value(cell)} - {None}
    return len(roles) + len(sure) + 2 * (shapes == [False, True])


def find_table(table: Table) -> Table:
    """The sheet under its header, with the roles that leave no doubt."""
    table, kind, sheet = find_header(table), table.kind, table.sheet
    for role, header in table.options.columns:
        exact = [at for at, text in enumerate(table.header) if text == header.strip()]
        alike = [at for at, text in enumerate(table.header) if squeeze(text) == squeeze(header)]
        if role in HEADERS[kind] and alike:
            places = ([table.at[role]] if role in table else []) + (exact or alike)
            table = take(replace(table, chosen=table.chosen | {role}), role, places)
            table.log.used.add((role, header))
    for role in [role for role in HEADERS[kind] if role not in table]:
        if places := [at for at, text in table.spare.items() if meaning(kind, text) == role]:
            exact = [at for at in places if squeeze(table.header[at]) == squeeze(role)]
            table = _in_our_unit(take(table, role, exact or places), role)
    return without_long_rows(table) if sheet.delimiter else table


def without_long_rows(table: Table) -> Table:
    """The same table, unless a row has more cells than the header."""
    sheet, width = table.sheet, len(table.header)
    for index, n in enumerate(table.body):
        if len(sheet.rows[n]) > width and sheet.width(n) > width:
            what = f"{sheet.width(n)} cells under {width} headers"
            remedy = f"Quote any value that holds {sheet.delimiter or ','!r}, or add a header"
            raise table.error(what, remedy, index)
    return table


def take(table: Table, role: str, places: Sequence[int]) -> Table:
    """The table with this role at this place, if there is only one."""
    headers = [table.header[at] for at in dict.fromkeys(places)]
    if len(headers) > 1:
        remedy = f"Choose one, as with {flag(role, headers[0])}"
        what = f"{' and '.join(map(repr, headers))} could each be {role}"
        raise table.error(what, remedy if len({*headers}) > 1 else "Rename or delete one")
    table = replace(table, at={**table.at, role: places[0]})
    if role not in NUMERIC:
        table.refuse_totals(role)
    return table


def guesses(table: Table, role: str) -> list[int]:
    return [at for at, text in table.spare.items() if likely(role, text)]


def guess(table: Table, *roles: str) -> Table:
    """The table with each of these roles that it lacks, if a header is likely to mean it."""
    for role in [role for role in roles if role not in table]:
        places = likelier = guesses(table, role)
        if not places and role in ("demand", "tons"):  # but for a period, as in "Tonnes per year"
            bare = {at: split_period(text)[0] for at, text in table.spare.items()}
            places = [at for at, h in bare.items() if could_mean(table.kind, role, h)]
        if places:
            table = take(table, role, places)
            if role == "tons" or not likelier:  # demand may be in any unit, but flows are in tonnes
                table = _in_our_unit(table, role)
    return table


def _in_our_unit(table: Table, role: str) -> Table:
    header = table.title(role)
    unit, what = split_unit(header)[1], f"{header!r} is in another unit"
    if role == "km" and unit and not (stated_unit(f"({unit})") or table.options.distance_unit):
        raise table.error(what, "Give --distance-unit")
    if unit and not re.fullmatch(OWN_UNITS.get(role, ".*"), unit):
        remedy = f"Use t/day and yen/m²·day, or take it as it is with {flag(role, header)}"
        raise table.error(what, remedy)
    return table


def trip_roles(table: Table, keys: set[str]) -> Table:
    """A long table of distances, with `from`, `to` and `km`. `keys` are the places' ids and names."""
    return guess(_km_by_unit(_other_end(guess(table, "from", "to"), keys)), "km")


def _other_end(table: Table, keys: set[str]) -> Table:
    """One end of each trip may be headed as in the places' own table, such as GEOID or name."""
    missing = [end for end in ("from", "to") if end not in table]
    places = [
        at for h, at in table.extra.items() for k in ("id", "name") if could_mean("zones", k, h)
    ]
    if len(missing) == 1 and (places := [at for at in places if {*table.texts_at(at)} <= keys]):
        table = take(table, missing[0], places)
        table.note(f"{table.title(missing[0])!r} is taken as {missing[0]}")
    return table


def _km_by_unit(table: Table) -> Table:
    """Where a table has both lengths and times, the unit that was asked for tells which to read."""
    given = table.options.distance_unit
    if given in (None, "other") or "km" in table.chosen:
        return table
    places = [table.at["km"]] if "km" in table else []
    units = {at: stated_unit(table.header[at]) for at in places + guesses(table, "km")}
    alike = [at for at, unit in units.items() if (unit in TIMES) == (given in TIMES)]
    fitting = [at for at in alike if units[at] == given] or alike
    if len(units) > 1 and fitting and not {*places} & {*fitting}:
        table = take(table, "km", fitting)
        table.note(f"read from {table.title('km')!r}, as the unit is {given}")
    return table


def place_roles(table: Table, routed: bool, has_flows: bool, wanted: list[str]) -> Table:
    """Places that are `routed` by distances need no coordinates. `wanted` are the zones' axes."""
    if table.kind == "zones" and not has_flows and not counts_zones_alike(table):
        table = guess(table, "demand")
    if table.kind == "sites" and _candidate_heads_names(table):
        table = table.without("candidate")
    table = label_roles(_coordinates(_without_blank_labels(table), routed, wanted))
    for limit in LIMITS if table.kind != "supplies" else ():
        table = _limit(table, limit)
    return table


def counts_zones_alike(zones: Table) -> bool:
    return EQUAL_DEMAND in zones.options.columns and "demand" not in zones.chosen


def _candidate_heads_names(table: Table) -> bool:
    """Whether a column headed "Candidate" lists the candidates, and does not mark them yes or no."""
    if "candidate" not in table or squeeze(table.title("candidate")) != "candidate":
        return False
    return any(plain(mark).casefold() not in YES for mark in table.text("candidate", blank=True))


def _without_blank_labels(table: Table) -> Table:
    """An empty column of ids or names is not used, and a full column of names beats one with blanks."""
    for label in ("id", "name"):
        if label in table and label not in table.chosen and not any(table.text(label, blank=True)):
            table = take(table.without(label), f"empty {label}", [table.at[label]])
    if "id" in table:
        table.coded("id")  # a row with no id is a remark or a total: say that before all else
    elif "name" in table and "name" not in table.chosen and "" in table.text("name", blank=True):
        full = [at for at in guesses(table, "name") if all(table.texts_at(at))]
        table = take(table, "name", full[:1]) if full else table
    return table


def _coordinates(table: Table, routed: bool, wanted: list[str]) -> Table:
    """The table with one pair of coordinates, or else with shapes, if it has either."""
    if axes_in(table, wanted) or table.sheet.points is not None:
        return table
    found = {axis for axis in DEGREES + PLANE if axis in table or guesses(table, axis)}
    on_a_plane = "x_km" in table or (found >= {*PLANE} and not found >= {*DEGREES})
    if not on_a_plane and not found & {*DEGREES}:
        return _placed_by_wkt(table, routed)
    for axis in PLANE if on_a_plane else DEGREES:
        if axis not in (table := guess(table, axis)):
            raise table.lacks(axis)
    return table


def axes_in(table: Table, wanted: list[str]) -> list[str]:
    """Of two pairs of coordinates, that which the user named counts, or else that of the zones."""
    kinds = sorted([DEGREES, PLANE], key=lambda axes: (axes[0] not in table.chosen, axes != wanted))
    return next((axes for axes in kinds if all(axis in table for axis in axes)), [])


def _placed_by_wkt(table: Table, routed: bool) -> Table:
    """By its first column of well-known text, as in POINT (139.7 35.7), if it has one."""
    at = next((at for at in table.extra.values() if any(map(WKT.match, table.texts_at(at)))), None)
    if at is None:
        return table
    import shapely

    from .geometry import placed

    shapes = shapely.from_wkt(np.array(table.texts_at(at), object), on_invalid="ignore")
    try:
        sheet = placed(table.sheet, list(shapes), None, table.row)
    except RegionError as error:
        if not routed:
            raise
        table.note(f"the geometry is not used. {error}")
        return table
    table.note(f"{table.header[at]!r} is read as longitude and latitude")
    return take(replace(table, sheet=sheet), "geometry", [at])


def label_roles(table: Table) -> Table:
    """The table with an id, a name, both or neither."""
    if "id" in table and _is_shared_code(table, table.at["id"]):
        table = table.without("id")
    if "name" not in table and "id" not in table:
        places = [at for at in guesses(table, "id") if not _is_shared_code(table, at)]
        table = take(table, "id", places) if places else table
    # Beside an id a name is only a label, so two that could be meant are not worth an error.
    if "id" not in table or (is_new(table) and len(guesses(table, "name")) == 1):
        table = guess(table, "name")
    if "id" in table or "name" in table or index_ids(table) or not _begins_with_ids(table):
        return table
    table.note("the first column is taken for the ids")
    return take(table, "id", [0])


def _is_shared_code(table: Table, at: int) -> bool:
    """Whether different places share it, as they do a postcode. Not if the user called it the id."""
    codes, rows = table.texts_at(at), {repr(table.sheet.rows[row]) for row in table.body}
    called_id = "id" in table.chosen or squeeze(table.header[at]) == "id"
    return len({*codes}) < len(codes) == len(rows) and not called_id and table.kind != "commodities"


def index_ids(table: Table) -> list[str]:
    """A DataFrame's index, if it has a different word for each row."""
    words = [key for key in table.sheet.labels or [] if isinstance(key, str)]
    return words if len(table) == len({*words}) else []


def _begins_with_ids(table: Table) -> bool:
    """Whether the first column has no role, and a different word or whole number in each row."""
    texts = table.texts_at(0)
    labels = all(text.isdigit() or (text and not readings(text)) for text in texts)
    return 0 in table.spare and labels and len(set(texts)) == len(texts)


def is_new(table: Table) -> bool:
    """Whether the first release refused this table.

    Only then may a likely header add an optional column, since a file that was read must keep its answer.
    """
    guessed = any(
        meaning(table.kind, table.title(column)) != column
        for column in table.at.keys() - {*LIMITS, "empty id", "empty name"}
    )
    unplaced = "lat" not in table and "x_km" not in table
    return table.kind == "sites" or guessed or (unplaced and table.kind != "commodities")


def _limit(table: Table, limit: str) -> Table:
    """In a table of the first format only the exact header counts, and only over numbers."""
    if limit in table or (at := table.extra.get(limit)) is None:
        return guess(table, limit) if is_new(table) else table
    if any(table.texts_at(at)) and not any(map(readings, table.texts_at(at))):
        table.warn(f"{limit} holds no number, so it sets no limit. Write t/day, or rename it")
        return table
    return take(table, limit, [at])

"""The roles that a `Table` still needs, given to the columns whose headers are likely to mean them."""

from collections.abc import Set
from dataclasses import replace

import numpy as np

from ..region import DEGREES, PLANE
from .headers import refuse_another_unit, take
from .options import EQUAL_DEMAND
from .sheet import RegionError
from .table import Table
from .vocabulary import (
    LIMITS,
    TIMES,
    WKT,
    YES,
    could_mean,
    likely,
    plain,
    readings,
    split_period,
    squeeze,
    stated_unit,
)


def guesses(table: Table, role: str) -> list[int]:
    """The spare columns whose headers are likely to mean this role."""
    return [at for at, text in table.spare.items() if likely(role, text)]


def guess(table: Table, *roles: str) -> Table:
    """The table with each of these roles that it lacks, if a header is likely to mean it."""
    for role in roles:
        if role in table:
            continue
        if columns := guesses(table, role):
            table = take(table, role, columns)
            if role == "tons":  # demand may be in any unit, but flows are in tonnes
                refuse_another_unit(table, role)
        elif role in ("demand", "tons") and (columns := _guesses_with_a_period(table, role)):
            table = take(table, role, columns)
            refuse_another_unit(table, role)
    return table


def _guesses_with_a_period(table: Table, role: str) -> list[int]:
    """The spare columns that could have this role but for a period, as "Tonnes per year" could."""
    without_period = {at: split_period(text)[0] for at, text in table.spare.items()}
    return [at for at, text in without_period.items() if could_mean(table.kind, role, text)]


# A long table of distances


def trip_roles(table: Table, keys: Set[str]) -> Table:
    """The table with `from`, `to` and `km`. `keys` are the places' ids and names."""
    table = guess(table, "from", "to")
    table = _with_other_end(table, keys)
    table = guess(_with_km_by_unit(table), "km")
    for end in ("from", "to"):
        if end not in table and table:
            raise table.lacks(end, ". If this is a matrix, list its sites with --sites")
    return table


def _with_other_end(table: Table, keys: Set[str]) -> Table:
    """If only `from` or `to` is missing, take it from an id or name column of known places."""
    missing = [end for end in ("from", "to") if end not in table]
    if len(missing) != 1:
        return table
    columns = []
    for header, at in table.extra.items():
        is_place_header = could_mean("zones", "id", header) or could_mean("zones", "name", header)
        if is_place_header and set(table.texts_at(at)) <= keys:
            columns.append(at)
    if columns:
        table = take(table, missing[0], columns)
        table.note(f"{table.title(missing[0])!r} is taken as {missing[0]}")
    return table


def _with_km_by_unit(table: Table) -> Table:
    """Where a table has both lengths and times, the unit that was asked for tells which to read."""
    given = table.options.distance_unit
    if given in (None, "other") or "km" in table.chosen:
        return table
    columns = guesses(table, "km")
    if "km" in table:
        columns.insert(0, table.at["km"])
    unit_at = {at: stated_unit(table.header[at]) for at in columns}
    same_kind = [at for at in columns if (unit_at[at] in TIMES) == (given in TIMES)]
    fitting = [at for at in same_kind if unit_at[at] == given] or same_kind

    if len(columns) > 1 and fitting and table.at.get("km") not in fitting:
        table = take(table, "km", fitting)
        table.note(f"read from {table.title('km')!r}, as the unit is {given}")
    return table


# A table of places


def place_roles(table: Table, routed: bool, has_flows: bool, wanted: list[str]) -> Table:
    """A table of places with its demand, coordinates, id, name and limits, as far as it has them.

    Places that are `routed` by distances need no coordinates. `wanted` are the zones' axes.
    """
    if table.kind == "zones" and not has_flows and not counts_zones_alike(table):
        table = guess(table, "demand")
    if table.kind == "sites" and _candidate_heads_names(table):
        table = table.without("candidate")
    table = _without_blank_labels(table)
    table = _with_coordinates(table, routed, wanted)
    table = label_roles(table)
    if table.kind != "supplies":
        for limit in LIMITS:
            table = _with_limit(table, limit)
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
        if full:
            table = take(table, "name", full[:1])
    return table


def _with_coordinates(table: Table, routed: bool, wanted: list[str]) -> Table:
    """The table with one pair of coordinates, or else with shapes, if it has either."""
    if axes_in(table, wanted) or table.sheet.points is not None:
        return table
    found = {axis for axis in DEGREES + PLANE if axis in table or guesses(table, axis)}
    only_plane_is_whole = found >= set(PLANE) and not found >= set(DEGREES)
    if "x_km" in table or only_plane_is_whole:
        axes = PLANE
    elif found & set(DEGREES):
        axes = DEGREES
    else:
        return _placed_by_wkt(table, routed)

    for axis in axes:
        table = guess(table, axis)
        if axis not in table:
            raise table.lacks(axis)
    return table


def axes_in(table: Table, wanted: list[str]) -> list[str]:
    """Of two pairs of coordinates, that which the user named counts, or else that of the zones."""
    whole = [axes for axes in (DEGREES, PLANE) if all(axis in table for axis in axes)]
    return max(whole, key=lambda axes: (axes[0] in table.chosen, axes == wanted), default=[])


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
        columns = [at for at in guesses(table, "id") if not _is_shared_code(table, at)]
        if columns:
            table = take(table, "id", columns)
    if "id" not in table or _has_one_column_of_names(table):
        table = guess(table, "name")

    if "id" in table or "name" in table or index_ids(table) or not _begins_with_ids(table):
        return table
    table.note("the first column is taken for the ids")
    return take(table, "id", [0])


def _has_one_column_of_names(table: Table) -> bool:
    """Beside an id a name is only a label, so two that could be meant are not worth an error.

    A column in which most texts repeat, as a county's does, groups the places and names none.
    """
    columns = guesses(table, "name")
    return len(columns) == 1 and 2 * len(set(table.texts_at(columns[0]))) > len(table)


def _is_shared_code(table: Table, at: int) -> bool:
    """Whether different places share it, as they do a postcode. Not if the user called it the id."""
    called_id = "id" in table.chosen or squeeze(table.header[at]) == "id"
    if called_id or table.kind == "commodities":
        return False
    some_code_repeats = len(set(table.texts_at(at))) < len(table)
    all_rows_differ = len({repr(table.sheet.rows[row]) for row in table.body}) == len(table)
    return some_code_repeats and all_rows_differ


def index_ids(table: Table) -> list[str]:
    """A DataFrame's index, if it has a different word for each row."""
    words = [key for key in table.sheet.labels or [] if isinstance(key, str)]
    return words if len(table) == len(set(words)) else []


def _begins_with_ids(table: Table) -> bool:
    """Whether the first column has no role, and a different word or whole number in each row."""
    texts = table.texts_at(0)
    labels = all(text.isdigit() or (text and not readings(text)) for text in texts)
    return 0 in table.spare and labels and len(set(texts)) == len(texts)


def _with_limit(table: Table, limit: str) -> Table:
    """The table with "capacity_t" or "minimum_t", if a header means it and has numbers under it."""
    if limit in table:
        return table
    columns = [table.extra[limit]] if limit in table.extra else guesses(table, limit)
    if not columns:
        return table
    texts = table.texts_at(columns[0])
    if len(columns) == 1 and any(texts) and not any(map(readings, texts)):
        header = table.header[columns[0]]
        table.warn(f"{header} holds no number, so it sets no limit. Write t/day, or rename it")
        return table
    return take(table, limit, columns)

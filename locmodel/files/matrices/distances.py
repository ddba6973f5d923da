"""A table of distances: its numbers, its unit, the sites that it names, and each entry's ends."""

from collections.abc import Set
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...checks import KM_IN, Bools, Floats, Ints
from ...region import axes_of, listed
from ..columns import find_table, trip_roles
from ..options import Log, Options
from ..table import Matrix, Sheet, Table
from ..vocabulary import (
    NO_ROUTE,
    SPREADSHEET_ERROR,
    TIMES,
    likely,
    loosely,
    plain,
    split_unit,
    stated_unit,
)
from .layout import Known, find_matrix, is_long, keys_of
from .sides import (
    Trips,
    header_says,
    keeps_direction,
    label,
    overlap,
    zones_first,
    zones_first_by_ids,
)


class Legs(NamedTuple):
    """A leg for each entry of the table. Its ends are rows of the zones, followed by the supplies."""

    table: Table
    unit: str
    start: Ints
    end: Ints
    length: Floats  # in `unit`; inf where there is no route
    entry: Ints  # its index in the table


def distance_table(sheet: Sheet, known: Known, options: Options, log: Log) -> Table:
    """The sheet as a table with the columns `from`, `to` and `km`, whether it is long or a matrix."""
    if is_long(sheet, known, options):
        return trip_roles(find_table("distances", sheet, options, log), known.keys)
    return checked(label(find_matrix("distances", sheet, known, options, log), known))


def checked(matrix: Matrix) -> Matrix:
    """The same matrix, if each row and column has an id of its own."""
    for side, ids, step in zip(
        matrix.at, (matrix.down, matrix.across), (len(matrix.across), 1), strict=False
    ):
        matrix.refuse_totals(side)
        if len(repeats := np.flatnonzero(pd.Index(ids).duplicated())):
            what = f"{ids[repeats[0]]!r} comes twice" if ids[repeats[0]] else "an id is missing"
            raise matrix.error(repeats[0] * step, side, what, "Give each place its own id")
    return matrix


def read_trips(table: Table, supplies: list[str], located: bool) -> Trips:
    """`supplies` are the ids of the supply points that are neither zones nor sites."""
    (start, origins), (end, destinations) = table.coded("from"), table.coded("to")
    inbound, length = {*map(plain, supplies)}, _lengths(table)
    sides = {*map(plain, origins)} - inbound, {*map(plain, destinations)} - inbound
    code = {plain(key): n for n, key in enumerate(destinations)}
    own = length[np.array([code.get(plain(key), -1) for key in origins])[start] == end]
    return Trips(table, length, _unit(table, located), sides, ((own > 0) & (own < np.inf)).any())


def _lengths(table: Table) -> Floats:
    """With inf for a blank, and for the words that programs write in place of one."""
    cells = table.cells("km")
    if str in set(map(type, cells)):
        words = {cell for cell in cells if type(cell) is str and not cell[-1:].isdigit()}
        blanks = {word for word in words if word.strip() in NO_ROUTE}
        for word in [word for word in blanks if word.strip().upper() == SPREADSHEET_ERROR][:1]:
            what = f"{SPREADSHEET_ERROR} is read as no route, but a failed lookup leaves it too"
            remedy = "Give the distance, or leave the cell blank to confirm that there is none"
            table.log.warnings.append(str(table.error(cells.index(word), "km", what, remedy)))
        if blanks:
            cells = ["" if cell in blanks else cell for cell in cells]
    return table.numbers("km", blank=np.inf, cells=cells)


def _unit(table: Table, located: bool) -> str:
    header, given = table.title("km"), table.options.distance_unit
    stated = stated_unit(header)
    if isinstance(table, Matrix) and not (likely("km", header) or split_unit(header)[1]):
        stated = None  # a matrix's corner more often says what the rows are
    table.log.used.update(["distance_unit", "rows"])
    if given in KM_IN and stated in TIMES:
        what = f"{header!r} looks like a time, but is read in {given}"
        table.warn(f"{what}. If it is one, give --distance-unit min, s or h")
    elif given and stated in KM_IN and stated != given:
        table.note(f"read in {given} as asked, though headed {header!r}")
    elif not given and stated != "km":
        how = f"{stated}, from {header!r}" if stated else "km, as none is given"
        table.note(f"the unit is {how}. --distance-unit sets another")
    if not (given or stated or located):  # with coordinates, `plausibility` checks the unit
        remedy = "Confirm that with --distance-unit km (distance_unit='km'), or give another"
        table.warn(f"the distances state no unit, and are read as km. {remedy}", only_for_cost=True)
    return given or stated or "km"


def keys_in(trips: Trips, places: pd.DataFrame) -> list[str]:
    """The places as this table names them: by id, unless another column fits it better."""

    def fit(keys: list[str]) -> list[float]:  # a near miss decides which error is shown
        return [
            max(overlap({*map(form, keys)}, {*map(form, side)}) for side in trips.sides)
            for form in (plain, loosely)
        ]

    return max(keys_of(places), key=fit)


def read_legs(
    trips: Trips, zones: pd.DataFrame, sites: pd.DataFrame | None, supplies: list[str]
) -> Legs:
    """The index of the `sites` has the row that each will have among the zones."""
    table, as_site = trips.table, {}
    as_zone = {key: row for row, key in enumerate(keys_in(trips, zones))}
    if sites is not None:
        as_site = dict(zip(keys_in(trips, sites), sites.index, strict=True))
    count = max([len(zones), *(row + 1 for row in as_site.values())])
    as_supply = {key: count + row for row, key in enumerate(supplies)}
    near, far = ("to", "from") if zones_first(trips, as_zone, as_site) else ("from", "to")
    # An id that a site and a zone share means the site on the sites' side, and after a supply.
    prefer_site, prefer_zone = as_zone | as_site | as_supply, as_site | as_zone | as_supply
    rows = partial(table.look_up, where="zones, sites or supplies")
    start = rows(near, prefer_site)
    end = np.where(start >= count, rows(far, prefer_site), rows(far, prefer_zone))
    if near == "to" and keeps_direction(trips, as_zone, as_site):
        start, end = end, start
    if len(repeats := np.flatnonzero(pd.Index(start * (count + len(supplies)) + end).duplicated())):
        at = repeats[0]
        pair = tuple(texts[codes[at]] for codes, texts in map(table.coded, ("from", "to")))
        earlier = table.row(np.argmax((start == start[at]) & (end == end[at])))
        raise table.error(at, "to", f"{pair!r} is a duplicate of row {earlier}", "Keep one of them")
    length = np.where((start == end) & np.isinf(trips.length), 0, trips.length)
    triangle = (
        _blank_half(table, length) if isinstance(table, Matrix) and (start == end).any() else None
    )
    if triangle is None:
        return Legs(table, trips.unit, start, end, length, np.arange(len(length)))
    entry = np.flatnonzero(~triangle)
    return Legs(table, trips.unit, start[entry], end[entry], length[entry], entry)


def _blank_half(matrix: Matrix, length: Floats) -> Bools | None:
    """Of a triangular matrix. That half repeats the other, and bars no route.

    A mileage chart leaves out its empty first row and last column, or the reverse.
    """
    (row, down), (column, across) = matrix.coded("from"), matrix.coded("to")
    for order in (down, [*down, *across[-1:]], [*across[:1], *down]):
        if len(order) > 2 and len(down) == len(across) and across in (order, order[1:], order[:-1]):
            shift = order.index(down[0]) - order.index(across[0])
            for half in (row + shift < column, row + shift > column):
                if half.any() and np.isinf(length[half]).all():
                    return half
    return None


def sites_named(trips: Trips, zones: pd.DataFrame) -> pd.DataFrame | None:
    """The sites that one side names, where the other holds the zones and no table lists them."""
    table, zone_keys = trips.table, keys_in(trips, zones)
    keys = set(map(plain, zone_keys))
    first = zones_first_by_ids(trips.sides, keys, set())
    zone_side, named = trips.sides if first else trips.sides[::-1]
    strangers = named - keys
    already_marked = not strangers and "candidate" in zones
    told = table.options.rows or header_says(table.title("from")) == "sites"
    complete = isinstance(table, Matrix) or bool(told)
    if already_marked or not _names_sites(zone_side, named, keys, complete):
        return None
    given = [text for text in table.coded("to" if first else "from")[1] if plain(text) in named]
    table.note(f"the sites are those that it names: {listed(given)}")
    if strangers and named > keys:
        what = f"{listed(sorted(strangers))} is no zone, and is taken for one more site"
        table.warn(f"{what}. To settle which are sites, list them with --sites")
    if not strangers and len(named) >= 0.9 * len(keys):
        lost = listed([key for key in zone_keys if plain(key) not in named])
        table.warn(
            f"nearly every zone is a site, but no {'column' if first else 'row'} is for {lost}, so no "
            "center can open there. Add what was lost, or confirm it with a `candidate` column in the zones"
        )
    id_of = dict(zip(map(plain, zone_keys), zones["id"], strict=True))
    ids = given if trips.apart else [id_of.get(plain(key), key) for key in given]
    return pd.DataFrame({"id": ids, "name": ids, "label": given})


def _names_sites(
    zone_side: Set[str], other_side: Set[str], zones: Set[str], complete: bool
) -> bool:
    """Whether the other side lists the candidate sites, where no table does.

    If not, it holds zones too, and whatever is misspelt or left out is reported as an error.
    """
    strangers, shared = other_side - zones, other_side & zones
    holds_zones = zone_side == zones or (not shared and overlap(zone_side, zones) > 0.5)
    misspelt = {*map(loosely, strangers)} & {*map(loosely, zones)}
    # A long table may simply lack some pairs. A matrix, or a column of depots, is `complete`.
    chosen = not shared or (complete and len(other_side) != len(zones))
    return bool(other_side) and holds_zones and chosen and not misspelt


def among_zones(sites: pd.DataFrame, zones: pd.DataFrame, numbered_apart: bool) -> pd.DataFrame:
    """The sites, indexed by the row of the zone that each is, or by a new row after the zones.

    A site is a zone if it has the zone's id or name, and nothing says otherwise.
    """
    named = zones.drop_duplicates("name", keep=False)
    row_of = dict(zip(named["name"], named.index, strict=True))
    row_of |= dict(zip(zones["id"], zones.index, strict=True))
    rows = np.array([row_of.get(key, -1) for key in sites["id"]], np.int64)
    twin = zones.iloc[rows].reset_index(drop=True)
    if (axes := axes_of(sites)) and axes_of(zones):
        same = (abs(twin[axes] - sites[axes]) < 1e-4).all(axis=1)
    else:
        labelled = (sites["name"] != sites["id"]) & (twin["name"] != twin["id"])
        unclear = sites["id"].str.isdigit() & numbered_apart
        same = (twin["name"] == sites["name"]).where(labelled, ~unclear)
    new = (~same.astype(bool) | pd.Series(rows).duplicated()).to_numpy() | (rows < 0)
    rows[new] = len(zones) + np.arange(new.sum())
    return sites.set_axis(rows)

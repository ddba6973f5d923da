"""A table of distances: its numbers, its unit, the sites that it names, and each entry's ends."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...checks import KM_IN, Bools, Floats, Ints
from ...region import axes_of
from ..columns import find_table, trip_roles
from ..table import LONG_FLOWS, Matrix, Table, rows_by_key
from ..vocabulary import NO_ROUTE, TIMES, likely, plain, split_unit, stated_unit
from .layout import Known, find_matrix, has_ids_on_top, is_long
from .sides import Trips, keys_in, label, label_flows, sites_named, zones_first


class Legs(NamedTuple):
    """A leg for each entry of the table. Its ends are rows of the zones, followed by the supplies."""

    table: Table
    unit: str
    start: Ints
    end: Ints
    length: Floats  # in `unit`; inf where there is no route
    entry: Ints  # its index in the table


def distance_table(table: Table, known: Known) -> Table:
    """The sheet as a table with the columns `from`, `to` and `km`, whether it is long or a matrix."""
    if not table.sheet.bare and is_long(table, known):
        return trip_roles(find_table(table), known.keys)
    return _checked(label(find_matrix(table, known), known))


def flow_table(table: Table, known: Known) -> Table:
    """The sheet as a table with a row for each flow, whether it is long or a matrix."""
    if not has_ids_on_top(table, known):
        return find_table(table)
    matrix = find_matrix(table, known)
    if not matrix.down:
        raise matrix.error("the rows have no ids", LONG_FLOWS)
    return _checked(label_flows(matrix, known))


def _checked(matrix: Matrix) -> Matrix:
    """The same matrix, if each row and column has an id of its own."""
    first, second, _ = sorted(matrix.at, key=matrix.at.__getitem__)
    for side, ids, step in (first, matrix.down, len(matrix.across)), (second, matrix.across, 1):
        matrix.refuse_totals(side)
        if len(repeats := np.flatnonzero(pd.Index(ids).duplicated())):
            what = f"{ids[repeats[0]]!r} comes twice" if ids[repeats[0]] else "an id is missing"
            remedy = LONG_FLOWS if matrix.kind == "flows" else "Give each place its own id"
            raise matrix.error(what, remedy, repeats[0] * step, side)
    return matrix


def read_routes(table: Table, frames: Mapping[str, Any], unit: str | None) -> tuple[Any, Legs]:
    """The sites, if a table or the distances list them, as `among_zones` gives them. And the legs.

    `unit` is that of the settings, which the options override.
    """
    zones, sites = frames["zones"], frames.get("sites")
    taken = {*zones["id"], *frames.get("sites", zones)["id"]}
    supplies = [key for key in frames.get("supplies", zones)["id"] if key not in taken]
    (start, origins), (end, destinations) = table.coded("from"), table.coded("to")
    inbound, length = {*map(plain, supplies)}, table.numbers("km", np.inf, none=NO_ROUTE)
    sides = {*map(plain, origins)} - inbound, {*map(plain, destinations)} - inbound
    code = {plain(key): n for n, key in enumerate(destinations)}
    own = length[np.array([code.get(plain(key), -1) for key in origins])[start] == end]
    unit = _unit(table, table.options.distance_unit or unit, bool(axes_of(zones)))
    trips = Trips(table, length, unit, sides, ((own > 0) & (own < np.inf)).any())
    sites = among_zones(sites_named(trips, zones) if sites is None else sites, zones, trips.apart)
    return sites, _legs(trips, zones, sites, supplies)


def _unit(table: Table, given: str | None, located: bool) -> str:
    stated = stated_unit(header := table.title("km"))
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


def _legs(trips: Trips, zones: pd.DataFrame, sites: Any, supplies: list[str]) -> Legs:
    table, as_site = trips.table, {}
    as_zone = {key: row for row, key in enumerate(keys_in(trips.sides, zones))}
    if sites is not None:
        as_site = dict(zip(keys_in(trips.sides, sites), sites.index, strict=True))
    count = max([len(zones), *(row + 1 for row in as_site.values())])
    as_supply = {key: count + row for row, key in enumerate(supplies)}
    turned, from_zones = zones_first(trips, as_zone, as_site)
    near, far = ("to", "from") if turned else ("from", "to")
    # An id that a site and a zone share means the site on the sites' side, and after a supply.
    prefer_site, prefer_zone = as_zone | as_site | as_supply, as_site | as_zone | as_supply
    rows = partial(table.look_up, where="zones, sites or supplies")
    start = rows(near, prefer_site)
    end = np.where(start >= count, rows(far, prefer_site), rows(far, prefer_zone))
    if from_zones:
        start, end = end, start
    if len(repeats := np.flatnonzero(pd.Index(start * (count + len(supplies)) + end).duplicated())):
        at = repeats[0]
        pair = tuple(texts[codes[at]] for codes, texts in map(table.coded, ("from", "to")))
        earlier = table.row(np.argmax((start == start[at]) & (end == end[at])))
        raise table.error(f"{pair!r} is a duplicate of row {earlier}", "Keep one of them", at, "to")
    length = np.where((start == end) & np.isinf(trips.length), 0, trips.length)
    entry = np.arange(len(length))
    if isinstance(table, Matrix) and (start == end).any():
        entry = entry[~_blank_half(table, length)]
    return Legs(table, trips.unit, start[entry], end[entry], length[entry], entry)


def _blank_half(matrix: Matrix, length: Floats) -> Bools:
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
    return np.zeros(len(length), bool)


def among_zones(sites: Any, zones: pd.DataFrame, numbered_apart: bool) -> pd.DataFrame | None:
    """The sites, indexed by the row of the zone that each is, or by a new row after the zones.

    A site is a zone if it has the zone's id or name, and nothing says otherwise.
    """
    if sites is None:
        return None
    row_of = rows_by_key(zones)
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

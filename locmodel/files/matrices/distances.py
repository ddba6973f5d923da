"""A table of distances: its numbers, its unit, the sites that it names, and each entry's ends."""

from collections.abc import Mapping, Set
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...checks import Bools, Floats
from ...region import axes_of
from ...table_rules import has_repeats
from ...units import KM_IN
from ..columns import trip_roles
from ..headers import find_table
from ..measures import captioned_unit
from ..size_limit import check_size
from ..table import CELL, COLUMN_ID, ROW_ID, Codes, Matrix, Table, as_codes, rows_by_key
from ..vocabulary import NO_ROUTE, TIMES, likely, plain, split_unit, stated_unit
from .known import Known, keys_in
from .labelling import label, one_name_each
from .layout import find_matrix
from .margins import without_totals
from .readback import telling_cell
from .shape import distances_are_long
from .sides import Trips, sites_named, way_of
from .statements import Statement, what_the_rows_are


class Legs(NamedTuple):
    """A leg for each entry of the table. Its ends are rows of the zones, followed by the supplies."""

    table: Table
    unit: str
    start: Codes
    end: Codes
    length: Floats  # in `unit`; inf where there is no route
    kept: Bools | None  # the entries that have a leg, if a triangular matrix leaves some out

    def row(self, leg: int) -> int:
        """The row of the file in which this leg stands."""
        return self.table.row(leg if self.kept is None else np.flatnonzero(self.kept)[leg])


class Routes(NamedTuple):
    sites: pd.DataFrame | None  # if a table or the distances list them: see `among_zones`
    legs: Legs


def distance_table(table: Table, known: Known) -> Table:
    """The sheet as a table with the columns `from`, `to` and `km`, whether it is long or a matrix."""
    table = replace(table, places=known.keys)
    if not table.sheet.bare and distances_are_long(table, known):
        return trip_roles(find_table(table), known.keys)

    matrix = find_matrix(table, known)
    matrix = label(replace(matrix, at={"from": ROW_ID, "to": COLUMN_ID, "km": CELL}), known)
    if not known.zones:  # before the numbers are read, which takes most of the time
        check_size(matrix, min(matrix.shape), "zones")
    matrix = replace(matrix, values=_read_lengths(matrix).reshape(matrix.shape))
    return one_name_each(without_totals(matrix, known), known)


def _read_lengths(table: Table) -> Floats:
    return table.numbers("km", blank=np.inf, none=NO_ROUTE)


def read_routes(
    table: Table, frames: Mapping[str, pd.DataFrame], unit: str | None, with_demand: Set[str]
) -> Routes:
    """The sites and the legs that a table of distances gives, between the places of `frames`.

    `unit` is that of the settings, which the options override. `with_demand` has zones' ids.
    """
    zones, sites = frames["zones"], frames.get("sites")
    supplies = _supplies_apart(frames)
    inbound = set(map(plain, supplies))
    origins = set(map(plain, table.distinct("from"))) - inbound
    destinations = set(map(plain, table.distinct("to"))) - inbound

    if isinstance(table, Matrix):
        length, said = table.values.ravel(), what_the_rows_are(table)
    else:
        length, said = _read_lengths(table), Statement()
    unit = _unit(table, table.options.distance_unit or unit, bool(axes_of(zones)))
    apart = _some_id_is_apart_from_itself(table, length)
    idle = {row for row, key in enumerate(zones["id"]) if key not in with_demand}
    trips = Trips(table, length, unit, (origins, destinations), apart, said, idle)

    if sites is None:
        sites = sites_named(trips, zones)
    sites = among_zones(sites, zones, apart)
    return Routes(sites, _legs(trips, zones, sites, supplies))


def _supplies_apart(frames: Mapping[str, pd.DataFrame]) -> list[str]:
    """The id of each supply point that is no zone or site."""
    if "supplies" not in frames:
        return []
    taken = {key for kind in ("zones", "sites") if kind in frames for key in frames[kind]["id"]}
    return [key for key in frames["supplies"]["id"] if key not in taken]


def _some_id_is_apart_from_itself(table: Table, length: Floats) -> bool:
    """Whether an entry that has the same id at both ends is longer than 0."""
    (start, origins), (end, destinations) = table.coded("from"), table.coded("to")
    as_destination = {plain(key): code for code, key in enumerate(destinations)}
    same_id = as_codes([as_destination.get(plain(key), -1) for key in origins])
    own = length[same_id[start] == end]
    return bool(((own > 0) & (own < np.inf)).any())


def _unit(table: Table, given: str | None, located: bool) -> str:
    """The unit that was `given`, or else that which the file states, or else km."""
    table.log.used.update(["distance_unit", "rows"])
    stated, text = _stated_unit(table)
    if given in KM_IN and stated in TIMES:
        what = f"{text!r} looks like a time, but is read in {given}"
        table.warn(f"{what}. If it is one, give --distance-unit min, s or h")
    elif given and stated in KM_IN and stated != given:
        table.note(f"read in {given} as asked, though headed {text!r}")
    elif not given and stated != "km":
        how = f"{stated}, from {text!r}" if stated else "km, as none is given"
        table.note(f"the unit is {how}. --distance-unit sets another")
    if not (given or stated or located):  # with coordinates, `plausibility` checks the unit
        remedy = "Confirm that with --distance-unit km (distance_unit='km'), or give another"
        table.warn(f"the distances state no unit, and are read as km. {remedy}", only_for_cost=True)
    return given or stated or "km"


def _stated_unit(table: Table) -> tuple[str | None, str]:
    """The unit in the header, or else in a title or a footnote. And the text that states it."""
    header = table.title("km")
    heads_lengths = True
    if isinstance(table, Matrix):  # its corner more often says what the rows are
        has_a_unit = likely("km", header) or bool(split_unit(header)[1])
        heads_lengths = has_a_unit and header not in table.places
    if heads_lengths and (unit := stated_unit(header)):
        return unit, header
    return captioned_unit(table)


def _legs(
    trips: Trips, zones: pd.DataFrame, sites: pd.DataFrame | None, supplies: list[str]
) -> Legs:
    """Each entry as a leg between two places. The blank half of a triangular matrix is left out."""
    table = trips.table
    start, end = _ends(trips, zones, sites, supplies)
    if has_repeats(start, end):
        raise _repeated_leg(table, start, end)

    length, within_a_place = trips.length, start == end
    if np.isinf(length[within_a_place]).any():  # a blank there means 0
        length = np.where(within_a_place & np.isinf(length), 0, length)
    half = None
    if isinstance(table, Matrix) and within_a_place.any():
        half = _blank_half(table, length)
    if half is None:
        return Legs(table, trips.unit, start, end, length, None)
    kept = ~half
    return Legs(table, trips.unit, start[kept], end[kept], length[kept], kept)


def _ends(
    trips: Trips, zones: pd.DataFrame, sites: pd.DataFrame | None, supplies: list[str]
) -> tuple[Codes, Codes]:
    """The places at which each entry starts and ends, as `Legs` numbers them."""
    as_zone = {key: row for row, key in enumerate(keys_in(trips.sides, zones))}
    as_site = {}
    if sites is not None:
        as_site = dict(zip(keys_in(trips.sides, sites), sites.index, strict=True))
    first_supply = max([len(zones), *(row + 1 for row in as_site.values())])
    as_supply = {key: first_supply + row for row, key in enumerate(supplies)}

    way = way_of(trips, as_zone, as_site)
    near, far = ("to", "from") if way.zones_first else ("from", "to")
    # An id that a site and a zone share means the site on the sites' side, and after a supply.
    prefer_site = as_zone | as_site | as_supply
    prefer_zone = as_site | as_zone | as_supply
    table, where = trips.table, "zones, sites or supplies"
    start = table.look_up(near, prefer_site, where)
    end = table.look_up(far, prefer_zone, where)
    if as_supply:
        end = np.where(start >= first_supply, table.look_up(far, prefer_site, where), end)
    return (end, start) if way.from_zones else (start, end)


def _repeated_leg(table: Table, start: Codes, end: Codes) -> ValueError:
    index = int(np.argmax(pd.DataFrame({"start": start, "end": end}).duplicated()))
    earlier = np.argmax((start == start[index]) & (end == end[index]))
    pair = tuple(texts[codes[index]] for codes, texts in map(table.coded, ("from", "to")))
    what = f"{pair!r} is a duplicate of row {table.row(earlier)}"
    return table.error(what, "Keep one of them", index, "to")


def _blank_half(matrix: Matrix, length: Floats) -> Bools | None:
    """The entries of a triangular matrix that are blank, as they would repeat the others."""
    shift = _diagonal_shift(list(matrix.down), list(matrix.across))
    if shift is None:
        return None
    rows, columns = np.ogrid[: len(matrix.down), : len(matrix.across)]
    blank = np.isinf(length)
    for half in (rows + shift < columns, rows + shift > columns):
        if half.any() and blank.all(where=half.ravel()):
            return half.ravel()
    return None


def _diagonal_shift(down: list[str], across: list[str]) -> int | None:
    """If both sides list three or more places in one order: row n is the place of column n + this.

    It is not 0 in a mileage chart, which leaves out its empty first row and last column, or the reverse.
    """
    if down == across:
        return 0 if len(down) > 2 else None
    if len(down) > 1 and down[:-1] == across[1:]:
        return 1
    if len(down) > 1 and down[1:] == across[:-1]:
        return -1
    return None


def read_back(legs: Legs, names: list[str]) -> None:
    """Note one cell of a matrix in words. `names` are those of the legs' ends."""
    if not isinstance(legs.table, Matrix) or legs.kept is not None:  # a triangle is symmetric
        return
    leg = telling_cell(legs.table)
    if leg is not None:
        amount = f"{legs.length[leg]:,.10g} {legs.unit}".removesuffix(" other").removesuffix(
            " time"
        )
        trip = f"from {names[legs.start[leg]]} to {names[legs.end[leg]]}"
        legs.table.note(f"read so that it is {amount} {trip}")


def among_zones(
    sites: pd.DataFrame | None, zones: pd.DataFrame, numbered_apart: bool
) -> pd.DataFrame | None:
    """The sites, indexed by the row of the zone that each is, or by a new row after the zones.

    A site is a zone if it has the zone's id or name, and nothing says otherwise.
    """
    if sites is None:
        return None
    row_of = rows_by_key(zones)
    rows = np.array([row_of.get(key, -1) for key in sites["id"]], np.int64)
    namesakes = zones.iloc[rows].reset_index(drop=True)

    is_zone = (rows >= 0) & _are_the_same(sites, namesakes, numbered_apart)
    added = ~is_zone | pd.Series(rows).duplicated().to_numpy()
    rows[added] = len(zones) + np.arange(added.sum())
    return sites.set_axis(rows)


def _are_the_same(sites: pd.DataFrame, zones: pd.DataFrame, numbered_apart: bool) -> Bools:
    """Whether each site is the zone in the same row: by coordinates, or else by names, or else by ids."""
    axes = axes_of(sites)
    if axes and axes_of(zones):
        return (abs(zones[axes] - sites[axes]) < 1e-4).all(axis=1).to_numpy()
    both_named = (sites["name"] != sites["id"]) & (zones["name"] != zones["id"])
    same_name = zones["name"] == sites["name"]
    same_by_id = ~(sites["id"].str.isdigit() & numbered_apart)
    return np.where(both_named, same_name, same_by_id).astype(bool)

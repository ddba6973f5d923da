"""Which side of a matrix, or which end of a long table, holds the zones. Only this file decides.

The first side is a matrix's rows, or a long table's `from`. The evidence counts in this order:
the ids or the sides' lengths, then `--rows`, then a header. Failing all, trips run from the first.
"""

import re
from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...checks import Floats, counted
from ...region import DEGREES, listed, straight_km
from ..table import Matrix, Table
from ..vocabulary import SITE, ZONE, loosely, plain, squeeze
from .layout import Known, fits, is_counter, keys_of

FARTHEST_ROAD_KM = 5
_TO = "to", "destination", "着", "着地"
_Rows = Mapping[str, int]
Sides = tuple[Set[str], Set[str]]


class Trips(NamedTuple):
    """The entries of a table of distances, before it is settled which places its ids mean."""

    table: Table
    length: Floats  # in `unit`; inf where there is no route
    unit: str
    sides: Sides  # the ids of each side, less those of supply points
    apart: bool  # some id is at a distance from itself, as when sites and zones both count from 1


def _overlap(a: Set[str], b: Set[str]) -> float:
    """From 0, where the sets share nothing, to 1, where they are equal."""
    return len(a & b) / (len(a | b) or 1)


def _zones_first_by_ids(sides: Sides, zones: Set[str], others: Set[str]) -> bool | None:
    """`others` are the sites, or the origins of flows. None if the ids cannot tell."""
    first, second = sides
    turned = _overlap(first, zones) + _overlap(second, others)
    straight = _overlap(second, zones) + _overlap(first, others)
    return None if turned == straight else turned > straight


def zones_first(trips: Trips, zones: _Rows, sites: _Rows) -> tuple[bool, bool]:
    """And whether trips run from the zones, as they do in a long table that is written that way.

    `zones` and `sites` give the place that each id means.
    """
    table, sides = trips.table, trips.sides
    rows, ids = table.options.rows, ({*map(plain, keys)} for keys in (zones, sites))
    if sites and (by_ids := _zones_first_by_ids(sides, *ids)) is not None:
        if rows and (rows == "zones") != by_ids:
            table.warn(f"--rows {rows} has no effect, as the ids show otherwise. Leave it out")
        return by_ids, by_ids and not isinstance(table, Matrix)
    if sites and sites != zones:
        return _zones_first_as_told(table, doubtful=sides[0] == sides[1]), False
    corner = _first_word(table.corner) if isinstance(table, Matrix) else ""
    if rows or corner in _TO:
        return rows != "sites", False
    if _header_says(corner) != "zones" or corner.startswith("zone"):
        return False, False
    # A corner such as "customer" is sure only if the sides differ, as a nonzero diagonal shows.
    cells = trips.length.reshape(len(table.body), -1)
    if not trips.apart and not np.array_equal(cells, cells.T):
        _warn_of_sides(table)
    return trips.apart, False


def _zones_first_as_told(table: Table, doubtful: bool) -> bool:
    """By `--rows`, or else by a header. If neither says, it is the sites, with a warning."""
    other_side = None if isinstance(table, Matrix) else _header_says(table.title("to"))
    opposite = {"zones": "sites", "sites": "zones", None: None}[other_side]
    first_side = table.options.rows or _header_says(table.title("from")) or opposite
    if first_side is None and doubtful:
        _warn_of_sides(table)
    return first_side == "zones"


def _warn_of_sides(table: Table) -> None:
    side = "the rows are" if isinstance(table, Matrix) else f"{table.title('from')!r} is"
    table.warn(
        f"nothing says which side holds the sites, so {side} taken for them. Confirm that "
        "with --rows sites, or turn it with --rows zones (rows='zones')"
    )


def _header_says(header: str) -> str | None:
    """ "zones" or "sites", for a header such as "Customer ID"."""
    for kind, words in {"zones": ZONE, "sites": f"{SITE}|facilitie"}.items():
        if re.fullmatch(f"(from|to)?({words})s?(id|no|code|number|name|名)?", _first_word(header)):
            return kind
    return None


def zones_named_by(table: Table) -> list[str]:
    """For a region that has only distances: every place, or one side if the two share none."""
    origins, destinations = (table.coded(end)[1] for end in ("from", "to"))
    ids = list(dict.fromkeys([*origins, *destinations]))
    if len(ids) == len(origins) + len(destinations) > 2:
        return origins if _zones_first_as_told(table, doubtful=True) else destinations
    return ids


def label_flows(matrix: Matrix, known: Known) -> Matrix:
    """The rows are the origins, unless the ids show otherwise, or else the corner."""
    sides, supplies = ({*matrix.down}, {*matrix.across}), known.frames.get("supplies")
    origins = set() if supplies is None else {*keys_in(sides, supplies)}
    turned = _zones_first_by_ids(sides, {*keys_in(sides, known.frames["zones"])}, origins)
    turned = _first_word(matrix.corner) in _TO if turned is None else turned
    return replace(matrix, at={"supply": int(turned), "zone": int(not turned), "tons": 2})


def label(matrix: Matrix, known: Known) -> Matrix:
    """The matrix of distances with an id for each row and column."""
    matrix = replace(matrix, at={"from": 0, "to": 1, "km": 2})
    if matrix.down or not matrix.body:
        return matrix
    if matrix.sheet.ends and "lat" in known.frames.get("zones", ()):
        if matched := _by_coordinates(matrix, known):
            return matched
        matrix.warn(
            "its points cannot be matched to the places, so their order is assumed. Check it"
        )
    down, across = _ids_by_position(matrix, known)
    if matrix.shape != (len(down), len(across)):
        size, zones = "{} by {}".format(*matrix.shape), len(known.zones)
        what = f"a matrix of {size} with no ids does not fit {counted(zones, 'zone')}"
        what += f" and {counted(len(known.sites), 'site')}" if known.sites else ""
        remedy = "Label its rows and columns" + ("" if known.sites else ", or give the sites")
        raise matrix.error(what, remedy)
    read = f"are read as {listed(down)}; the columns as {listed(across)}"
    matrix.note(f"the rows have no ids, and {read}")
    return replace(matrix, down=down, across=across, by_position=True)


def _by_coordinates(matrix: Matrix, known: Known) -> Matrix | None:
    """Each side of a router's reply is some of the tables of places, in any order.

    A router moves each point to the nearest road, so the pairing that moves them least is right.
    """
    from scipy.optimize import linear_sum_assignment

    frames, sides = {k: f.reindex(columns=["id", *DEGREES]) for k, f in known.frames.items()}, []
    groups = [g for n in (1, 2, 3) for g in combinations(frames, n) if g != ("supplies",)]
    pools = [(g, pd.concat(map(frames.get, g)).drop_duplicates()) for g in groups]
    for points, size in zip(matrix.sheet.ends, matrix.shape, strict=True):
        pools.reverse()  # where sites stand on zones, the rows are the sites
        fitting = {group: pool for group, pool in pools if len(pool) == size == len(points)}
        if not fitting or any(p["lat"].isna().any() for p in fitting.values()):
            return None
        matches = []
        for group, pool in fitting.items():
            km = np.nan_to_num(straight_km(points, pool[DEGREES].to_numpy(), spherical=True))
            rows, places = linear_sum_assignment(km)
            matches.append(pd.Series(km[rows, places], pool["id"].iloc[places], name=group))
        sides.append(min(matches, key=sum))
    if (moved := pd.concat(sides)).max() > FARTHEST_ROAD_KM:
        what = f"the point that is taken for {moved.idxmax()!r} lies {moved.max():,.0f} km from it"
        matrix.warn(f"{what}. Check that the router was asked about these places")
    down, across = (side.index.tolist() for side in sides)
    corner = "zones" if sides[0].name == ("zones",) else "sites"
    return replace(matrix, down=down, across=across, corner=corner)


def _ids_by_position(matrix: Matrix, known: Known) -> tuple[Sequence[str], Sequence[str]]:
    """A side with no ids takes those of the zones or of the sites, in their table's order."""
    zones, sites, across = known.zones, known.sites or known.zones, matrix.across
    height = len(matrix.body)
    if not across or _is_only_numbered(matrix, known):
        square = height == len(matrix.columns) == len(sites)
        doubtful = len(zones) == len(sites) and zones != sites
        turned = _zones_first_as_told(matrix, doubtful) if square else height != len(sites)
        return (zones, sites) if turned else (sites, zones)
    if len(across) != len(zones) or not {*across} <= known.zone_keys:
        return zones, across
    return sites if len(sites) == height and {*sites} != {*zones} else across, across


def _is_only_numbered(matrix: Matrix, known: Known) -> bool:
    """Whether the top row holds a program's numbering of the columns, and not ids."""
    counted_off = is_counter(matrix.across) and fits(matrix, known)
    return counted_off and (matrix.across[0] == "0" or not {*matrix.across} & known.keys)


def sites_named(trips: Trips, zones: pd.DataFrame) -> pd.DataFrame | None:
    """The sites that one side names, where the other holds the zones and no table lists them."""
    table, zone_keys = trips.table, keys_in(trips.sides, zones)
    keys = set(map(plain, zone_keys))
    first = _zones_first_by_ids(trips.sides, keys, set())
    zone_side, named = trips.sides if first else trips.sides[::-1]
    strangers = named - keys
    already_marked = not strangers and "candidate" in zones
    told = table.options.rows or _header_says(table.title("from")) == "sites"
    complete = isinstance(table, Matrix) or bool(told)
    if already_marked or not _names_sites(zone_side, named, keys, complete):
        return None
    given = [text for text in table.coded("to" if first else "from")[1] if plain(text) in named]
    table.note(f"the sites are those that it names: {listed(given)}")
    if strangers and named > keys:
        what = f"{listed(sorted(strangers))} is no zone, and is taken for one more site"
        table.warn(f"{what}. Delete it, or confirm it by listing the sites with --sites")
    if not strangers and len(named) >= 0.9 * len(keys):
        lost = listed([key for key in zone_keys if plain(key) not in named])
        table.warn(
            f"nearly every zone is a site, but no {'column' if first else 'row'} is for {lost}, so no "
            "center can open there. Add what was lost, or confirm it with a `candidate` column in the zones"
        )
    id_of = dict(zip(map(plain, zone_keys), zones["id"], strict=True))
    ids = given if trips.apart else [id_of.get(plain(key), key) for key in given]
    return pd.DataFrame({"id": ids, "name": ids, "label": given})


def _names_sites(zone_side: Set[str], other: Set[str], zones: Set[str], complete: bool) -> bool:
    """Whether the other side lists the candidate sites, where no table does.

    If not, it holds zones too, and whatever is misspelt or left out is reported as an error.
    """
    strangers, shared = other - zones, other & zones
    holds_zones = zone_side == zones or (not shared and _overlap(zone_side, zones) > 0.5)
    misspelt = {*map(loosely, strangers)} & {*map(loosely, zones)}
    # A long table may simply lack some pairs. A matrix, or a column of depots, is `complete`.
    chosen = not shared or (complete and len(other) != len(zones))
    return bool(other) and holds_zones and chosen and not misspelt


def keys_in(sides: Sides, places: pd.DataFrame) -> list[str]:
    """The places as these sides name them: by id, unless another column fits it better."""

    def fit(keys: list[str]) -> list[float]:  # a near miss decides which error is shown
        return [
            max(_overlap({*map(form, keys)}, {*map(form, side)}) for side in sides)
            for form in (plain, loosely)
        ]

    return max(keys_of(places), key=fit)


def _first_word(corner: str) -> str:
    """What a corner such as "depot/client" says of the rows."""
    return squeeze(re.split(r"[/\\＼]", corner)[0])

"""Which side of a matrix, or which end of a long table, holds the zones. Only this file decides.

The first side is a matrix's rows, or a long table's `from`. The evidence counts in this order:
the ids or the sides' lengths, then `--rows`, then a header. Failing all, trips run from the first.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...checks import Floats, counted
from ...region import listed
from ..table import Matrix, RegionError, Table
from ..vocabulary import SITE, ZONE, plain, squeeze
from .layout import Known, fits, is_counter

Sides = tuple[Set[str], Set[str]]


class Trips(NamedTuple):
    """The entries of a table of distances, before it is settled which places its ids mean."""

    table: Table
    length: Floats  # in `unit`; inf where there is no route
    unit: str
    sides: Sides  # the ids of each side, less those of supply points
    apart: bool  # some id is at a distance from itself, as when sites and zones both count from 1


def overlap(a: Set[str], b: Set[str]) -> float:
    """From 0, where the sets share nothing, to 1, where they are equal."""
    return len(a & b) / (len(a | b) or 1)


def zones_first_by_ids(sides: Sides, zones: Set[str], others: Set[str]) -> bool | None:
    """`others` are the sites, or the origins of flows. None if the ids cannot tell."""
    first, second = sides
    turned = overlap(first, zones) + overlap(second, others)
    straight = overlap(second, zones) + overlap(first, others)
    return None if turned == straight else turned > straight


def zones_first(trips: Trips, zones: Mapping[str, int], sites: Mapping[str, int]) -> bool:
    """`zones` and `sites` give the place that each id means."""
    table, sides = trips.table, trips.sides
    rows, ids = table.options.rows, ({*map(plain, keys)} for keys in (zones, sites))
    if sites and (by_ids := zones_first_by_ids(sides, *ids)) is not None:
        if rows and (rows == "zones") != by_ids:
            table.warn(f"--rows {rows} has no effect, as the ids show otherwise. Leave it out")
        return by_ids
    if sites and sites != zones:
        return _zones_first_as_told(table, doubtful=sides[0] == sides[1])
    corner = _first_word(table.corner) if isinstance(table, Matrix) else ""
    if rows or corner in ("to", "destination"):
        return rows != "sites"
    if header_says(corner) != "zones" or corner.startswith("zone"):
        return False
    # A corner such as "customer" is sure only if the sides differ, as a nonzero diagonal shows.
    cells = trips.length.reshape(len(table.body), -1)
    if not trips.apart and not np.array_equal(cells, cells.T):
        _warn_of_sides(table)
    return trips.apart


def keeps_direction(trips: Trips, zones: Iterable[str], sites: Collection[str]) -> bool:
    """Where its ids show which end is the site, each row of a long table runs as it is written."""
    by_ids = zones_first_by_ids(trips.sides, {*map(plain, zones)}, {*map(plain, sites)})
    return bool(sites and by_ids) and not isinstance(trips.table, Matrix)


def _zones_first_as_told(table: Table, doubtful: bool) -> bool:
    """By `--rows`, or else by a header. If neither says, it is the sites, with a warning."""
    other_side = None if isinstance(table, Matrix) else header_says(table.title("to"))
    opposite = {"zones": "sites", "sites": "zones", None: None}[other_side]
    first_side = table.options.rows or header_says(table.title("from")) or opposite
    if first_side is None and doubtful:
        _warn_of_sides(table)
    return first_side == "zones"


def _warn_of_sides(table: Table) -> None:
    side = "the rows are" if isinstance(table, Matrix) else f"{table.title('from')!r} is"
    table.warn(
        f"nothing says which side holds the sites, so {side} taken for them. Confirm that "
        "with --rows sites, or turn it with --rows zones (rows='zones')"
    )


def _first_word(corner: str) -> str:
    """What a corner such as "depot/client" says of the rows."""
    return squeeze(re.split(r"[/\\]", corner)[0])


def header_says(header: str) -> str | None:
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


def label(matrix: Matrix, known: Known) -> Matrix:
    """The matrix of distances with an id for each row and column."""
    matrix = replace(matrix, at={"from": 0, "to": 1, "km": 2})
    if matrix.down or not matrix.body:
        return matrix
    down, across = _ids_by_position(matrix, known)
    if (len(matrix.body), len(matrix.columns)) != (len(down), len(across)):
        raise RegionError(
            f"{matrix.sheet.source}: a matrix of {len(matrix.body)} by {len(matrix.columns)} with no "
            f"ids does not fit {counted(len(known.zones), 'zone')}. Label its rows and columns, or "
            "give the sites."
        )
    matrix.note(
        f"the rows have no ids, and are read as {listed(down)}; the columns as {listed(across)}"
    )
    return replace(matrix, down=down, across=across, by_position=True)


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

"""Which side of a matrix, or which end of a long table, holds the zones. Only this file decides.

The first side is a matrix's rows, or a long table's `from`. What is said counts first, then the ids
where only one way round is possible, and then the default, that trips run from the first side.
"""

from collections.abc import Iterable, Mapping, Set
from typing import NamedTuple

import pandas as pd

from ...checks import Floats
from ...region import listed
from ..table import Matrix, Table
from ..vocabulary import loosely, plain, squeeze
from .known import Known, Sides, every_key, keys_in, overlap
from .readback import one_way_cell
from .statements import OPPOSITE, Statement, header_says, what_the_rows_are

_Rows = Mapping[str, int]  # the place that each id means, as a row of the zones


class Trips(NamedTuple):
    """The entries of a table of distances, before it is settled which places its ids mean."""

    table: Table
    length: Floats  # in `unit`; inf where there is no route
    unit: str
    sides: Sides  # the ids of each side, less those of supply points
    apart: bool  # some id is at a distance from itself, as when sites and zones both count from 1
    said: Statement  # what the file says that a matrix's rows are
    idle: Set[int]  # the rows of the zones that have no demand, and so need no distances


class Way(NamedTuple):
    zones_first: bool  # the first side holds the zones
    from_zones: bool = False  # and its trips run from them, so that each serves for the way back


class _Expected(NamedTuple):
    """The ids that one side must have, and those that it may have. None allows any."""

    must: Set[str]
    may: Set[str] | None

    def misfits(self, side: Set[str]) -> int:
        """A slip of case or zeros is none: it gets its own error later, and must not turn a matrix."""
        ids = _loose(side)
        lacking = _loose(self.must) - ids
        strangers = set() if self.may is None else ids - _loose(self.may)
        return len(lacking) + len(strangers)


def _loose(ids: Iterable[str]) -> set[str]:
    return {loosely(plain(key)) for key in ids}


def _zones_first_by_ids(sides: Sides, zones: _Expected, others: _Expected) -> bool | None:
    """`others` are the sites, or the origins of flows. None if the ids allow both ways round.

    If they allow neither, a way that fits far better counts, so that the error names the right id.
    """
    first, second = sides
    turned = zones.misfits(first) + others.misfits(second)
    straight = zones.misfits(second) + others.misfits(first)
    if 2 * turned < straight:
        return True
    if 2 * straight < turned:
        return False
    return None


def _mostly_alike(sides: Sides) -> bool:
    """Whether the sides have most places in common, so that one stray id could tell them apart."""
    return overlap(_loose(sides[0]), _loose(sides[1])) > 0.5


def _has_a_direction(matrix: Matrix) -> bool:
    """Whether some cell differs from that of the way back, so that the sides matter."""
    return one_way_cell(matrix) is not None


# Flows


def flows_are_turned(matrix: Matrix, known: Known, routed: bool) -> bool:
    """Whether the rows are the destinations. In a `routed` region, `--rows` is for the distances."""
    sides = set(matrix.down), set(matrix.across)
    supplies = known.frames.get("supplies")
    origins = _Expected(set(), None if supplies is None else every_key(supplies))
    by_ids = _zones_first_by_ids(sides, _Expected(set(), known.zone_keys), origins)

    said = what_the_rows_are(matrix)
    if _is_any_place(said):
        said = Statement()
    if matrix.options.rows and not routed:
        said = Statement(matrix.options.rows, f"--rows {matrix.options.rows}")
        matrix.log.used.add("rows")

    if said.rows:
        turned = said.rows in ("destinations", "zones")
        if by_ids in (None, turned) or _mostly_alike(sides):
            return turned  # and an id that does not fit gets its own error
        _warn_of_contradiction(matrix, said, "destinations" if by_ids else "origins")
        return not turned
    if by_ids and supplies is None and _mostly_alike(sides):
        strangers = listed([key for key in matrix.across if key not in known.zone_keys])
        matrix.warn(
            f"{strangers} is no zone, so the columns are taken for the origins. If they are, write "
            "'destination' in the top-left cell. If not, correct or delete that column"
        )
    if by_ids is None and _has_a_direction(matrix):
        _warn_of_unsaid_origins(matrix, said)
    return bool(by_ids)


def _is_any_place(said: Statement) -> bool:
    """Every place may be called a zone, so that word says nothing where both sides can be zones."""
    return said.rows == "zones" and squeeze(said.text).startswith("zone")


def _warn_of_contradiction(matrix: Table, said: Statement, rows: str) -> None:
    if said.text.startswith("--rows"):
        matrix.warn(f"{said.text} has no effect, as the ids show otherwise. Leave it out")
    else:
        matrix.warn(
            f"{said.text!r} says that the rows are the {said.rows}, but by their ids they are read "
            f"as the {rows}. Correct that text, or the ids"
        )


def _warn_of_unsaid_origins(matrix: Matrix, said: Statement) -> None:
    """The rows are taken for the origins by default. Warn if something may have meant otherwise."""
    if said.text:
        doubt = f"{said.text!r} is not understood"
    elif matrix.options.rows == "zones":
        doubt = "--rows is for the distances"
    else:
        return
    remedy = "Write 'origin' or 'destination' in the top-left cell, to say what they are"
    matrix.warn(f"{doubt}, so the rows are taken for the origins. {remedy}")


# Distances


def way_of(trips: Trips, zones: _Rows, sites: _Rows) -> Way:
    """Which way round a table of distances is. `sites` is empty where every zone is one."""
    table = trips.table
    clash = _ids_clash(zones, sites)
    by_ids = _distances_by_ids(trips, zones, sites) if sites else None
    if by_ids is not None:
        _check_against_what_is_said(trips, by_ids, shared_places=not clash)
        return Way(by_ids, from_zones=by_ids and not isinstance(table, Matrix))
    if clash:
        return Way(zones_first_as_told(table, doubtful=trips.sides[0] == trips.sides[1]))

    # Each id means one place, so that only the direction of the trips is in question.
    only_some_are_sites = bool(sites) and sites != zones
    if table.options.rows:
        return Way(table.options.rows == "zones")
    if isinstance(table, Matrix):
        return Way(_rows_are_destinations(table, trips, only_some_are_sites))
    return Way(only_some_are_sites and zones_first_as_told(table, doubtful=False))


def _ids_clash(zones: _Rows, sites: _Rows) -> bool:
    """Whether some id means one place as a zone, and another as a site."""
    return any(zones.get(key, row) != row for key, row in sites.items())


def _distances_by_ids(trips: Trips, zones: _Rows, sites: _Rows) -> bool | None:
    """Each side needs its own places. It may have the other's too, unless their ids clash."""
    needy = {key for key, row in zones.items() if row not in trips.idle}
    either = set() if _ids_clash(zones, sites) else {*zones, *sites}
    zone_side = _Expected(needy, either | zones.keys())
    site_side = _Expected(sites.keys(), either | sites.keys())
    return _zones_first_by_ids(trips.sides, zone_side, site_side)


def _check_against_what_is_said(trips: Trips, zones_first: bool, shared_places: bool) -> None:
    """Warn if the user or the file says other than the ids show.

    With `shared_places`, an id on both sides is one place, so that the trips' direction matters too.
    """
    table, said = trips.table, trips.said
    if table.options.rows:
        said = Statement(table.options.rows, f"--rows {table.options.rows}")
    rows = "zones" if zones_first else "sites"
    if said.rows == OPPOSITE[rows] and not _is_any_place(said):
        _warn_of_contradiction(table, said, rows)
        return

    said_to_end_at_the_rows = said.rows in ("destinations", "zones")
    if said_to_end_at_the_rows == zones_first or _is_any_place(said) or not shared_places:
        return
    if isinstance(table, Matrix) and _mostly_alike(trips.sides) and _has_a_direction(table):
        though = f", though {said.text!r} says otherwise" if said.rows else ""
        table.warn(
            f"only the {'rows' if zones_first else 'columns'} name every zone, so they are read as "
            f"the destinations{though}. Add what the other side lacks, or confirm it with --rows {rows}"
        )


def _rows_are_destinations(matrix: Matrix, trips: Trips, some_are_sites: bool) -> bool:
    """Of a matrix that could be read either way round, as both its sides are the same places."""
    said = trips.said
    if said.rows in ("origins", "destinations", "sites"):
        return said.rows == "destinations"
    # A corner such as "customer" is sure only if some places are no sites, or the diagonal is not 0.
    if said.rows == "zones" and (some_are_sites or (trips.apart and not _is_any_place(said))):
        return True
    if said.text and not _is_any_place(said) and _has_a_direction(matrix):
        matrix.warn(
            f"{said.text!r} does not say which way the trips run, so they are taken to run from the "
            "rows. Confirm that with --rows sites, or turn it with --rows zones (rows='zones')"
        )
    return False


def zones_first_as_told(table: Table, doubtful: bool) -> bool:
    """By `--rows`, or else by a header. If neither says, it is the sites: with a warning, if `doubtful`."""
    first_side = table.options.rows or header_says(table.title("from"))
    if not first_side and not isinstance(table, Matrix):
        first_side = OPPOSITE.get(header_says(table.title("to")), "")
    if not first_side and doubtful:
        side = "the rows are" if isinstance(table, Matrix) else f"{table.title('from')!r} is"
        table.warn(
            f"nothing says which side holds the sites, so {side} taken for them. Confirm that "
            "with --rows sites, or turn it with --rows zones (rows='zones')"
        )
    return first_side == "zones"


# Places that only the distances name


def zones_named_by(table: Table) -> list[str]:
    """For a region that has only distances: every place, or one side if the two share none."""
    origins, destinations = table.distinct("from"), table.distinct("to")
    ids = list(dict.fromkeys([*origins, *destinations]))
    if len(ids) == len(origins) + len(destinations) > 2:
        return origins if zones_first_as_told(table, doubtful=True) else destinations

    is_mileage_chart = origins[1:] == destinations[:-1] or origins[:-1] == destinations[1:]
    one_sided = sorted(set(origins) ^ set(destinations))
    if isinstance(table, Matrix) and len(one_sided) == 1 and not is_mileage_chart:
        table.warn(
            f"{one_sided[0]!r} is on one side only, and is taken for one more zone. Delete it if it "
            "is no place, or confirm it with a table of zones"
        )
    return ids


def sites_named(trips: Trips, zones: pd.DataFrame) -> pd.DataFrame | None:
    """The sites that one side names, where the other holds the zones and no table lists them."""
    table, zone_keys = trips.table, keys_in(trips.sides, zones)
    keys = set(map(plain, zone_keys))
    needy = {key for row, key in enumerate(zone_keys) if row not in trips.idle}
    zones_first = _zones_first_by_ids(trips.sides, _Expected(needy, keys), _Expected(set(), None))
    if zones_first is None:  # then a side that lacks only zones with no demand may hold the sites
        zones_first = len(trips.sides[0]) > len(trips.sides[1]) and not _mostly_alike(trips.sides)
    zone_side, named = trips.sides if zones_first else trips.sides[::-1]

    already_marked = named <= keys and "candidate" in zones
    told = table.options.rows or header_says(table.title("from")) == "sites"
    complete = isinstance(table, Matrix) or bool(told)
    if already_marked or not _names_sites(zone_side, named, keys, complete):
        return None

    given = [key for key in table.distinct("to" if zones_first else "from") if plain(key) in named]
    table.note(f"the sites are those that it names: {listed(given)}")
    _warn_if_nearly_square(table, named, zone_keys, "column" if zones_first else "row")
    id_of = dict(zip(map(plain, zone_keys), zones["id"], strict=True))
    ids = given if trips.apart else [id_of.get(plain(key), key) for key in given]
    return pd.DataFrame({"id": ids, "name": ids, "label": given})


def _names_sites(zone_side: Set[str], other: Set[str], zones: Set[str], complete: bool) -> bool:
    """Whether the other side lists the candidate sites, where no table does.

    If not, it holds zones too, and whatever is misspelt or left out is reported as an error.
    """
    strangers, shared = other - zones, other & zones
    mostly_zones = overlap(_loose(zone_side), _loose(zones)) > 0.5
    holds_zones = zone_side == zones or (not shared and mostly_zones)
    misspelt = _loose(strangers) & _loose(zones)
    # A long table may simply lack some pairs. A matrix, or a column of depots, is `complete`.
    chosen = not shared or (complete and len(other) != len(zones))
    return bool(other) and holds_zones and chosen and not misspelt


def _warn_if_nearly_square(table: Table, sites: Set[str], zone_keys: list[str], line: str) -> None:
    """Sites that are all the zones and one more, or all but a few, may be a slip in a square matrix."""
    keys = set(map(plain, zone_keys))
    if sites > keys:
        what = f"{listed(sorted(sites - keys))} is no zone, and is taken for one more site"
        table.warn(f"{what}. Delete it, or confirm it by listing the sites with --sites")
    elif sites <= keys and len(sites) >= 0.9 * len(keys):
        lost = listed([key for key in zone_keys if plain(key) not in sites])
        table.warn(
            f"nearly every zone is a site, but no {line} is for {lost}, so no center can open there. "
            "Add what was lost, or confirm it with a `candidate` column in the zones"
        )

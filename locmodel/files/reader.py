"""`read_region`, which takes each table through the stages in turn."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, TypeAlias

import pandas as pd

from ..checks import warn
from ..region import DEGREES, Region, axes_of, check_tables, listed
from ..table_rules import TableError
from .building import Parts, build_region, check_size
from .columns import find_table, guess, label_roles, place_roles
from .matrices.distances import (
    Legs,
    among_zones,
    distance_table,
    read_legs,
    read_trips,
    sites_named,
)
from .matrices.layout import known_places, unlabelled_size
from .matrices.sides import zones_named_by
from .opening.folders import open_outline, open_sheets
from .opening.sources import Opener
from .options import Log, Options, role_pairs
from .plausibility import implausible, unused
from .table import RegionError, Sheet, Table
from .values import (
    Places,
    borders,
    compare_with_demand,
    flows_from_demand,
    read_commodities,
    read_flows,
    read_places,
    read_settings,
)
from .vocabulary import unit_called

_EMPTY = "no rows under the header, so it has no effect. Fill it in, or leave it out"
Source: TypeAlias = str | PathLike[str] | pd.DataFrame | Mapping[str, Any]


def read_region(
    source: Source | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    distance_unit: str | None = None,
    rows: str | None = None,
    per: str | None = None,
    blank_demand: float | None = None,
    **tables: Any,
) -> Region:
    """Read your own zones, and any sites, distances and freight flows. docs/regions.md has the formats.

    Parameters
    ----------
    source : path, DataFrame or GeoJSON
        A folder of tables, a workbook, or the table of zones. "book.xlsx#Towns" names a sheet.
    **tables : path, DataFrame or GeoJSON
        Any of `zones`, `sites`, `distances`, `supplies`, `commodities`, `flows` and `settings`.
        Each replaces the table of that name in `source`.
    columns : dict, optional
        The header that has each role, as in {"demand": "POP"}. {"demand": "1"} counts every
        zone alike.
    distance_unit : str, optional
        The unit of the distances, or of bare x and y: km, m, mi, ft, yd or nmi. For the p-median
        alone, also s, min, h, time or other.
    rows : {"zones", "sites"}, optional
        What the rows of a matrix of distances are, or the `from` column of a long table. It is
        needed only where the ids cannot tell.
    per : {"day", "week", "month", "year"}, optional
        The period of the demand and the flows. They are converted to tonnes a day.
    blank_demand : float, optional
        The number that an empty cell of demand stands for. By default it is an error.
    encoding, decimal : str, optional
        The files' text encoding, and their decimal mark. Give them only if a message asks.

    Returns
    -------
    Region
        Its `notes` list each default that was applied. A guess that could change the answer gets
        a warning, and a file that is wrong or ambiguous raises a RegionError.

    Examples
    --------
    >>> import locmodel as lm
    >>> import pandas as pd
    >>> towns = pd.DataFrame({"name": ["A", "B"], "x_km": [0, 9], "y_km": 0, "Sold": [730, 365]})
    >>> lm.read_region(towns, columns={"demand": "Sold"}, per="year").demand
    array([2., 1.])
    """
    unit, log = unit_called(distance_unit), Log()
    options = Options(encoding, decimal, unit, rows, per, blank_demand, role_pairs(columns))
    sheets, outline = open_sheets(source, tables, Opener(options, log)), open_outline(source)
    parts = _read_parts(sheets, outline, options, log)
    region = build_region(parts, log)
    try:
        check_tables(region)  # the same rules as for an edited region
    except TableError as error:
        raise RegionError(f"{sheets[error.table].source}: {error.what}. {error.remedy}.") from None
    for warning in [*log.warnings, *implausible(region, parts), *unused(options, log, sheets)]:
        warn(warning)
    return region


def _read_parts(sheets: Mapping[str, Sheet], outline: Any, options: Options, log: Log) -> Parts:
    """The places come first, as their ids tell how the distances are laid out."""
    routed, distances = "distances" in sheets, None
    if "zones" not in sheets:
        zones_sheet, distances = _zones_from_distances(sheets["distances"], options, log)
        sheets = {**sheets, "zones": zones_sheet}
    tables = _find_tables(sheets, options, log)
    places: dict[str, Places] = {}
    for kind in [kind for kind in ("zones", "sites", "supplies") if kind in tables]:
        axes = axes_of(places["zones"].frame) if places else []
        tables[kind] = place_roles(tables[kind], routed, "flows" in tables, axes)
        places[kind] = read_places(tables[kind], routed, "flows" in tables, axes)
    if "supplies" not in places:
        log.notes.append("no supplies: there is no inbound leg")
    frames = {kind: each.frame for kind, each in places.items()}
    commodities, flows = _read_freight(tables, frames, log)
    settings = read_settings(tables.get("settings"), axes_of(frames["zones"]) or DEGREES)
    settings |= {"outline": outline, "borders": borders(places["zones"])}
    if routed and distances is None:
        distances = distance_table(sheets["distances"], known_places(frames), options, log)
    sites, legs = _read_routes(distances, frames, log)
    return Parts(places, sites, commodities, flows, "flows" in tables, legs, settings)


def _zones_from_distances(sheet: Sheet, options: Options, log: Log) -> tuple[Sheet, Table | None]:
    """A sheet of the zones that the distances name, and their table if it was needed for that."""
    table, ids = None, [str(n + 1) for n in range(unlabelled_size(sheet))]
    if ids:
        log.notes.append("no zones: they are the rows of the distances, numbered from 1")
    else:
        table = distance_table(sheet, known_places({}), options, log)
        ids = zones_named_by(table)
        log.notes.append(f"no zones: they are the places that the distances name: {listed(ids)}")
    return Sheet(sheet.source, [["id", "name"], *([key, key] for key in ids)]), table


def _find_tables(sheets: Mapping[str, Sheet], options: Options, log: Log) -> dict[str, Table]:
    """All that have rows, but for the distances."""
    tables = {
        k: find_table(k, sheet, options, log) for k, sheet in sheets.items() if k != "distances"
    }
    if not len(zones := tables["zones"]):
        raise zones.error(None, None, "no rows under the header", "Add one for each zone")
    check_size(zones, len(zones), "zones")
    for table in [table for table in tables.values() if not len(table)]:
        table.note("the table is empty")
        if table.kind == "sites":
            table.warn(_EMPTY)
    return {kind: table for kind, table in tables.items() if len(table)}


def _read_freight(
    tables: Mapping[str, Table], frames: Mapping[str, pd.DataFrame], log: Log
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The commodities and the flows."""
    zones, given = frames["zones"], tables.get("commodities")
    commodities = read_commodities(given and label_roles(given), log)
    if "flows" not in tables:
        return commodities, flows_from_demand(tables, zones, commodities)
    table = guess(tables["flows"], "zone", "tons")
    flows = read_flows(table, {**frames, "commodities": commodities} if given else frames)
    if "demand" in zones:
        compare_with_demand(tables["zones"], zones, flows)
    return commodities, flows


def _read_routes(
    table: Table | None, frames: Mapping[str, pd.DataFrame], log: Log
) -> tuple[pd.DataFrame | None, Legs | None]:
    """The sites, which the distances may name, and the legs."""
    zones, sites = frames["zones"], frames.get("sites")
    if not table:
        if table is not None:
            table.warn(_EMPTY)
        log.notes.append("no distances: straight lines are used")
        return None if sites is None else among_zones(sites, zones, False), None
    taken = {*zones["id"], *([] if sites is None else sites["id"])}
    supplies = (
        [k for k in frames["supplies"]["id"] if k not in taken] if "supplies" in frames else []
    )
    trips = read_trips(table, supplies, bool(axes_of(zones)))
    sites = sites_named(trips, zones) if sites is None else sites
    sites = None if sites is None else among_zones(sites, zones, trips.apart)
    return sites, read_legs(trips, zones, sites, supplies)

"""`read_region`, which takes each table through the stages in turn."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any, TypeAlias

import pandas as pd

from ..checks import warn
from ..region import DEGREES, Note, Region, axes_of, check_tables, listed
from ..table_rules import TableError
from .building import Parts, build_region
from .columns import label_roles, place_roles
from .headers import find_table
from .matrices.distances import among_zones, distance_table, read_routes
from .matrices.flows import flow_table, read_flows
from .matrices.known import every_key, known_places, places_named_twice
from .matrices.layout import unlabelled_size
from .matrices.sides import zones_named_by
from .opening.sources import open_outline, open_sheets
from .options import Log, Options, role_pairs
from .places import Places, borders, read_places
from .plausibility import implausible, unused
from .settings import read_settings
from .sheet import RegionError, Sheet
from .size_limit import MAX_PLACES, check_size
from .table import Table
from .values import flows_from_demand, read_commodities
from .vocabulary import unit_called

_PLACES = {"zones": "zones", "sites": "sites", "supplies": "supply points"}  # and what to call them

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
        What the rows of a matrix of distances are, or the `from` column of a long table. With no
        distances, what the rows of a matrix of flows are: its origins count as "sites".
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
    unit = unit_called(distance_unit)
    options = Options(encoding, decimal, unit, rows, per, blank_demand, role_pairs(columns))
    log = Log()
    opened = {}
    for kind, sheet in open_sheets(source, tables, options, log):
        opened[kind] = Table(kind, sheet, options, log)
        _refuse_too_many_places(opened[kind])  # before the distances and the flows are opened

    parts = _read_parts(opened, open_outline(source), log)
    region = build_region(parts, log)
    sheets = {kind: table.sheet for kind, table in opened.items()}
    try:
        check_tables(region)  # the same rules as for an edited region
    except TableError as error:
        raise RegionError(f"{sheets[error.table].source}: {error.what}. {error.remedy}.") from None
    for warning in [*log.warnings, *implausible(region, parts), *unused(options, log, sheets)]:
        warn(warning)
    return region


def _refuse_too_many_places(table: Table) -> None:
    if table.kind in _PLACES and len(table.sheet.rows) > MAX_PLACES:
        found = find_table(replace(table, log=Log()))  # its notes will come when it is read
        check_size(found, len(found), _PLACES[table.kind])


def _read_parts(tables: Mapping[str, Table], outline: Any, log: Log) -> Parts:
    """The places come first, as their ids tell how the distances and the flows are laid out."""
    routed = "distances" in tables
    has_flows = "flows" in tables and len(tables["flows"].sheet.head(2)) > 1
    distances = None
    if "zones" not in tables:
        zones, distances = _zones_from_distances(tables["distances"])
        tables = {"zones": zones, **tables}

    places = _read_all_places(tables, routed, has_flows)
    frames = {kind: each.frame for kind, each in places.items()}
    known = known_places(frames)
    if "supplies" not in places:
        log.notes.append(Note("no supplies: there is no inbound leg", "cost"))

    goods = _found(tables, "commodities")
    flows_table = None
    if "flows" in tables:
        flows_table = _unless_empty(flow_table(tables["flows"], known, routed))
    commodities = read_commodities(label_roles(goods) if goods else None, log)
    if flows_table:
        targets = {**frames, "commodities": commodities} if goods else frames
        flows = read_flows(flows_table, targets)
    else:
        flows = flows_from_demand(frames["zones"], places["zones"].table, commodities, goods)

    settings = read_settings(_found(tables, "settings"), axes_of(frames["zones"]) or DEGREES)
    unit = settings.pop("distance_unit", None)
    settings |= {"outline": outline, "borders": borders(places["zones"])}

    with_demand: set[str] = set()  # which only distances need
    if routed and distances is None:
        distances = distance_table(tables["distances"], known)
    if distances is not None and _unless_empty(distances):
        with_demand = set(flows["zone"][flows["tons"] > 0].unique())
        sites, legs = read_routes(distances, frames, unit, with_demand)
    else:
        log.notes.append(Note("no distances: straight lines are used", "straight lines"))
        sites, legs = among_zones(frames.get("sites"), frames["zones"], False), None
    return Parts(places, sites, commodities, flows, flows_table, with_demand, legs, settings)


def _read_all_places(
    tables: Mapping[str, Table], routed: bool, has_flows: bool
) -> dict[str, Places]:
    """The zones, and the sites and the supplies if they have any rows."""
    places: dict[str, Places] = {}
    for kind in _PLACES:
        if kind not in tables:
            continue
        table, axes = tables[kind], []
        if "zones" in places:
            axes = axes_of(places["zones"].frame)
            table = replace(table, places=every_key(places["zones"].frame))
        if found := _unless_empty(find_table(table)):
            found = place_roles(found, routed, has_flows, axes)
            places[kind] = read_places(found, routed, has_flows, axes)
    return places


def _zones_from_distances(given: Table) -> tuple[Table, Table | None]:
    """The zones that the distances name, and their table if it was needed for that."""
    if size := unlabelled_size(given.sheet):
        table = None
        ids = [str(n + 1) for n in range(size)]
        given.log.notes.append("no zones: they are the rows of the distances, numbered from 1")
    else:
        table = distance_table(given, places_named_twice(given.sheet))
        ids = zones_named_by(table)
        named = listed(ids)
        given.log.notes.append(f"no zones: they are the places that the distances name: {named}")

    sheet = Sheet(given.sheet.source, [["id", "name"], *([key, key] for key in ids)])
    zones = Table("zones", sheet, given.options, given.log, places=set(ids) - {"id", "name"})
    _refuse_too_many_places(zones)
    return zones, table


def _found(tables: Mapping[str, Table], kind: str) -> Table | None:
    """The table of this kind under its header, if there is one with any rows."""
    return _unless_empty(find_table(tables[kind])) if kind in tables else None


def _unless_empty(table: Table) -> Table | None:
    """The table, or None with a word to the user if it has no rows. The zones must have some."""
    if len(table):
        return table
    if table.kind == "zones":
        raise table.error("no rows under the header", "Add one for each zone")
    if table.kind != "distances":
        table.note("the table is empty")
    if table.kind in ("sites", "distances"):
        table.warn("no rows under the header, so it has no effect. Fill it in, or leave it out")
    return None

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
from .matrices.distances import among_zones, distance_table, flow_table, read_routes
from .matrices.layout import known_places, unlabelled_size
from .matrices.sides import zones_named_by
from .opening.sources import open_outline, open_sheets
from .options import Log, Options, role_pairs
from .plausibility import implausible, unused
from .table import RegionError, Sheet, Table
from .values import (
    Places,
    borders,
    flows_from_demand,
    read_commodities,
    read_flows,
    read_places,
    read_settings,
)
from .vocabulary import unit_called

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
    sheets, outline = open_sheets(source, tables, options, log), open_outline(source)
    parts = _read_parts({k: Table(k, s, options, log) for k, s in sheets.items()}, outline, log)
    region = build_region(parts, log)
    try:
        check_tables(region)  # the same rules as for an edited region
    except TableError as error:
        raise RegionError(f"{sheets[error.table].source}: {error.what}. {error.remedy}.") from None
    for warning in [*log.warnings, *implausible(region, parts), *unused(options, log, sheets)]:
        warn(warning)
    return region


def _read_parts(tables: Mapping[str, Table], outline: Any, log: Log) -> Parts:
    """The places come first, as their ids tell how the distances are laid out."""
    routed, distances = "distances" in tables, None
    if "zones" not in tables:
        zones, distances = _zones_from_distances(tables["distances"])
        tables = {"zones": zones, **tables}
    lists = [kind for kind in tables if kind not in ("distances", "flows")]  # never matrices
    found = {kind: _with_rows(find_table(tables[kind])) for kind in lists}
    has_flows = "flows" in tables and len(tables["flows"].sheet.filled()) > 1
    places: dict[str, Places] = {}
    for kind in ("zones", "sites", "supplies"):
        if table := found.get(kind):
            axes = axes_of(places["zones"].frame) if places else []
            table = place_roles(table, routed, has_flows, axes)
            places[kind] = read_places(table, routed, has_flows, axes)
    if "supplies" not in places:
        log.notes.append("no supplies: there is no inbound leg")
    frames = {kind: each.frame for kind, each in places.items()}

    known, goods = known_places(frames), found.get("commodities")
    od = _with_rows(flow_table(tables["flows"], known)) if "flows" in tables else None
    commodities = read_commodities(goods and label_roles(goods), log)
    if od := od and guess(od, "zone", "tons"):
        flows = read_flows(od, {**frames, "commodities": commodities} if goods else frames)
    else:
        flows = flows_from_demand(places["zones"], commodities, goods)
    settings = read_settings(found.get("settings"), axes_of(frames["zones"]) or DEGREES)
    unit = settings.pop("distance_unit", None)
    settings |= {"outline": outline, "borders": borders(places["zones"])}

    if routed and distances is None:
        distances = distance_table(tables["distances"], known)
    if distances is not None and _with_rows(distances):
        sites, legs = read_routes(distances, frames, unit)
    else:
        log.notes.append("no distances: straight lines are used")
        sites, legs = among_zones(frames.get("sites"), frames["zones"], False), None
    return Parts(places, sites, commodities, flows, od, legs, settings)


def _zones_from_distances(given: Table) -> tuple[Table, Table | None]:
    """The zones that the distances name, and their table if it was needed for that."""
    table, ids = None, [str(n + 1) for n in range(unlabelled_size(given.sheet))]
    which = "the rows of the distances, numbered from 1"
    if not ids:
        ids = zones_named_by(table := distance_table(given, known_places({})))
        which = f"the places that the distances name: {listed(ids)}"
    given.log.notes.append(f"no zones: they are {which}")
    sheet = Sheet(given.sheet.source, [["id", "name"], *([key, key] for key in ids)])
    return Table("zones", sheet, given.options, given.log), table


def _with_rows(table: Table) -> Table | None:
    if table.kind == "zones":
        if not table:
            raise table.error("no rows under the header", "Add one for each zone")
        check_size(table, len(table), "zones")
    if not table and table.kind != "distances":
        table.note("the table is empty")
    if not table and table.kind in ("sites", "distances"):
        table.warn("no rows under the header, so it has no effect. Fill it in, or leave it out")
    return table or None

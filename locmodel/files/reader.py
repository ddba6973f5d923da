"""Read a region from a folder, a workbook, separate files or DataFrames, and check it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..checks import KM_IN, counted, warn
from ..parameters import LAND_CURVES, Parameters
from ..region import Region, check_tables, listed
from ..table_rules import TableError
from . import doubts
from .columns import Table
from .distances import Distances, distance_table, with_distances, zones_named_by
from .geo import borders
from .opening.folders import open_outline, open_sheets
from .opening.sources import Opener
from .options import Log, Options, role_pairs
from .places import DEGREES, OR_DISTANCES, axes_of, read_places, read_sites, read_zones
from .reading import Reading
from .sheets import RegionError, Sheet
from .sites import join_sites
from .tables import flows_from_demand, read_commodities, read_flows, read_settings
from .vocabulary.units import unit_called

MAX_ZONES = 10_000  # each zones × zones matrix then takes 800 MB
_EMPTY = "no rows under the header, so it has no effect. Fill it in, or leave it out."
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
    reading = Reading(options, log)
    if "zones" not in sheets:
        sheets["zones"] = zones_named_by(sheets["distances"], reading)

    region = _assemble(sheets, reading)
    try:
        check_tables(region)  # the same rules as for an edited region
    except TableError as error:
        raise RegionError(f"{sheets[error.table].source}: {error.what}. {error.remedy}.") from None
    log.report_unused(options, sheets)
    for warning in reading.warnings:
        warn(warning)
    notes, cost_warnings = tuple(reading.notes), tuple(reading.cost_warnings)
    return replace(region, outline=outline, notes=notes, cost_warnings=cost_warnings)


def _tables(sheets: dict[str, Sheet], reading: Reading) -> dict[str, Table]:
    """All but the distances, whose layout is told by the places' ids."""
    tables = {k: Table(k, sheet, reading) for k, sheet in sheets.items() if k != "distances"}
    for kind in [kind for kind, table in tables.items() if not len(table)]:
        if kind == "zones":
            raise tables[kind].error(
                None, None, "no rows under the header", "Add one for each zone"
            )
        reading.notes.append(f"{kind}: the table is empty")
        if kind == "sites":
            reading.warnings.append(f"{sheets[kind].source}: {_EMPTY}")
        del tables[kind]
    _check_size(tables["zones"], len(tables["zones"]), "zones")
    return tables


def _check_size(table: Table, count: int, what: str) -> None:
    if count > MAX_ZONES:
        what = f"{count:,} {what} are more than the limit of {MAX_ZONES:,}"
        raise table.error(min(MAX_ZONES, len(table) - 1), None, what, "Merge neighbouring zones")


def _assemble(sheets: dict[str, Sheet], reading: Reading) -> Region:
    tables, notes, routed = _tables(sheets, reading), reading.notes, "distances" in sheets
    zones = read_zones(tables["zones"], routed, "flows" in tables)
    sites = read_sites(tables["sites"], routed, zones) if "sites" in tables else None
    supplies = zones[["id", "name", *axes_of(zones)]].iloc[:0]
    if "supplies" in tables:
        supplies = read_places(tables["supplies"], routed, zones)
    else:
        notes.append("no supplies: there is no inbound leg")
    commodities = read_commodities(tables, notes)
    if "flows" in tables:
        flows = read_flows(tables, zones, supplies, commodities)
    else:
        flows = flows_from_demand(tables, zones, commodities)
    region = Region(
        zones=zones, supplies=supplies, commodities=commodities, flows=flows,
        borders=borders(tables["zones"].sheet, zones["id"].tolist()) if "lat" in zones else None,
        **read_settings(tables.get("settings"), axes_of(zones) or DEGREES),
    )  # fmt: skip
    reading.warnings += doubts.totals(tables["zones"], zones, region.demand)
    for kind, places in {"zones": zones, "sites": sites, "supplies": supplies}.items():
        if places is not None and len(places):
            reading.warnings += doubts.geocodes(tables[kind], places, zones)
            reading.warnings += doubts.rents(tables[kind], places)
    region = _connect(region, sites, tables, _distances(sheets, region, sites, reading))
    _note_prices(region, reading)
    if "flows" not in tables and len(supplies):
        region = _from_nearest_supply(region, tables["supplies"])
    return region


def _distances(
    sheets: dict[str, Sheet], region: Region, sites: pd.DataFrame | None, reading: Reading
) -> Distances | None:
    if "distances" in sheets:
        table = distance_table(sheets["distances"], reading, region, sites)
        if reading.matched_by_position:
            for kind in ("zones", "sites"):
                reading.warnings += doubts.reordered(sheets[kind]) if kind in sheets else []
        if len(table):
            return Distances(table, region)
        reading.warnings.append(f"{sheets['distances'].source}: {_EMPTY}")
    reading.notes.append("no distances: straight lines are used")
    return None


def _connect(
    region: Region,
    sites: pd.DataFrame | None,
    tables: dict[str, Table],
    distances: Distances | None,
) -> Region:
    """The region with its sites among the zones, and the distances between them."""
    table, reading = tables["zones"], tables["zones"].reading
    zones, rows, only = region.zones, np.empty(0, np.int64), region.sites_only
    if sites is None and distances:
        sites = distances.sites(zones)
    if sites is not None:
        apart = bool(distances and distances.numbered_apart)
        zones, rows, only = join_sites(zones, sites, apart, reading.notes)
        _check_size(table, len(zones), "zones and sites")
    unit = distances.unit if distances else reading.plane_unit or "km"
    region = replace(region, zones=zones, sites_only=only, distance_unit=unit)
    if not region.candidate.any():
        raise table.error(0, "candidate", "no zone is a candidate", "Mark at least one with 1")
    region = _located_or_not(region, tables, distances is not None)
    if distances is None:
        return region
    if "supplies" in tables:
        reading.warnings += doubts.shared_ids(tables["supplies"], region)
    legs = distances.legs(sites, rows, len(zones))
    region = with_distances(region, distances.table, legs, sparse=sites is not None)
    reading.warnings += doubts.distances(distances.table, legs, region)
    return region


def _located_or_not(region: Region, tables: dict[str, Table], routed: bool) -> Region:
    """A map needs coordinates for every place. If some have none, the region keeps none."""
    axes, reading = axes_of(region.zones), tables["zones"].reading
    lacking = "zones" if not axes else "sites" if region.zones[axes[0]].isna().any() else None
    if not lacking and not axes_of(region.supplies):
        lacking = "supplies"
    if not lacking:
        return region
    if not routed:
        raise tables[lacking].lacks((axes or DEGREES)[0], OR_DISTANCES)
    reading.notes.append(f"no coordinates for the {lacking}: there is no map")
    if region.center is not None:
        reading.warnings.append(
            f"the city center has no effect, as the {lacking} have no coordinates. "
            "Give them some, or give each site a land_price."
        )
    zones, supplies = (t.drop(columns=axes_of(t)) for t in (region.zones, region.supplies))
    return replace(region, zones=zones, supplies=supplies, center=None, borders=None)


def _note_prices(region: Region, reading: Reading) -> None:
    zones, noun = region.zones, "zone"
    if region.sites_only:
        zones, noun = zones[region.candidate], "site"
    unpriced = int(zones["land_price"].isna().sum()) if "land_price" in zones else len(zones)
    price = f"the curve's floor, {Parameters().land_a} yen/m²·day, as there is no city center"
    if region.center is not None:
        how = LAND_CURVES[region.land_curve]
        if region.land_floor_km is not None:
            how = f"at its floor from {region.land_floor_km:g} km"
        price = f"Appendix A's curve ({how})"
    if unpriced:
        reading.notes.append(f"no land_price for {counted(unpriced, noun)}: using {price}")
    if region.land_floor_km is not None and (region.center is None or not unpriced):
        why = "there is no city center" if unpriced else "every site has its own land_price"
        reading.warnings.append(f"land_floor_km has no effect, as {why}.")


def _from_nearest_supply(region: Region, table: Table) -> Region:
    km = region.km_from(region.supplies)[region.flow_rows("zone")]
    unknown = np.isinf(km).all(axis=1) & (region.flows["tons"] > 0).to_numpy()
    if unknown.any() and len(region.supplies) > 1 and region.distance_unit in KM_IN:
        what = f"cannot tell which is nearest to {listed(region.flows['zone'][unknown].tolist())}"
        raise table.error(None, None, what, "Give those distances, or a flows table")
    table.notes.append("no flows: each zone draws its demand from its nearest supply point")
    nearest = region.supplies["id"].to_numpy()[km.argmin(axis=1)]
    return replace(region, flows=region.flows.assign(supply=nearest))

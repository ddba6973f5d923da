"""Read a region from a folder, a workbook, separate files or DataFrames, and check it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..checks import counted, one_of, warn
from ..parameters import LAND_CURVES, Parameters
from ..region import KM_IN, Region, listed
from . import doubts
from .columns import Reading, Table
from .distances import Distances, keys_of, with_distances
from .geo import borders, read_outline
from .headers import HEADERS, UNITS, squeeze
from .matrix import distance_table
from .places import DEGREES, OR_DISTANCES, axes_of, read_places, read_sites, read_zones
from .sheets import RegionError, Sheet, as_text
from .sites import join_sites
from .sources import is_geojson, open_region, open_table
from .tables import flows_from_demand, read_commodities, read_flows, read_settings

MAX_ZONES = 10_000  # each zones × zones matrix then takes 800 MB
_EMPTY = "no rows under the header, so it has no effect. Fill it in, or leave it out."
Source: TypeAlias = str | PathLike[str] | pd.DataFrame | Mapping[str, Any]
_ROLES = {squeeze(role): role for columns in HEADERS.values() for role in columns}
_ROLES |= {
    "distance": "km",
    "x": "x_km",
    "y": "y_km",
    "capacity": "capacity_t",
    "minimum": "minimum_t",
}


def read_region(
    source: Source | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    distance_unit: str | None = None,
    **tables: Any,
) -> Region:
    """Read a folder of tables, a workbook, or a table of zones: CSV, GeoJSON or a DataFrame.

    Any table may be given apart, as a path or a DataFrame: `sites=`, `distances=`, `supplies=`.
    `columns` gives the header for a role, as in {"demand": "POP"}. `distance_unit` is that of the
    distances, or of bare x and y. These, `encoding` and `decimal` are needed only where a message
    asks for them. Each default applied is in the region's `notes`; doubtful data gets a warning.
    """
    if decimal is not None:
        one_of("decimal", decimal, (".", ","))
    reading = Reading(encoding, decimal, _unit(distance_unit), _roles(columns))
    if isinstance(source, Mapping) and not is_geojson(source):
        tables, source = {**source, **tables}, None
    tables = {one_of("a table's name", k, HEADERS): v for k, v in tables.items() if v is not None}
    sheets, outline = {}, None
    if isinstance(source, str | PathLike):
        sheets = open_region(source, tables, reading)
        outline = read_outline(Path(source).expanduser() / "outline.geojson")
    elif source is not None:
        if "zones" in tables:
            reading.warnings.append("zones= has no effect, as the first argument holds the zones.")
        tables["zones"] = source
    sheets |= {kind: open_table(kind, table, reading) for kind, table in tables.items()}
    if "zones" not in sheets:
        where = source if isinstance(source, str | PathLike) else "the region"
        raise RegionError(f"{where} has no zones table. Add zones.csv, or a sheet called zones.")
    region = _assemble(sheets, reading)
    _check_unused(sheets, reading)
    for warning in reading.warnings:
        warn(warning)
    return replace(region, outline=outline, notes=tuple(reading.notes))


def _unit(name: str | None) -> str | None:
    spelled = (unit for unit, forms in UNITS.items() if re.fullmatch(forms, str(name).casefold()))
    return None if name is None else one_of("distance_unit", next(spelled, name), UNITS)


def _roles(columns: Mapping[str, str | Sequence[str]] | None) -> list[tuple[str, str]]:
    if not isinstance(columns, Mapping | None):
        raise ValueError(f"columns must be like {{'demand': 'POP'}}, got {columns!r}")
    pairs = []
    for name, headers in (columns or {}).items():
        role = _ROLES.get(squeeze(name), name)
        one_of("a column's role", role, dict.fromkeys(_ROLES.values()))
        several = headers if isinstance(headers, list | tuple) else [headers]
        pairs += [(role, as_text(header)) for header in several]
    return pairs


def _check_unused(sheets: dict[str, Sheet], reading: Reading) -> None:
    """Whatever was given and had no effect."""
    for role, header in [pair for pair in reading.columns if pair not in reading.used]:
        kinds = [kind for kind in sheets if role in HEADERS[kind]]
        why = (
            f"no header {header!r} is in the {' or '.join(kinds)}"
            if kinds
            else "no table has that role"
        )
        raise RegionError(
            f"the column {role}={header} has no effect: {why}. Correct it, or leave it out."
        )
    idle = {
        "encoding": "no text file was read",
        "decimal": "no number was written as text",
        "distance_unit": "there are no distances, and the coordinates have a unit of their own",
    }
    for name, why in idle.items():
        if getattr(reading, name) is not None and name not in reading.used:
            option = f"--{name.replace('_', '-')} ({name})"
            reading.warnings.append(f"{option} has no effect, as {why}. Leave it out.")
    read = {sheet.source for sheet in sheets.values()}
    for source in [source for source in dict.fromkeys(reading.skipped) if source not in read]:
        reading.warnings.append(
            f"{source}: this table was not read. If it belongs to the region, give it with --sites or "
            f"--distances, or name it one of {', '.join(HEADERS)}. If not, move it away."
        )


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
    if "flows" in tables and "demand" in tables["zones"].chosen:
        reading.warnings.append("the demand column has no effect, as the flows replace it.")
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
        everywhere = [region.zones, region.supplies, *([] if sites is None else [sites])]
        known = {key for places in everywhere for keys in keys_of(places) for key in keys}
        ids = region.zones["id"].tolist(), [] if sites is None else sites["id"].tolist()
        if len(table := distance_table(sheets["distances"], reading, *ids, known)):
            return Distances(table, region.zones, region.supplies)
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
    for row in np.flatnonzero(region.supplies["id"].isin(zones["id"])):
        what = f"{region.supplies['id'][row]!r} is also a zone's id, so the distances are ambiguous"
        raise tables["supplies"].error(row, None, what, "Rename the supply point")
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

"""Read a region from a folder, a workbook, a lone zones table or DataFrames, and check it."""

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from ..checks import counted, one_of
from ..parameters import LAND_CURVES, Parameters
from ..region import Region
from .columns import HEADERS, Table, known, squeeze
from .sheets import RegionError, Sheet, from_frame, read_text, read_workbook
from .tables import (
    flows_from_demand,
    read_commodities,
    read_distances,
    read_flows,
    read_places,
    read_settings,
    read_zones,
)

MAX_ZONES = 10_000  # each zones × zones matrix then takes 800 MB
TEXT_FILES, WORKBOOKS = (".csv", ".tsv", ".txt"), (".xlsx", ".xlsm")
Source: TypeAlias = str | PathLike[str] | pd.DataFrame | Mapping[str, pd.DataFrame]


def read_region(
    source: Source | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    **frames: pd.DataFrame,
) -> Region:
    """Read a folder of CSV files, a workbook, a zones table, or DataFrames named like the tables.

    `encoding` and `decimal` ("." or ",") are needed only where an error asks for them.
    Every default that is applied is listed in the region's `notes`.
    """
    if decimal is not None:
        one_of("decimal", decimal, (".", ","))
    notes: list[str] = []
    sheets, outline = {}, None
    if isinstance(source, pd.DataFrame):
        frames["zones"] = source
    elif isinstance(source, Mapping):
        frames = {**source, **frames}
    elif source is not None:
        path = Path(source).expanduser()
        sheets = _open(path, encoding, notes)
        outline = _outline(path / "outline.geojson")
    for kind, frame in frames.items():
        sheets[one_of("a table's name", kind, HEADERS)] = from_frame(kind, frame)
    if "zones" not in sheets:
        where = source if isinstance(source, str | PathLike) else "the region"
        raise RegionError(f"{where} has no zones table. Add zones.csv, or a sheet called zones.")
    tables = {kind: Table(kind, sheet, notes, decimal) for kind, sheet in sheets.items()}
    return _assemble(tables, outline, notes)


def _open(path: Path, encoding: str | None, notes: list[str]) -> dict[str, Sheet]:
    suffix = path.suffix.lower()
    if not path.exists():
        raise RegionError(f"{path}: no such file or folder. Check the path.")
    if path.is_file() and suffix in (".xls", ".ods", ".numbers"):
        raise RegionError(f"{path}: {suffix} files are not read. Save it as .xlsx or CSV.")
    if path.is_file() and suffix not in WORKBOOKS:
        return {"zones": read_text(path, partial(known, "zones"), encoding)}
    found: dict[str, Any]
    if path.is_dir():
        found = {
            f.name: f for f in sorted(path.iterdir()) if f.suffix.lower() in TEXT_FILES + WORKBOOKS
        }
    else:
        found = {name: sheet for name, sheet in read_workbook(path).items() if sheet.rows}
    sheets: dict[str, Sheet] = {}
    for name, item in found.items():
        kind = squeeze(Path(name).stem if path.is_dir() else name)
        if kind not in HEADERS and len(found) == 1 and path.is_file():
            kind = "zones"
        if kind not in HEADERS:
            notes.append(f"{name}: not read, as it is none of {', '.join(HEADERS)}")
        elif kind in sheets:
            raise RegionError(f"{path}: {name} is a second {kind} table. Remove one of them.")
        elif isinstance(item, Sheet):
            sheets[kind] = item
        elif item.suffix.lower() in WORKBOOKS:
            raise RegionError(f"{item}: a region's folder holds CSV files. Give this file's path.")
        else:
            sheets[kind] = read_text(item, partial(known, kind), encoding)
    return sheets


def _outline(path: Path) -> dict[str, Any] | None:
    if not path.is_file():
        return None
    import shapely

    try:
        text = path.read_text("utf-8-sig")
        if not shapely.from_geojson(text).area:
            raise ValueError("it holds no polygon")
        return json.loads(text)
    except (ValueError, shapely.errors.ShapelyError) as error:
        raise RegionError(f"{path}: not a GeoJSON outline ({error}). Mend or remove it.") from None


def _assemble(tables: dict[str, Table], outline: Any, notes: list[str]) -> Region:
    for kind in [kind for kind, table in tables.items() if not len(table)]:
        if kind == "zones":
            raise tables[kind].error(
                None, None, "no rows under the header", "Add one for each zone"
            )
        notes.append(f"{kind}: the table is empty")
        del tables[kind]
    if len(tables["zones"]) > MAX_ZONES:
        what = f"{len(tables['zones']):,} zones are more than the limit of {MAX_ZONES:,}"
        raise tables["zones"].error(MAX_ZONES, None, what, "Merge neighbouring zones")
    axes = (
        ["x_km", "y_km"]
        if "x_km" in tables["zones"] and "lat" not in tables["zones"]
        else ["lat", "lon"]
    )
    settings = read_settings(tables.get("settings"), axes)
    zones = read_zones(tables["zones"], axes)
    supplies = zones[["id", "name", *axes]].iloc[:0]
    if "supplies" in tables:
        supplies = read_places(tables["supplies"], axes, zones)
    else:
        notes.append("no supplies: there is no inbound leg")
    commodities = read_commodities(tables, notes)
    if "flows" in tables:
        flows = read_flows(tables, zones, supplies, commodities)
    else:
        flows = flows_from_demand(tables, zones, commodities)
    distances = read_distances(tables, zones, supplies, notes)
    unpriced = int(zones["land_price"].isna().sum()) if "land_price" in zones else len(zones)
    if unpriced:
        price = f"the curve's floor, {Parameters().land_a} yen/m²·day, as there is no city center"
        if "center" in settings:
            price = f"Appendix A's curve ({LAND_CURVES[settings.get('land_curve', 'log10_km')]})"
        notes.append(f"no land_price for {counted(unpriced, 'zone')}: using {price}")
    region = Region(
        zones=zones, supplies=supplies, commodities=commodities, flows=flows, distances=distances,
        outline=outline, **settings,
    )  # fmt: skip
    if "flows" not in tables and len(supplies):
        flows["supply"] = supplies["id"].to_numpy()[region.km_from(supplies).argmin(axis=1)]
        notes.append("no flows: each zone draws its demand from its nearest supply point")
    return replace(region, notes=tuple(notes))

"""Read a region from a folder, a workbook, a lone zones table or DataFrames, and check it."""

import json
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .checks import Ints, counted, one_of
from .columns import HEADERS, Table, known, squeeze
from .parameters import LAND_CURVES, Parameters
from .region import Region, straight_km
from .sheets import RegionError, Sheet, from_frame, read_text, read_workbook, readings

FORMAT_VERSION = 1
MAX_ZONES = 10_000  # each zones × zones matrix then takes 800 MB
DEFAULT_RATES = {"transport_cost": 90.0, "delivery_cost": 320.0}  # yen/t·km, assumed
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
    settings = _settings(tables.get("settings"), axes)
    zones = _zones(tables["zones"], axes)
    supplies = zones[["id", "name", *axes]].iloc[:0]
    if "supplies" in tables:
        supplies = _places(tables["supplies"], axes, zones)
    else:
        notes.append("no supplies: there is no inbound leg")
    commodities = _commodities(tables, notes)
    if "flows" in tables:
        flows = _flows(tables, zones, supplies, commodities)
    else:
        flows = _flows_from_demand(tables, zones, commodities)
    distances = _distances(tables, zones, supplies, notes)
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


def _places(table: Table, axes: list[str], beside: pd.DataFrame | None = None) -> pd.DataFrame:
    key = "name" if "name" in table and "id" not in table else "id"
    ids = table.text(key)
    table.unique(key, ids, "Give each row its own id")
    names = table.text("name", blank=True) if "name" in table else ids
    places = pd.DataFrame({"id": ids, "name": [n or i for n, i in zip(names, ids, strict=True)]})
    for axis in axes:
        places[axis] = table.numbers(axis, signed=True)
    if "lat" in axes:
        _check_degrees(table, places[axes].to_numpy(), None if beside is None else beside[axes])
    return places


def _check_degrees(table: Table, points: Any, beside: pd.DataFrame | None) -> None:
    swapped = "Are latitude and longitude swapped? Exchange them"
    for column, values, most in (("lat", points[:, 0], 90), ("lon", points[:, 1], 180)):
        for index in np.flatnonzero(abs(values) > most):
            what = f"{values[index]:g} is outside −{most} to {most}"
            hint = swapped if column == "lat" and abs(values[index]) <= 180 else "Write degrees"
            raise table.error(index, column, what, hint)
    # Both may be in range, as in Europe. Then a swapped row is far away, and near if turned round.
    middle = np.median(points if beside is None else beside, axis=0, keepdims=True)
    km, turned = (straight_km(p, middle, True)[:, 0] for p in (points, points[:, ::-1]))
    usual = np.median(km if beside is None else straight_km(beside.to_numpy(), middle, True))
    for index in np.flatnonzero((km > max(500, 10 * usual)) & (turned < km / 5)):
        raise table.error(index, "lat", f"this place is {km[index]:,.0f} km from the rest", swapped)


def _zones(table: Table, axes: list[str]) -> pd.DataFrame:
    zones = _places(table, axes)
    if "demand" in table:
        zones["demand"] = table.numbers("demand")
    if "land_price" in table:
        zones["land_price"] = table.numbers("land_price", blank=True)
    if "candidate" in table:
        zones["candidate"] = table.yes_no("candidate")
        if not zones["candidate"].any():
            raise table.error(0, "candidate", "no zone is a candidate", "Mark at least one with 1")
    for header in [header for header in table.extra if header not in zones]:
        texts = table.text(header, blank=True)
        plain = all(text.isascii() and text.isdigit() and text == str(int(text)) for text in texts)
        zones[header] = list(map(int, texts)) if plain else texts
    if table.extra:
        table.notes.append(f"zones: kept but not used by the model: {', '.join(table.extra)}")
    return zones


def _commodities(tables: dict[str, Table], notes: list[str]) -> pd.DataFrame:
    if "commodities" not in tables:
        notes.append(
            "no commodities: one is assumed, at {transport_cost:g} yen/t·km inbound and "
            "{delivery_cost:g} outbound".format(**DEFAULT_RATES)
        )
        return pd.DataFrame([{"id": "freight", "name": "freight", **DEFAULT_RATES}])
    table = tables["commodities"]
    rates = {column: table.numbers(column) for column in DEFAULT_RATES}
    return _places(table, []).assign(**rates)


def _rows(table: Table, column: str, ids: pd.Series, what: str) -> Ints:
    """The row of `ids` that each cell names. Full-width digits match their plain forms."""
    index = {unicodedata.normalize("NFKC", i): row for row, i in enumerate(ids)}
    index |= {i: row for row, i in enumerate(ids)}
    texts = table.text(column)
    found = {t: index.get(t, index.get(unicodedata.normalize("NFKC", t), -1)) for t in set(texts)}
    rows = np.array([found[text] for text in texts])
    for at in np.flatnonzero(rows < 0):
        like = [i for i in ids if i.lstrip("0").casefold() == texts[at].lstrip("0").casefold()]
        remedy = f"Did you mean {like[0]!r}? Write it so" if like else "Correct it, or add it there"
        raise table.error(at, column, f"unknown id {texts[at]!r}: it is not in {what}", remedy)
    return rows


def _flows(
    tables: dict[str, Table], zones: pd.DataFrame, supplies: pd.DataFrame, commodities: pd.DataFrame
) -> pd.DataFrame:
    table, flows = tables["flows"], {}
    links = {"supply": "supplies", "zone": "zones", "commodity": "commodities"}
    for (column, kind), target in zip(links.items(), (supplies, zones, commodities), strict=True):
        if kind in tables and (column in table or column == "zone" or len(target) > 1):
            flows[column] = target["id"].to_numpy()[_rows(table, column, target["id"], kind)]
        else:
            flows[column] = np.full(len(table), target["id"].iloc[0] if len(target) else "")
            if column in table:
                table.notes.append(
                    f"flows: the {column} column is not used, as there are no {kind}"
                )
    given = [table.text(column, blank=True) for column in links if column in table]
    table.unique("zone", list(zip(*given, strict=True)), "Add the two flows up in one row")
    if "demand" in zones:
        table.notes.append("zones: demand is not used, as there are flows")
    if idle := len(zones) - len(set(flows["zone"])):
        table.notes.append(f"flows: none goes to {idle} of the zones, so their demand is 0")
    return pd.DataFrame({**flows, "tons": table.numbers("tons")})


def _flows_from_demand(
    tables: dict[str, Table], zones: pd.DataFrame, commodities: pd.DataFrame
) -> pd.DataFrame:
    if "demand" not in zones:
        remedy = "Add a demand column in t/day, or a flows table"
        raise tables["zones"].error(None, None, "there is no demand", remedy)
    if len(commodities) > 1:
        what = "there are several commodities, but no flows to say how much of each"
        raise tables["commodities"].error(1, None, what, "Add a flows table, or keep one commodity")
    only = commodities["id"].iloc[0]
    return pd.DataFrame(
        {"supply": "", "zone": zones["id"], "commodity": only, "tons": zones["demand"]}
    )


def _distances(
    tables: dict[str, Table], zones: pd.DataFrame, supplies: pd.DataFrame, notes: list[str]
) -> pd.DataFrame | None:
    if "distances" not in tables:
        notes.append("no distances: straight lines are used")
        return None
    table, count = tables["distances"], len(zones)
    ids = pd.concat([zones["id"], supplies["id"]], ignore_index=True)
    for row in np.flatnonzero(ids.duplicated()):
        what = f"{ids[row]!r} is also a zone's id, so the distances are ambiguous"
        raise tables["supplies"].error(row - count, None, what, "Rename the supply point")
    start, end = (_rows(table, column, ids, "zones or supplies") for column in ("from", "to"))
    distances = pd.DataFrame({"from": ids.to_numpy()[start], "to": ids.to_numpy()[end]})
    table.unique("to", list(distances.itertuples(index=False, name=None)), "Keep one of them")
    distances["km"] = table.numbers("km")

    given, needed = np.zeros((2, len(ids), len(ids)), bool)
    given[start, end] = True
    sites = np.flatnonzero(zones.get("candidate", np.ones(count)))
    needed[sites, :count] = needed[count:, sites] = True
    np.fill_diagonal(needed, False)
    if len(supplies) and max(start.max(), end.max()) < count:
        needed[count:] = False
        notes.append("distances: none has a supply point, so the inbound legs are straight lines")
    missing = needed & ~given & ~given.T
    if missing.any():
        a, b = (ids[int(i)] for i in np.unravel_index(missing.argmax(), missing.shape))
        what = f"the distance from {a!r} to {b!r} is missing ({missing.sum():,} legs in all)"
        raise table.error(None, "km", what, "Add a row for each pair, in either direction")
    if mirrored := int((needed & ~given).sum()):
        notes.append(f"distances: {mirrored:,} are given one way only, and used both ways")
    return distances


def _settings(table: Table | None, axes: list[str]) -> dict[str, Any]:
    if table is None:
        return {}
    keys, values = [squeeze(key) for key in table.text("key")], table.text("value")
    table.unique("key", keys, "Keep one of them")
    center = [f"center_{axis}" for axis in axes]
    allowed = {squeeze(key): key for key in ("format_version", *center, "land_curve", "caveat")}
    settings: dict[str, Any] = {}
    # The version comes first: a later format may have keys that this one does not know.
    for index in sorted(range(len(keys)), key=lambda i: keys[i] != "formatversion"):
        key, value = (
            allowed.get(keys[index].replace("centre", "center").replace("city", "")),
            values[index],
        )
        number = min(readings(value).values(), key=abs, default=None)
        if key is None:
            remedy = f"Use one of {', '.join(allowed.values())}"
            raise table.error(index, "key", f"unknown setting {table.text('key')[index]!r}", remedy)
        if key == "format_version" and number != FORMAT_VERSION:
            what = f"format_version {value} is not known: this release reads {FORMAT_VERSION}"
            raise table.error(index, "value", what, "Upgrade locmodel")
        if key == "land_curve" and value not in LAND_CURVES:
            remedy = f"Use one of {', '.join(LAND_CURVES)}"
            raise table.error(index, "value", f"unknown land_curve {value!r}", remedy)
        if key in center:
            if number is None or abs(number) > {"center_lat": 90, "center_lon": 180}.get(key, 1e9):
                remedy = "Write a number, and see that latitude and longitude are not swapped"
                raise table.error(index, "value", f"{value!r} cannot be {key}", remedy)
            settings[key] = number
        elif key != "format_version":
            settings[key] = value
    point = tuple(settings.pop(key) for key in center if key in settings)
    if len(point) == 1:
        raise table.error(
            None, "key", "the center has one coordinate", f"Give {' and '.join(center)}"
        )
    return settings | ({"center": point} if point else {})

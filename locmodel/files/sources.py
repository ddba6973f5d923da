"""Which file, sheet or DataFrame is which table of a region."""

import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .columns import Reading
from .geo import from_features, from_geoframe, read_geojson
from .headers import HEADERS, SITE, ZONE, squeeze
from .numbers import readings
from .sheets import RegionError, Sheet, as_text, from_frame, read_text, read_workbook

TEXT_FILES, WORKBOOKS, GEOJSON = (".csv", ".tsv", ".txt"), (".xlsx", ".xlsm"), (".geojson", ".json")
FOREIGN = (".xls", ".ods", ".numbers", ".parquet", ".shp", ".gpkg", ".kml")
OURS = ("outline.geojson", "assignment.csv", "assignment.geojson", "curves.csv")
# Other names for a table. Beside a table called zones only the first set counts, as such a region
# was complete without the rest.
_CLOSE = {"sites": "site|candidates?(sites?)?", "distances": "distance(s?matrix)?"}
_LOOSE = {
    "zones": f"({ZONE})s?(locations)?",
    "sites": f"(candidate|potential)?({SITE}|facilitie)s?(locations|points|sites)?",
    "distances": "(road|od|travel)?(distances?|dist|times?|距離表?)(matrix)?|(od|cost)?matrix|od",
}
Item = Path | Sheet


def is_geojson(source: Any) -> bool:
    return isinstance(source, Mapping) and isinstance(source.get("type"), str)


def open_table(kind: str, source: Any, reading: Reading) -> Sheet:
    """One table, from a file, a DataFrame, GeoJSON, or for distances an array."""
    if isinstance(source, Sheet):
        return source
    if isinstance(source, pd.DataFrame):
        return from_geoframe(kind, source)
    if is_geojson(source := getattr(source, "__geo_interface__", source)):
        return from_features(f"the {kind} GeoJSON", source)
    if kind == "distances" and isinstance(source, np.ndarray) and source.ndim == 2:
        sheet = from_frame(kind, pd.DataFrame(source))
        return sheet._replace(source="the distances array", labels=[])
    if not isinstance(source, str | PathLike):
        raise RegionError(f"{kind} must be a DataFrame or a path, got {type(source).__name__}")
    path = _existing(source)
    if path.is_dir():
        raise RegionError(f"{path} is a folder. Give the file that holds the {kind}.")
    if path.suffix.lower() in WORKBOOKS:
        return _one_sheet(kind, path, reading)
    reading.used.add("encoding")
    if path.suffix.lower() in GEOJSON:
        return read_geojson(path, reading.encoding)
    return read_text(path, lambda row: len(reading.known(kind, row)), reading.encoding)


def _existing(source: str | PathLike[str]) -> Path:
    path = Path(source).expanduser()
    if not path.exists():
        raise RegionError(f"{path}: no such file or folder. Check the path.")
    if path.is_file() and (suffix := path.suffix.lower()) in FOREIGN:
        raise RegionError(f"{path}: {suffix} files are not read. Save it as .xlsx, CSV or GeoJSON.")
    return path


def _one_sheet(kind: str, path: Path, reading: Reading) -> Sheet:
    sheets = {name: sheet for name, sheet in read_workbook(path).items() if sheet.rows}
    tables = [name for name in sheets if _is_table(sheets[name])] or list(sheets)
    named = [name for name in sheets if _kind(name, _CLOSE) == kind or _kind(name, _LOOSE) == kind]
    if not named and len(tables) > 1 and kind in ("sites", "distances"):
        # Sites have no demand, and distances have no coordinates either.
        roles = {name: _roles(sheets[name], reading) for name in tables}
        named = [
            name
            for name in tables
            if "demand" not in roles[name] and _located(roles[name]) == (kind == "sites")
        ]
    if len(named or tables) != 1:
        has = ", ".join(sheets) or "none"
        raise RegionError(
            f"{path}: cannot tell which sheet holds the {kind} ({has}). Name it {kind}."
        )
    chosen = sheets[(named or tables)[0]]
    reading.skipped += [sheet.source for sheet in sheets.values() if _is_table(sheet)]
    return chosen


def open_region(
    source: str | PathLike[str], given: Mapping[str, Any], reading: Reading
) -> dict[str, Sheet]:
    """The tables of a folder or a workbook, or a lone table of zones. Those `given` apart come first."""
    path = _existing(source)
    found: dict[str, Item]
    if path.is_dir():
        apart = {
            Path(p).expanduser().resolve() for p in given.values() if isinstance(p, str | PathLike)
        }
        suffixes = TEXT_FILES + WORKBOOKS + GEOJSON + FOREIGN
        files = [f for f in sorted(path.iterdir()) if f.suffix.lower() in suffixes and f.is_file()]
        files = [f for f in files if f.name not in OURS and not f.name.startswith((".", "~$"))]
        files = [f for f in files if f.suffix.lower() != ".json" or _is_table(f)]
        found = {f.name: f for f in files if f.resolve() not in apart}
    elif path.suffix.lower() in WORKBOOKS:
        found = {name: sheet for name, sheet in read_workbook(path).items() if sheet.rows}
    else:
        found = {"zones": path}
    names = _choose(path, found, "zones" in given, reading)
    for name, item in found.items():
        if name in names.values():
            continue
        if _is_table(item):
            reading.skipped.append(item.source if isinstance(item, Sheet) else str(item))
        else:
            reading.notes.append(f"{name}: not read, as it is not a table")
    for kind in [kind for kind in names if kind in given]:
        reading.notes.append(f"{names.pop(kind)}: not read, as other {kind} were given")
    return {kind: open_table(kind, found[name], reading) for kind, name in names.items()}


def _kind(name: str, others: Mapping[str, str]) -> str | None:
    name = squeeze(name)
    kinds = (kind for kind, pattern in others.items() if re.fullmatch(pattern, name))
    return name if name in HEADERS else next(kinds, None)


def _choose(
    path: Path, found: dict[str, Item], has_zones: bool, reading: Reading
) -> dict[str, str]:
    """The name of the file or sheet for each kind of table."""
    if len(found) == 1 and path.is_file() and not has_zones:
        return {"zones": next(iter(found))}
    stems = {name: item.stem if isinstance(item, Path) else name for name, item in found.items()}
    stems = {name: stem for name, stem in stems.items() if _suffix(found[name]) not in FOREIGN}
    chosen: dict[str, str] = {}
    for others in ({}, _CLOSE, _LOOSE):
        if others is _LOOSE and (has_zones or "zones" in chosen):
            break
        for kind in [kind for kind in HEADERS if kind not in chosen]:
            names = [name for name, stem in stems.items() if _kind(stem, others) == kind]
            plain = [name for name in names if _suffix(found[name]) not in GEOJSON]
            names = plain or (names if "lat" in HEADERS[kind] else [])
            if len(names) > 1 and not others:
                raise RegionError(
                    f"{path}: {names[1]} is a second {kind} table. Remove one of them."
                )
            if len(names) == 1:
                chosen[kind] = names[0]
    if "zones" not in chosen and not has_zones:
        rest = {name: found[name] for name in stems if name not in chosen.values()}
        chosen |= _find_zones(path, rest, reading)
    for kind, name in sorted(chosen.items(), key=lambda pair: pair[1]):
        if squeeze(stems[name]) != kind:
            reading.notes.append(f"{name}: read as the {kind}")
    return dict(sorted(chosen.items(), key=lambda pair: list(found).index(pair[1])))


def _find_zones(path: Path, items: dict[str, Item], reading: Reading) -> dict[str, str]:
    """The one table with coordinates and demand, or failing that with either."""
    scores = {}
    for name in [name for name, item in items.items() if _is_table(item)]:
        sheet = open_table("zones", items[name], reading)
        roles = _roles(sheet, reading)
        scores[name] = (sheet.shapes is not None or _located(roles)) + ("demand" in roles)
    best = [name for name, score in scores.items() if score == max(scores.values()) > 0]
    if len(best) > 1:
        raise RegionError(
            f"{path}: {' and '.join(best)} could each be the zones. Name one of them zones, "
            "or give it as a file of its own."
        )
    return {"zones": best[0]} if best else {}


def _roles(sheet: Sheet, reading: Reading) -> set[str]:
    """The columns of a zones table that the sheet seems to have."""
    rows = (reading.known("zones", row[:200]) for row in sheet.rows[:20])
    return max(rows, key=len, default=set())


def _located(roles: set[str]) -> bool:
    return bool(roles & {"lat", "x_km"})


def _suffix(item: Item) -> str:
    return item.suffix.lower() if isinstance(item, Path) else ""


def _is_table(item: Item) -> bool:
    """Whether it holds data, unlike a page of remarks: two rows, each with a number beside another cell."""
    if isinstance(item, Sheet):
        rows = list(item.rows[:100])
    elif _suffix(item) in (".txt", ".json"):
        with item.open(encoding="utf-8", errors="replace") as file:
            text = file.read(20_000).replace("\0", "")
        if _suffix(item) == ".json":
            return "FeatureCollection" in text
        rows = [re.split("[,;\t|]", line) for line in text.splitlines()]
    else:
        return True
    filled = [[cell for cell in row if as_text(cell)] for row in rows]
    return sum(len(row) > 1 and any(map(readings, row)) for row in filled) > 1

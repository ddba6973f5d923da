"""Which file, sheet or DataFrame is which table of a region."""

import json
import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .geo import from_features, from_geoframe
from .headers import HEADERS, SITE, TIMES, ZONE, squeeze
from .numbers import readings
from .reading import Reading
from .sheets import RegionError, Sheet, as_text, decode, from_array, read_text

TEXT_FILES, WORKBOOKS, JSON = (".csv", ".tsv", ".txt"), (".xlsx", ".xlsm"), (".geojson", ".json")
UNREADABLE = (".xls", ".ods", ".numbers", ".parquet", ".shp", ".gpkg", ".kml")
NOT_TABLES = ("outline.geojson", "assignment.csv", "assignment.geojson", "curves.csv")
# Patterns for the name of each table's file or sheet, from the surest to the loosest.
_EXACT = {kind: kind for kind in HEADERS}
_CLOSE = {"sites": "site|candidates?(sites?)?", "distances": "distance(s?matrix)?"}
_LOOSE = {
    "zones": f"({ZONE})s?(locations)?",
    "sites": f"(candidate|potential)?({SITE}|facilitie)s?(locations|points|sites)?",
    "distances": "(road|od|travel)?(distances?|dist|times?|距離表?)(matrix)?|(od|cost)?matrix|od",
}
Item = Path | Sheet  # a file of a folder, or a sheet of a workbook


def is_geojson(source: Any) -> bool:
    return isinstance(source, Mapping) and isinstance(source.get("type"), str)


def open_table(kind: str, source: Any, reading: Reading) -> Sheet:
    """One table, from a file, a DataFrame, GeoJSON, or for distances an array."""
    source = (
        source if isinstance(source, pd.DataFrame) else getattr(source, "__geo_interface__", source)
    )
    if isinstance(source, Sheet):
        return source
    if isinstance(source, pd.DataFrame):
        return from_geoframe(kind, source)
    if isinstance(source, Mapping):
        return _from_json(kind, f"the {kind} GeoJSON", source, reading)
    if kind == "distances" and isinstance(source, np.ndarray) and source.ndim == 2:
        return from_array("the distances array", source)
    if not isinstance(source, str | PathLike):
        raise RegionError(f"{kind} must be a DataFrame or a path, got {type(source).__name__}")
    path, sheet_name = _locate(source)
    if path.is_dir():
        raise RegionError(f"{path} is a folder. Give the file that holds the {kind}.")
    if _suffix(path) in WORKBOOKS:
        sheets = _read_workbook(path)
        if sheet_name is not None:
            return sheets[_sheet_called(sheet_name, path, sheets)]
        reading.skipped += [sheet.source for sheet in sheets.values() if _is_table(sheet)]
        return sheets[_sheet_for(kind, path, sheets, reading)]
    reading.used.add("encoding")
    if _suffix(path) in JSON:
        return _from_json(kind, str(path), _read_json(path, reading), reading)
    return read_text(path, lambda row: len(reading.roles(kind, row)), reading.encoding)


def _locate(source: str | PathLike[str]) -> tuple[Path, str | None]:
    """The file or folder, and the sheet if this is FILE#SHEET. A path that exists comes first."""
    path, sheet_name = Path(source).expanduser(), None
    with_sheet = re.fullmatch(r"(?i)(.+?\.xls[xm])#(.+)", str(source))
    if with_sheet and not path.exists():
        path, sheet_name = Path(with_sheet[1]).expanduser(), with_sheet[2]
    if not path.exists():
        raise RegionError(f"{path}: no such file or folder. Check the path.")
    if path.is_file() and _suffix(path) in UNREADABLE:
        raise RegionError(
            f"{path}: {_suffix(path)} files are not read. Save it as .xlsx, CSV or GeoJSON."
        )
    return path, sheet_name


def _read_workbook(path: Path) -> dict[str, Sheet]:
    from .workbooks import read_workbook  # late, as openpyxl is slow to import

    return read_workbook(path)


def _read_json(path: Path, reading: Reading) -> Any:
    try:
        return json.loads(decode(path.read_bytes(), str(path), reading.encoding)[0])
    except json.JSONDecodeError as error:
        raise RegionError(f"{path}: this is not JSON ({error}). Export it again.") from None


def _from_json(kind: str, source: str, content: Any, reading: Reading) -> Sheet:
    """GeoJSON, or the reply of a router such as OSRM or openrouteservice: a matrix with no ids."""
    if kind != "distances" or is_geojson(content):
        return from_features(source, content)
    unit = reading.distance_unit
    key = "durations" if unit in TIMES else "distances"
    matrix = content.get(key) if isinstance(content, Mapping) else None
    if unit is None or not isinstance(matrix, list):
        raise RegionError(
            f"{source}: JSON is read as a router's table, which does not state its unit. Give "
            "--distance-unit s to read its `durations`, or --distance-unit m to read its `distances`."
            + (f" This file has no `{key}`." if unit else "")
        )
    return from_array(source, matrix)


def _sheet_called(name: str, path: Path, sheets: Mapping[str, Any]) -> str:
    for title in sheets:
        if title.strip().casefold() == name.strip().casefold():  # as Excel compares them
            return title
    raise RegionError(
        f"{path}: no sheet with data is called {name!r}. Use one of: {', '.join(sheets)}."
    )


def _sheet_for(kind: str, path: Path, sheets: dict[str, Sheet], reading: Reading) -> str:
    """The sheet that has this table's name, or else the only one that could be it."""
    tables = [name for name in sheets if _is_table(sheets[name])] or list(sheets)
    named = [
        name for name in sheets if any(_is_called(kind, name, n) for n in (_EXACT, _CLOSE, _LOOSE))
    ]
    if not named and len(tables) > 1 and kind in ("sites", "distances"):
        # Sites have no demand, and distances have no coordinates either.
        wanted = {"coordinates"} if kind == "sites" else set()
        named = [name for name in tables if _contents(sheets[name], reading) == wanted]
    if len(named or tables) != 1:
        raise RegionError(
            f"{path}: cannot tell which sheet holds the {kind} ({', '.join(sheets) or 'none'}). "
            f"Name it {kind}, or write {path.name}#SHEET."
        )
    return (named or tables)[0]


def open_region(
    source: str | PathLike[str], given: Mapping[str, Sheet], reading: Reading
) -> dict[str, Sheet]:
    """The tables of a folder or a workbook, or a lone table of zones, less those `given` apart."""
    path, zones_name = _locate(source)
    items: dict[str, Item] = {"zones": path}
    if path.is_dir():
        items = {file.name: file for file in sorted(path.iterdir()) if _could_be_table(file)}
    elif _suffix(path) in WORKBOOKS:
        items = dict(_read_workbook(path))
    if zones_name is not None:
        zones_name = _sheet_called(zones_name, path, items)
    elif path.is_file() and len(items) == 1 and "zones" not in given:
        zones_name = next(iter(items))
    taken = {Path(sheet.source).resolve() for sheet in given.values()}
    items = {
        name: item
        for name, item in items.items()
        if name == zones_name or Path(_source(item)).resolve() not in taken
    }

    names = _tables_by_name(path, items, zones_name, "zones" in given)
    if "zones" not in names and "zones" not in given:
        rest = {name: item for name, item in items.items() if name not in names.values()}
        names |= _zones_by_contents(path, rest, reading)
    _report_choice(items, names, zones_name, reading)
    for kind in [kind for kind in names if kind in given]:
        reading.notes.append(f"{names.pop(kind)}: not read, as other {kind} were given")
    return {kind: open_table(kind, items[name], reading) for kind, name in names.items()}


def _tables_by_name(
    path: Path, items: dict[str, Item], zones_name: str | None, has_zones: bool
) -> dict[str, str]:
    """For each kind of table, the file or sheet whose name says that it is one."""
    chosen = {} if zones_name is None else {"zones": zones_name}
    for patterns in (_EXACT, _CLOSE, _LOOSE):
        if patterns is _LOOSE and (has_zones or "zones" in chosen):
            break  # a region that names its zones plainly is taken to name the rest so too
        for kind in [kind for kind in patterns if kind not in chosen]:
            names = [
                name
                for name, item in items.items()
                if _is_called(kind, _stem(name, item), patterns)
                and _suffix(item) not in UNREADABLE
                and name != zones_name
            ]
            # GeoJSON beside a table of the same name is only a map of it.
            tables = [name for name in names if _suffix(items[name]) not in JSON]
            names = tables or [
                name for name in names if "lat" in HEADERS[kind] or name.endswith(".json")
            ]
            if len(names) > 1 and patterns is _EXACT:
                raise RegionError(
                    f"{path}: {names[1]} is a second {kind} table. Remove one of them."
                )
            if len(names) == 1:
                chosen[kind] = names[0]
    return chosen


def _zones_by_contents(path: Path, items: dict[str, Item], reading: Reading) -> dict[str, str]:
    """The one table with coordinates and demand, or failing that with either."""
    scores = {
        name: len(_contents(open_table("zones", item, reading), reading))
        for name, item in items.items()
        if _is_table(item) and _suffix(item) not in UNREADABLE
    }
    best = [name for name, score in scores.items() if score == max(scores.values()) > 0]
    if len(best) > 1:
        how = "give it as a file of its own" if path.is_dir() else f"write {path.name}#{best[0]}"
        raise RegionError(
            f"{path}: {' and '.join(best)} could each be the zones. Name one of them zones, or {how}."
        )
    return {"zones": best[0]} if best else {}


def _report_choice(
    items: dict[str, Item], names: dict[str, str], zones_name: str | None, reading: Reading
) -> None:
    kinds = {name: kind for kind, name in names.items()}
    for name, item in items.items():
        if name not in kinds and _is_table(item):
            reading.skipped.append(_source(item))
        elif name not in kinds:
            reading.notes.append(f"{name}: not read, as it is not a table")
        elif name != zones_name and squeeze(_stem(name, item)) != kinds[name]:
            reading.notes.append(f"{name}: read as the {kinds[name]}")


def _contents(sheet: Sheet, reading: Reading) -> set[str]:
    """Which of "coordinates" and "demand" the sheet seems to have."""
    rows = (reading.roles("zones", row[:200]) for row in sheet.rows[:20])
    roles = max(rows, key=len, default=set())
    located = sheet.shapes is not None or roles & {"lat", "x_km"}
    return (roles & {"demand"}) | ({"coordinates"} if located else set())


def _is_called(kind: str, name: str, patterns: Mapping[str, str]) -> bool:
    return kind in patterns and bool(re.fullmatch(patterns[kind], squeeze(name)))


def _stem(name: str, item: Item) -> str:
    return item.stem if isinstance(item, Path) else name


def _source(item: Item) -> str:
    return item.source if isinstance(item, Sheet) else str(item)


def _suffix(item: Item) -> str:
    return item.suffix.lower() if isinstance(item, Path) else ""


def _could_be_table(file: Path) -> bool:
    known = _suffix(file) in TEXT_FILES + WORKBOOKS + JSON + UNREADABLE and file.is_file()
    hidden = file.name in NOT_TABLES or file.name.startswith((".", "~$"))
    return known and not hidden and (_suffix(file) != ".json" or _is_table(file))


def _is_table(item: Item) -> bool:
    """Whether it holds data, unlike a page of remarks: two rows, each with a number beside another cell."""
    if isinstance(item, Sheet):
        rows = list(item.rows[:100])
    elif _suffix(item) in (".txt", ".json"):
        with item.open(encoding="utf-8", errors="replace") as file:
            text = file.read(20_000).replace("\0", "")
        if _suffix(item) == ".json":
            return bool(re.search('FeatureCollection|"durations"|"distances"', text))
        rows = [re.split("[,;\t|]", line) for line in text.splitlines()]
    else:
        return True
    filled = [[cell for cell in row if as_text(cell)] for row in rows]
    return sum(len(row) > 1 and any(map(readings, row)) for row in filled) > 1

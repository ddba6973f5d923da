"""One table, from whatever the user gives for it: a file, a workbook's sheet or a DataFrame."""

import json
import re
from collections.abc import Mapping
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..options import Log, Options
from ..table import RegionError, Sheet
from ..vocabulary import HEADERS, SITE, TIMES, ZONE, as_text, meaning, readings, squeeze
from .text_files import decode, read_text

TEXT_FILES, WORKBOOKS, JSON = (".csv", ".tsv", ".txt"), (".xlsx", ".xlsm"), (".geojson", ".json")
UNREADABLE = (".xls", ".ods", ".numbers", ".parquet", ".shp", ".gpkg", ".kml")
# Patterns for the name of each table's file or sheet, from the surest to the loosest.
_EXACT = {kind: kind for kind in HEADERS}
_CLOSE = {"sites": "site|candidates?(sites?)?", "distances": "distance(s?matrix)?"}
_LOOSE = {
    "zones": f"({ZONE})s?(locations)?",
    "sites": f"(candidate|potential)?({SITE}|facilitie)s?(locations|points|sites)?",
    "distances": "(road|od|travel)?(distances?|dist|times?|距離表?)(matrix)?|(od|cost)?matrix|od",
}
NAMES = _EXACT, _CLOSE, _LOOSE
Item = Path | Sheet  # a file of a folder, or a sheet of a workbook


def is_geojson(source: Any) -> bool:
    return isinstance(source, Mapping) and isinstance(source.get("type"), str)


class Opener:
    """Opens the sources of one call, and each workbook only once."""

    def __init__(self, options: Options, log: Log) -> None:
        self.options, self.log, self.workbook = options, log, cache(_read_workbook)

    def sheet(self, kind: str, source: Any) -> Sheet:
        """From a file, a DataFrame, GeoJSON, or for distances an array."""
        if isinstance(source, Sheet):
            return source
        if isinstance(source, pd.DataFrame):
            return from_geoframe(kind, source)
        if isinstance(source := getattr(source, "__geo_interface__", source), Mapping):
            return self._from_json(kind, f"the {kind} GeoJSON", source)
        if kind == "distances" and isinstance(source, np.ndarray) and source.ndim == 2:
            return from_array("the distances array", source)
        if not isinstance(source, str | PathLike):
            raise RegionError(f"{kind} must be a DataFrame or a path, got {type(source).__name__}")
        path, sheet_name = locate(source)
        if path.is_dir():
            raise RegionError(f"{path} is a folder. Give the file that holds the {kind}.")
        if suffix_of(path) in WORKBOOKS:
            sheets = self.workbook(path)
            if sheet_name is not None:
                return sheets[sheet_called(sheet_name, path, sheets)]
            self.log.skipped.extend(sheet.source for sheet in sheets.values() if is_table(sheet))
            return sheets[self._sheet_for(kind, path, sheets)]
        self.log.used.add("encoding")
        encoding = self.options.encoding
        if suffix_of(path) in JSON:
            return self._from_json(kind, str(path), _read_json(path, encoding))
        return read_text(path, lambda row: len(self.options.roles(kind, row)), encoding)

    def contents(self, sheet: Sheet) -> set[str]:
        """Which of "coordinates" and "demand" the sheet seems to have."""
        rows = (self.options.roles("zones", row[:200]) for row in sheet.rows[:20])
        roles = max(rows, key=len, default=set())
        located = sheet.shapes is not None or roles & {"lat", "x_km"}
        return (roles & {"demand"}) | ({"coordinates"} if located else set())

    def _from_json(self, kind: str, source: str, content: Any) -> Sheet:
        if kind == "distances" and not is_geojson(content):
            return from_router(source, content, self.options.distance_unit)
        from ..geometry import from_features

        return from_features(source, content)

    def _sheet_for(self, kind: str, path: Path, sheets: dict[str, Sheet]) -> str:
        """The sheet that has this table's name, or else the only one that could be it."""
        tables = [name for name in sheets if is_table(sheets[name])] or list(sheets)
        named = [name for name in sheets if any(is_called(kind, name, n) for n in NAMES)]
        if not named and len(tables) > 1 and kind in ("sites", "distances"):
            # Sites have no demand, and distances have no coordinates either.
            wanted = {"coordinates"} if kind == "sites" else set()
            named = [name for name in tables if self.contents(sheets[name]) == wanted]
        if len(named or tables) != 1:
            raise RegionError(
                f"{path}: cannot tell which sheet holds the {kind} ({', '.join(sheets) or 'none'}). "
                f"Name it {kind}, or write {path.name}#SHEET."
            )
        return (named or tables)[0]


def locate(source: str | PathLike[str]) -> tuple[Path, str | None]:
    """The file or folder, and the sheet if this is FILE#SHEET. A path that exists comes first."""
    path, sheet_name = Path(source).expanduser(), None
    with_sheet = re.fullmatch(r"(?i)(.+?\.xls[xm])#(.+)", str(source))
    if with_sheet and not path.exists():
        path, sheet_name = Path(with_sheet[1]).expanduser(), with_sheet[2]
    if not path.exists():
        raise RegionError(f"{path}: no such file or folder. Check the path.")
    if path.is_file() and suffix_of(path) in UNREADABLE:
        raise RegionError(
            f"{path}: {suffix_of(path)} files are not read. Save it as .xlsx, CSV or GeoJSON."
        )
    return path, sheet_name


def _read_workbook(path: Path) -> dict[str, Sheet]:
    from .workbooks import read_workbook  # late, as openpyxl is slow to import

    return read_workbook(path)


def _read_json(path: Path, encoding: str | None) -> Any:
    try:
        return json.loads(decode(path.read_bytes(), str(path), encoding)[0])
    except json.JSONDecodeError as error:
        raise RegionError(f"{path}: this is not JSON ({error}). Export it again.") from None


def sheet_called(name: str, path: Path, sheets: Mapping[str, Any]) -> str:
    for title in sheets:
        if title.strip().casefold() == name.strip().casefold():  # as Excel compares them
            return title
    raise RegionError(
        f"{path}: no sheet with data is called {name!r}. Use one of: {', '.join(sheets)}."
    )


def is_called(kind: str, name: str, patterns: Mapping[str, str]) -> bool:
    return kind in patterns and bool(re.fullmatch(patterns[kind], squeeze(name)))


def suffix_of(item: Item) -> str:
    return item.suffix.lower() if isinstance(item, Path) else ""


def is_table(item: Item) -> bool:
    """Whether it holds data, unlike a page of remarks: two rows, each with a number beside another cell."""
    if isinstance(item, Sheet):
        rows = list(item.rows[:100])
    elif suffix_of(item) in (".txt", ".json"):
        with item.open(encoding="utf-8", errors="replace") as file:
            text = file.read(20_000).replace("\0", "")
        if suffix_of(item) == ".json":
            return bool(re.search('FeatureCollection|"durations"|"distances"', text))
        rows = [re.split("[,;\t|]", line) for line in text.splitlines()]
    else:
        return True
    filled = [[cell for cell in row if as_text(cell)] for row in rows]
    return sum(len(row) > 1 and any(map(readings, row)) for row in filled) > 1


def from_frame(name: str, frame: pd.DataFrame) -> Sheet:
    names = frame.index.names
    named = all(level is not None and level not in frame for level in names)
    if named and (len(names) == 1 or name == "distances"):
        frame = frame.reset_index()
    cells = zip(*frame.astype(object).where(frame.notna(), None).to_numpy().T.tolist(), strict=True)
    index = None if named else frame.index.tolist()
    return Sheet(f"the {name} DataFrame", [list(frame.columns), *cells], first=0, labels=index)


def from_array(source: str, array: Any) -> Sheet:
    """A matrix of distances with no ids, from NumPy or from lists."""
    return Sheet(source, from_frame("", pd.DataFrame(array)).rows[1:], bare=True)


def from_geoframe(name: str, frame: pd.DataFrame) -> Sheet:
    """Any DataFrame. One with a `geometry` of Shapely shapes is placed by it, and by its `crs`."""
    geometry = getattr(frame, "geometry", None)
    if not isinstance(geometry, pd.Series) or not any(hasattr(g, "geom_type") for g in geometry):
        return from_frame(name, frame)
    from ..geometry import placed

    sheet = from_frame(name, pd.DataFrame(frame).drop(columns=[geometry.name]))
    shapes = [shape if hasattr(shape, "geom_type") else None for shape in geometry]
    crs = getattr(frame, "crs", None)
    try:
        return placed(sheet, shapes, None if isinstance(crs, pd.Series) else crs)
    except RegionError:
        if {meaning("zones", header) for header in frame} & {"lat", "x_km"}:
            return sheet  # its own columns place it
        raise


def from_router(source: str, content: Any, unit: str | None) -> Sheet:
    key = "durations" if unit in TIMES else "distances"
    matrix = content.get(key) if isinstance(content, Mapping) else None
    if unit is None or not isinstance(matrix, list):
        raise RegionError(
            f"{source}: JSON is read as a router's table, which does not state its unit. Give "
            "--distance-unit s to read its `durations`, or --distance-unit m to read its `distances`."
            + (f" This file has no `{key}`." if unit else "")
        )
    return from_array(source, matrix)

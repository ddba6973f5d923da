"""One file, sheet, DataFrame or GeoJSON object as a `Sheet`."""

import json
import os
import re
from collections.abc import Mapping
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..options import Log, Options
from ..sheet import RegionError, Sheet, nested_too_deeply
from ..vocabulary import HEADERS, MATRICES, SITE, ZONE, as_text, readings, squeeze
from .encodings import decode
from .frames import from_array, from_frame, from_router
from .text_files import read_text

TEXT_FILES, WORKBOOKS, JSON = (".csv", ".tsv", ".txt"), (".xlsx", ".xlsm"), (".geojson", ".json")
UNREADABLE = (".xls", ".ods", ".numbers", ".parquet", ".shp", ".gpkg", ".kml")
# Patterns for the name of each table's file or sheet, from the surest to the loosest.
EXACT = {kind: kind for kind in HEADERS}
CLOSE = {"sites": "site|candidates?(sites?)?", "distances": "distance(s?matrix)?"}
LOOSE = {
    "zones": f"({ZONE})s?(locations)?",
    "sites": f"(candidate|potential)?({SITE}|facilitie)s?(locations|points|sites)?",
    "distances": "(road|od|travel)?(distances?|dist|times?|距離表?)(matrix)?|(od|cost)?matrix|od",
}
Item = Path | Sheet  # a file of a folder, or a sheet of a workbook


class Opener:
    """Opens the sources of one call, and each workbook only once."""

    def __init__(self, options: Options, log: Log) -> None:
        self.options, self.log = options, log
        self.workbook = cache(_read_workbook)

    def item(self, kind: str, source: Any) -> Item:
        """As `sheet`, but a text file that may hold a large matrix is only found, and not read yet."""
        if kind in MATRICES and isinstance(source, str | PathLike):
            path = locate(source)[0]
            if path.is_file() and suffix(path) not in WORKBOOKS:
                return path
        return self.sheet(kind, source)

    def sheet(self, kind: str, source: Any) -> Sheet:
        """From a file, a DataFrame, GeoJSON, or for distances an array."""
        if isinstance(source, Sheet):
            return source
        if isinstance(source, pd.DataFrame):
            return from_frame(kind, source)
        source = getattr(source, "__geo_interface__", source)
        if isinstance(source, Mapping):
            return self._from_json(kind, f"the {kind} GeoJSON", source)
        if kind == "distances" and isinstance(source, np.ndarray) and source.ndim == 2:
            return from_array("the distances array", source)
        if not isinstance(source, str | PathLike):
            raise RegionError(f"{kind} must be a DataFrame or a path, got {type(source).__name__}")

        path, sheet_name = locate(source)
        if path.is_dir():
            raise RegionError(f"{path} is a folder. Give the file that holds the {kind}.")
        if suffix(path) in WORKBOOKS:
            return self._from_workbook(kind, path, sheet_name)
        return self._from_text_file(kind, path)

    def contents(self, sheet: Sheet) -> set[str]:
        """Which of "coordinates" and "demand" the sheet seems to have."""
        roles_by_row = [self.options.roles("zones", row) for row in sheet.rows[:20]]
        roles = max(roles_by_row, key=len, default=set())
        found = roles & {"demand"}
        if sheet.shapes is not None or roles & {"lat", "x_km"}:
            found.add("coordinates")
        return found

    def _from_text_file(self, kind: str, path: Path) -> Sheet:
        self.log.used.add("encoding")
        text, inferred = decode(path.read_bytes(), str(path), self.options.encoding)
        if suffix(path) not in JSON:

            def names(row: list[Any]) -> int:
                return len(self.options.roles(kind, row))

            return read_text(path, text, inferred, names, packed=kind in MATRICES)
        try:
            content = json.loads(text)
        except RecursionError:
            raise nested_too_deeply(path) from None
        except json.JSONDecodeError as error:
            raise RegionError(f"{path}: this is not JSON ({error}). Export it again.") from None
        return self._from_json(kind, str(path), content)

    def _from_json(self, kind: str, source: str, content: Any) -> Sheet:
        if kind == "distances" and not is_geojson(content):
            return from_router(source, content, self.options.distance_unit)
        from ..geometry import from_features

        return from_features(source, content)

    def _from_workbook(self, kind: str, path: Path, sheet_name: str | None) -> Sheet:
        sheets = self.workbook(path)
        if sheet_name is not None:
            return sheets[sheet_called(sheet_name, path, sheets)]
        self.log.skipped.extend(sheet.source for sheet in sheets.values() if is_table(sheet))

        fitting = self._sheets_for(kind, sheets)
        if len(fitting) != 1:
            raise RegionError(
                f"{path}: cannot tell which sheet holds the {kind} ({', '.join(sheets) or 'none'}). "
                f"Name it {kind}, or write {with_sheet(path, 'SHEET')}."
            )
        return sheets[fitting[0]]

    def _sheets_for(self, kind: str, sheets: dict[str, Sheet]) -> list[str]:
        """The sheets that have this table's name, or else those that could be it."""
        pattern = "|".join(names[kind] for names in (EXACT, CLOSE, LOOSE) if kind in names)
        if named := [name for name in sheets if re.fullmatch(pattern, squeeze(name))]:
            return named
        tables = [name for name in sheets if is_table(sheets[name])] or list(sheets)
        if len(tables) == 1 or kind not in ("sites", "distances"):
            return tables
        # Sites have no demand, and distances have no coordinates either.
        wanted = {"coordinates"} if kind == "sites" else set()
        return [name for name in tables if self.contents(sheets[name]) == wanted] or tables


def _read_workbook(path: Path) -> dict[str, Sheet]:
    from .workbooks import read_workbook  # late, as openpyxl is slow to import

    return read_workbook(path)


def is_geojson(source: Any) -> bool:
    return isinstance(source, Mapping) and isinstance(source.get("type"), str)


def locate(source: str | PathLike[str]) -> tuple[Path, str | None]:
    """The file or folder, and the sheet if this is FILE#SHEET. A path that exists comes first."""
    path, sheet_name = Path(os.path.expanduser(source)), None
    names_a_sheet = re.fullmatch(r"(?i)(.+?\.xls[xm])#(.+)", str(source))
    if names_a_sheet and not path.exists():
        path, sheet_name = Path(os.path.expanduser(names_a_sheet[1])), names_a_sheet[2]
    if not path.exists():
        raise RegionError(f"{path}: no such file or folder. Check the path.")
    if path.is_file() and suffix(path) in UNREADABLE:
        raise RegionError(
            f"{path}: {suffix(path)} files are not read. Save it as .xlsx, CSV or GeoJSON."
        )
    return path, sheet_name


def with_sheet(workbook: Path, name: str) -> str:
    """What to type for one sheet. It is in quotes, of the kind that every shell takes, if it needs them."""
    text = f"{workbook.name}#{name}"
    return text if re.fullmatch(r"[\w.#-]+", text) else f'"{text}"'


def sheet_called(name: str, path: Path, sheets: Mapping[str, Any]) -> str:
    for title in sheets:
        if title.strip().casefold() == name.strip().casefold():  # as Excel compares them
            return title
    raise RegionError(
        f"{path}: no sheet with data is called {name!r}. Use one of: {', '.join(sheets)}."
    )


def suffix(item: Item) -> str:
    return item.suffix.lower() if isinstance(item, Path) else ""


def source_of(item: Item) -> str:
    return item.source if isinstance(item, Sheet) else str(item)


def is_table(item: Item) -> bool:
    """Whether it holds data, unlike a page of remarks or a file of settings."""
    if isinstance(item, Sheet):
        return _has_data(item.rows[:100])
    if suffix(item) not in (".txt", ".json"):
        return True
    with item.open(encoding="utf-8", errors="replace") as file:
        text = file.read(20_000).replace("\0", "")  # in UTF-16, every other byte of ASCII is 0
    if suffix(item) == ".json":
        return bool(re.search('FeatureCollection|"features"|"durations"|"distances"', text))
    return _has_data([re.split("[,;\t|]", line) for line in text.splitlines()])


def _has_data(rows: Any) -> bool:
    """Whether two rows each have a number beside another cell."""
    filled = [[cell for cell in row if as_text(cell)] for row in rows]
    return sum(len(row) > 1 and any(map(readings, row)) for row in filled) > 1

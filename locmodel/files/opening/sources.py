"""Which file, sheet or DataFrame is which table of a region, and each of them as a `Sheet`."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache, reduce
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...checks import KM_IN, one_of
from ...region import listed
from ..options import EQUAL_DEMAND, Log, Options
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
_ENDS = "sources", "destinations"  # in a router's reply
Item = Path | Sheet  # a file of a folder, or a sheet of a workbook
NOT_TABLES = ("outline.geojson", "assignment.csv", "assignment.geojson", "curves.csv")


class _Opener:
    """Opens the sources of one call, and each workbook only once."""

    def __init__(self, options: Options, log: Log) -> None:
        self.options, self.log, self.workbook = options, log, cache(_read_workbook)

    def sheet(self, kind: str, source: Any) -> Sheet:
        """From a file, a DataFrame, GeoJSON, or for distances an array."""
        if isinstance(source, Sheet):
            return source
        if isinstance(source, pd.DataFrame):
            return _from_geoframe(kind, source)
        if isinstance(source := getattr(source, "__geo_interface__", source), Mapping):
            return self._from_json(kind, f"the {kind} GeoJSON", source)
        if kind == "distances" and isinstance(source, np.ndarray) and source.ndim == 2:
            return _from_array("the distances array", source)
        if not isinstance(source, str | PathLike):
            raise RegionError(f"{kind} must be a DataFrame or a path, got {type(source).__name__}")
        path, sheet_name = _locate(source)
        if path.is_dir():
            raise RegionError(f"{path} is a folder. Give the file that holds the {kind}.")
        if _suffix(path) in WORKBOOKS:
            sheets = self.workbook(path)
            if sheet_name is not None:
                return sheets[_sheet_called(sheet_name, path, sheets)]
            self.log.skipped.extend(sheet.source for sheet in sheets.values() if _is_table(sheet))
            return sheets[self._sheet_for(kind, path, sheets)]
        self.log.used.add("encoding")
        text, inferred = decode(path.read_bytes(), str(path), self.options.encoding)
        if _suffix(path) not in JSON:
            return read_text(path, text, inferred, lambda row: len(self.options.roles(kind, row)))
        try:
            return self._from_json(kind, str(path), json.loads(text))
        except json.JSONDecodeError as error:
            raise RegionError(f"{path}: this is not JSON ({error}). Export it again.") from None

    def contents(self, sheet: Sheet) -> set[str]:
        """Which of "coordinates" and "demand" the sheet seems to have."""
        rows = (self.options.roles("zones", row[:200]) for row in sheet.rows[:20])
        roles = max(rows, key=len, default=set())
        located = sheet.shapes is not None or roles & {"lat", "x_km"}
        return (roles & {"demand"}) | ({"coordinates"} if located else set())

    def _from_json(self, kind: str, source: str, content: Any) -> Sheet:
        if kind == "distances" and not _is_geojson(content):
            return _from_router(source, content, self.options.distance_unit)
        from ..geometry import from_features

        return from_features(source, content)

    def _sheet_for(self, kind: str, path: Path, sheets: dict[str, Sheet]) -> str:
        """The sheet that has this table's name, or else the only one that could be it."""
        tables = [name for name in sheets if _is_table(sheets[name])] or list(sheets)
        pattern = "|".join(patterns[kind] for patterns in NAMES if kind in patterns)
        named = [name for name in sheets if re.fullmatch(pattern, squeeze(name))]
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


def open_sheets(source: Any, tables: Any, options: Options, log: Log) -> dict[str, Sheet]:
    """A sheet for each kind of table: those given apart, and then what `source` has of the rest."""
    opener, is_path = _Opener(options, log), isinstance(source, str | PathLike)
    if isinstance(source, Mapping) and not _is_geojson(source):
        tables = {**source, **tables}
    elif source is not None and not is_path:
        if tables.get("zones") is not None:
            log.warnings.append("zones= has no effect, as the first argument holds the zones.")
        tables = {**tables, "zones": source}
    given = {
        kind: opener.sheet(one_of("a table's name", kind, HEADERS), table)
        for kind, table in tables.items()
        if table is not None
    }
    sheets = _open_path(source, given, opener) | given if is_path else given
    if "zones" not in sheets and not ("distances" in sheets and EQUAL_DEMAND in options.columns):
        raise RegionError(
            f"{source if is_path else 'the region'} has no zones table. Add zones.csv, or a "
            "sheet called zones. To take the zones from a table of distances and count them "
            "alike, give --distances and --column demand=1."
        )
    for sheet in sheets.values():
        log.notes.extend(sheet.notes)
        if sheet.zeros:
            log.warnings.append(
                f"{sheet.source}, cell {listed(sheet.zeros)}: this formula's 0 may be a placeholder, as the "
                "workbook asks to be recalculated. Open it in a spreadsheet, and save it."
            )
    return sheets


def open_outline(source: Any) -> dict[str, Any] | None:
    if not isinstance(source, str | PathLike):
        return None
    if not (path := Path(source).expanduser() / "outline.geojson").is_file():
        return None
    from ..geometry import read_outline

    return read_outline(path)


def _open_path(source: Any, given: Mapping[str, Sheet], opener: _Opener) -> dict[str, Sheet]:
    """The tables of a folder or a workbook, or a lone table of zones, less those `given` apart."""
    (path, zones), log = _locate(source), opener.log
    items: dict[str, Item] = {"zones": path}
    if path.is_dir():
        items = {file.name: file for file in sorted(path.iterdir()) if _could_be_table(file)}
    elif _suffix(path) in WORKBOOKS:
        items = dict(opener.workbook(path))
    if zones is not None:
        zones = _sheet_called(zones, path, items)
    elif path.is_file() and len(items) == 1 and "zones" not in given:
        zones = next(iter(items))
    taken = {Path(sheet.source).resolve() for sheet in given.values()}
    sources = {name: str(getattr(item, "source", item)) for name, item in items.items()}
    items = {n: items[n] for n in items if n == zones or Path(sources[n]).resolve() not in taken}
    stems = {n: Path(n).stem if path.is_dir() else n for n in items if n != zones}
    stems = {name: stem for name, stem in stems.items() if _suffix(items[name]) not in UNREADABLE}

    chosen = {} if zones is None else {"zones": zones}
    # A region that names its zones plainly is taken to name the rest so too.
    for patterns in NAMES:
        if patterns is not _LOOSE or not ("zones" in given or "zones" in chosen):
            chosen |= _by_name(path, stems, {k: p for k, p in patterns.items() if k not in chosen})
    if "zones" not in chosen and "zones" not in given:
        rest = [name for name in stems if name not in chosen.values() and _is_table(items[name])]
        sheets = {name: opener.sheet("zones", items[name]) for name in rest}
        for name in _zones_by_contents(path, {n: opener.contents(sheets[n]) for n in rest}):
            chosen["zones"], items[name] = name, sheets[name]

    kinds = {name: kind for kind, name in chosen.items()}
    for name, item in items.items():
        if name not in kinds and _is_table(item):
            log.skipped.append(sources[name])
        elif name not in kinds:
            log.notes.append(f"{name}: not read, as it is not a table")
        elif kinds[name] in given:
            log.notes.append(f"{name}: not read, as other {kinds[name]} were given")
        elif name != zones and squeeze(stems[name]) != kinds[name]:
            log.notes.append(f"{name}: read as the {kinds[name]}")
    return {k: opener.sheet(k, items[name]) for k, name in chosen.items() if k not in given}


def _by_name(path: Path, stems: dict[str, str], patterns: dict[str, str]) -> dict[str, str]:
    """For each kind of table, the one file or sheet whose name fits its pattern."""
    chosen = {}
    for kind, pattern in patterns.items():
        names = [name for name, stem in stems.items() if re.fullmatch(pattern, squeeze(stem))]
        # GeoJSON beside a table of the same name is only a map of it.
        tables = [name for name in names if not name.lower().endswith(JSON)]
        names = tables or [n for n in names if "lat" in HEADERS[kind] or n.endswith(".json")]
        if len(names) > 1 and pattern == kind:
            raise RegionError(f"{path}: {names[1]} is a second {kind} table. Remove one of them.")
        if len(names) == 1:
            chosen[kind] = names[0]
    return chosen


def _zones_by_contents(path: Path, contents: dict[str, set[str]]) -> list[str]:
    """The one table with coordinates and demand, or failing that with either. There may be none."""
    most = max(map(len, contents.values()), default=0)
    best = [name for name, has in contents.items() if len(has) == most > 0]
    if len(best) > 1:
        how = "give it as a file of its own" if path.is_dir() else f"write {path.name}#{best[0]}"
        what = f"{' and '.join(best)} could each be the zones"
        raise RegionError(f"{path}: {what}. Name one of them zones, or {how}.")
    return best


def _could_be_table(file: Path) -> bool:
    known = _suffix(file) in TEXT_FILES + WORKBOOKS + JSON + UNREADABLE and file.is_file()
    hidden = file.name in NOT_TABLES or file.name.startswith((".", "~$"))
    return known and not hidden and (_suffix(file) != ".json" or _is_table(file))


def _is_geojson(source: Any) -> bool:
    return isinstance(source, Mapping) and isinstance(source.get("type"), str)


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


def _sheet_called(name: str, path: Path, sheets: Mapping[str, Any]) -> str:
    for title in sheets:
        if title.strip().casefold() == name.strip().casefold():  # as Excel compares them
            return title
    raise RegionError(
        f"{path}: no sheet with data is called {name!r}. Use one of: {', '.join(sheets)}."
    )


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
            return bool(re.search('FeatureCollection|"durations"|"distances"', text))
        rows = [re.split("[,;\t|]", line) for line in text.splitlines()]
    else:
        return True
    filled = [[cell for cell in row if as_text(cell)] for row in rows]
    return sum(len(row) > 1 and any(map(readings, row)) for row in filled) > 1


def _from_frame(name: str, frame: pd.DataFrame) -> Sheet:
    names = frame.index.names
    named = all(level is not None and level not in frame for level in names)
    if named and (len(names) == 1 or name == "distances"):
        frame = frame.reset_index()
    cells = zip(*frame.astype(object).where(frame.notna(), None).to_numpy().T.tolist(), strict=True)
    index = None if named else frame.index.tolist()
    return Sheet(f"the {name} DataFrame", [list(frame.columns), *cells], first=0, labels=index)


def _from_array(source: str, array: Any) -> Sheet:
    """A matrix of distances with no ids, from NumPy or from lists."""
    return Sheet(source, _from_frame("", pd.DataFrame(array)).rows[1:], bare=True)


def _from_geoframe(name: str, frame: pd.DataFrame) -> Sheet:
    """Any DataFrame. One with a `geometry` of Shapely shapes is placed by it, and by its `crs`."""
    geometry = getattr(frame, "geometry", None)
    if not isinstance(geometry, pd.Series) or not any(hasattr(g, "geom_type") for g in geometry):
        return _from_frame(name, frame)
    from ..geometry import placed

    sheet = _from_frame(name, pd.DataFrame(frame).drop(columns=[geometry.name]))
    shapes = [shape if hasattr(shape, "geom_type") else None for shape in geometry]
    crs = getattr(frame, "crs", None)
    try:
        return placed(sheet, shapes, None if isinstance(crs, pd.Series) else crs)
    except RegionError:
        if {meaning("zones", header) for header in frame} & {"lat", "x_km"}:
            return sheet  # its own columns place it
        raise


def _from_router(source: str, reply: Any, unit: str | None) -> Sheet:
    """OSRM's or openrouteservice's table, with its points if it gives them."""
    keys = [k for k in ("durations", "distances") if isinstance(_entry(reply, k), list)]
    if not keys:
        raise RegionError(
            f"{source}: only the replies of OSRM and openrouteservice are read, which have `durations` or "
            "`distances`. Convert any other to a CSV file with the columns from, to and km."
        )
    key = "durations" if unit in TIMES else "distances"
    stated = _entry(reply, "metadata", "query", "units")
    if unit is None or key not in keys or (stated and unit in KM_IN and unit != stated):
        units = {"durations": "s", "distances": stated or "m"}
        flags = " or ".join(f"--distance-unit {units[k]} to read its `{k}`" for k in keys)
        what = f"cannot be in {unit}" if unit else "needs its unit"
        raise RegionError(f"{source}: this router's table {what}. Give {flags}.")
    sheet = _from_array(source, reply[key])
    with suppress(KeyError, TypeError, ValueError):  # not every reply has its points
        ends = [[_entry(p, "location") or [np.nan] * 2 for p in reply[side]] for side in _ENDS]
        sheet = sheet._replace(ends=[np.fliplr(np.array(points, float)) for points in ends])
    return sheet


def _entry(content: Any, *keys: str) -> Any:
    return reduce(lambda at, key: at.get(key) if isinstance(at, Mapping) else None, keys, content)

"""Which file of a folder, or which sheet of a workbook, is which table of a region."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ...checks import one_of
from ..options import EQUAL_DEMAND, Log
from ..table import RegionError, Sheet
from ..vocabulary import HEADERS, squeeze
from .sources import (
    JSON,
    NAMES,
    TEXT_FILES,
    UNREADABLE,
    WORKBOOKS,
    Item,
    Opener,
    is_called,
    is_geojson,
    is_table,
    locate,
    sheet_called,
    suffix_of,
)

NOT_TABLES = ("outline.geojson", "assignment.csv", "assignment.geojson", "curves.csv")


def open_sheets(source: Any, tables: Mapping[str, Any], opener: Opener) -> dict[str, Sheet]:
    """A sheet for each kind of table: those given apart, and then what `source` has of the rest."""
    is_path = isinstance(source, str | PathLike)
    if isinstance(source, Mapping) and not is_geojson(source):
        tables = {**source, **tables}
    elif source is not None and not is_path:
        if tables.get("zones") is not None:
            opener.log.warnings.append(
                "zones= has no effect, as the first argument holds the zones."
            )
        tables = {**tables, "zones": source}
    given = {
        kind: opener.sheet(one_of("a table's name", kind, HEADERS), table)
        for kind, table in tables.items()
        if table is not None
    }
    sheets = _open_path(source, given, opener) | given if is_path else given
    from_distances = "distances" in sheets and EQUAL_DEMAND in opener.options.columns
    if "zones" not in sheets and not from_distances:
        raise RegionError(
            f"{source if is_path else 'the region'} has no zones table. Add zones.csv, or a "
            "sheet called zones. To take the zones from a table of distances and count them "
            "alike, give --distances and --column demand=1."
        )
    return sheets


def open_outline(source: Any) -> dict[str, Any] | None:
    if not isinstance(source, str | PathLike):
        return None
    if not (path := Path(source).expanduser() / "outline.geojson").is_file():
        return None
    from ..geometry import read_outline

    return read_outline(path)


def _open_path(source: Any, given: Mapping[str, Sheet], opener: Opener) -> dict[str, Sheet]:
    """The tables of a folder or a workbook, or a lone table of zones, less those `given` apart."""
    path, zones_name = locate(source)
    items: dict[str, Item] = {"zones": path}
    if path.is_dir():
        items = {file.name: file for file in sorted(path.iterdir()) if _could_be_table(file)}
    elif suffix_of(path) in WORKBOOKS:
        items = dict(opener.workbook(path))
    if zones_name is not None:
        zones_name = sheet_called(zones_name, path, items)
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
        for name, sheet in _zones_by_contents(path, rest, opener).items():
            names["zones"], items[name] = name, sheet
    _report_choice(path, items, names, zones_name, opener.log)
    for kind in [kind for kind in names if kind in given]:
        opener.log.notes.append(f"{names.pop(kind)}: not read, as other {kind} were given")
    return {kind: opener.sheet(kind, items[name]) for kind, name in names.items()}


def _tables_by_name(
    path: Path, items: dict[str, Item], zones_name: str | None, has_zones: bool
) -> dict[str, str]:
    """For each kind of table, the file or sheet whose name says that it is one."""
    chosen = {} if zones_name is None else {"zones": zones_name}
    for patterns in NAMES:
        if patterns is NAMES[-1] and (has_zones or "zones" in chosen):
            break  # a region that names its zones plainly is taken to name the rest so too
        for kind in [kind for kind in patterns if kind not in chosen]:
            names = [
                name
                for name, item in items.items()
                if is_called(kind, _stem(name, path), patterns)
                and suffix_of(item) not in UNREADABLE
                and name != zones_name
            ]
            # GeoJSON beside a table of the same name is only a map of it.
            tables = [name for name in names if suffix_of(items[name]) not in JSON]
            names = tables or [
                name for name in names if "lat" in HEADERS[kind] or name.endswith(".json")
            ]
            if len(names) > 1 and patterns is NAMES[0]:
                raise RegionError(
                    f"{path}: {names[1]} is a second {kind} table. Remove one of them."
                )
            if len(names) == 1:
                chosen[kind] = names[0]
    return chosen


def _zones_by_contents(path: Path, items: dict[str, Item], opener: Opener) -> dict[str, Sheet]:
    """The one table with coordinates and demand, or failing that with either. There may be none."""
    sheets = {
        name: opener.sheet("zones", item)
        for name, item in items.items()
        if is_table(item) and suffix_of(item) not in UNREADABLE
    }
    scores = {name: len(opener.contents(sheet)) for name, sheet in sheets.items()}
    best = [name for name, score in scores.items() if score == max(scores.values()) > 0]
    if len(best) > 1:
        how = "give it as a file of its own" if path.is_dir() else f"write {path.name}#{best[0]}"
        raise RegionError(
            f"{path}: {' and '.join(best)} could each be the zones. Name one of them zones, or {how}."
        )
    return {name: sheets[name] for name in best}


def _report_choice(
    path: Path, items: dict[str, Item], names: dict[str, str], zones_name: str | None, log: Log
) -> None:
    kinds = {name: kind for kind, name in names.items()}
    for name, item in items.items():
        if name not in kinds and is_table(item):
            log.skipped.append(_source(item))
        elif name not in kinds:
            log.notes.append(f"{name}: not read, as it is not a table")
        elif name != zones_name and squeeze(_stem(name, path)) != kinds[name]:
            log.notes.append(f"{name}: read as the {kinds[name]}")


def _stem(name: str, home: Path) -> str:
    return Path(name).stem if home.is_dir() else name


def _source(item: Item) -> str:
    return item.source if isinstance(item, Sheet) else str(item)


def _could_be_table(file: Path) -> bool:
    known = suffix_of(file) in TEXT_FILES + WORKBOOKS + JSON + UNREADABLE and file.is_file()
    hidden = file.name in NOT_TABLES or file.name.startswith((".", "~$"))
    return known and not hidden and (suffix_of(file) != ".json" or is_table(file))

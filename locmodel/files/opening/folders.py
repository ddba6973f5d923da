"""Which file of a folder, or which sheet of a workbook, is which table of a region."""

import re
from collections.abc import Collection, Mapping
from os import PathLike
from pathlib import Path

from ..options import Log
from ..sheet import RegionError
from ..vocabulary import HEADERS, squeeze
from .opener import (
    CLOSE,
    EXACT,
    JSON,
    LOOSE,
    TEXT_FILES,
    UNREADABLE,
    WORKBOOKS,
    Item,
    Opener,
    is_table,
    locate,
    sheet_called,
    source_of,
    suffix,
    with_sheet,
)

NOT_TABLES = ("outline.geojson", "assignment.csv", "assignment.geojson", "curves.csv")


def tables_at(
    source: str | PathLike[str], given: Mapping[str, Item], opener: Opener
) -> dict[str, Item]:
    """The tables of a folder or a workbook, or a lone table of zones, less those `given` apart."""
    path, sheet_name = locate(source)
    items = _items_at(path, opener)
    chosen = {}  # the name of the item, for each kind of table
    if sheet_name is not None:
        chosen["zones"] = sheet_called(sheet_name, path, items)
    elif path.is_file() and len(items) == 1 and "zones" not in given:
        chosen["zones"] = next(iter(items))

    items = _without_given(items, given, but=chosen.get("zones"))
    stems = {}  # of the items whose names are still to tell what they are
    for name, item in items.items():
        if name != chosen.get("zones") and suffix(item) not in UNREADABLE:
            stems[name] = Path(name).stem if path.is_dir() else name

    chosen |= _by_name(path, stems, EXACT, chosen)
    chosen |= _by_name(path, stems, CLOSE, chosen)
    # A region that names its zones plainly is taken to name the rest so too.
    if "zones" not in chosen and "zones" not in given:
        chosen |= _by_name(path, stems, LOOSE, chosen)
    if "zones" not in chosen and "zones" not in given:
        rest = {name: items[name] for name in stems if name not in chosen.values()}
        chosen |= _zones_by_contents(path, rest, opener)

    _report_choices(items, stems, chosen, given, opener.log)
    return {kind: items[name] for kind, name in chosen.items() if kind not in given}


def files_read_beside(folder: Path, names: Collection[str]) -> list[Path]:
    """The folder's other files that would be read as tables, or as the outline, beside these."""
    kinds = {Path(name).stem for name in names}
    patterns = [*EXACT.values(), *(CLOSE[kind] for kind in CLOSE if kind not in kinds)]
    others = [file for file in sorted(folder.glob("*")) if file.name not in names]

    def is_read(file: Path) -> bool:
        has_a_tables_name = any(re.fullmatch(pattern, squeeze(file.stem)) for pattern in patterns)
        return file.name == "outline.geojson" or (has_a_tables_name and _could_be_table(file))

    return list(filter(is_read, others))


def _items_at(path: Path, opener: Opener) -> dict[str, Item]:
    """By name, the files of a folder or the sheets of a workbook. Any other file is the one item."""
    if path.is_dir():
        return {file.name: file for file in sorted(path.iterdir()) if _could_be_table(file)}
    if suffix(path) in WORKBOOKS:
        return dict(opener.workbook(path))
    return {"zones": path}


def _could_be_table(file: Path) -> bool:
    known = suffix(file) in TEXT_FILES + WORKBOOKS + JSON + UNREADABLE and file.is_file()
    hidden = file.name in NOT_TABLES or file.name.startswith((".", "~$"))
    return known and not hidden and (suffix(file) != ".json" or is_table(file))


def _without_given(
    items: Mapping[str, Item], given: Mapping[str, Item], but: str | None
) -> dict[str, Item]:
    """Less each item that is given apart as some table, `but` for the one of this name."""
    taken = {Path(source_of(item)).resolve() for item in given.values()}
    return {
        name: item
        for name, item in items.items()
        if name == but or Path(source_of(item)).resolve() not in taken
    }


def _by_name(
    path: Path, stems: Mapping[str, str], patterns: Mapping[str, str], chosen: Mapping[str, str]
) -> dict[str, str]:
    """For each kind of table that is not `chosen` yet, the one item whose name fits its pattern."""
    found = {}
    for kind, pattern in patterns.items():
        if kind in chosen:
            continue
        fitting = [name for name, stem in stems.items() if re.fullmatch(pattern, squeeze(stem))]
        # GeoJSON beside a table of the same name is only a map of it.
        names = [name for name in fitting if not name.lower().endswith(JSON)]
        if not names:
            names = [name for name in fitting if "lat" in HEADERS[kind] or name.endswith(".json")]
        if len(names) > 1 and pattern == kind:
            raise RegionError(f"{path}: {names[1]} is a second {kind} table. Remove one of them.")
        if len(names) == 1:
            found[kind] = names[0]
    return found


def _zones_by_contents(path: Path, items: Mapping[str, Item], opener: Opener) -> dict[str, str]:
    """The one table with coordinates and demand, or failing that with either. There may be none."""
    scores = {}
    for name, item in items.items():
        if is_table(item):
            scores[name] = len(opener.contents(opener.sheet("zones", item)))
    most = max(scores.values(), default=0)
    best = [name for name, score in scores.items() if score == most > 0]
    if len(best) > 1:
        how = "give it as a file of its own"
        if not path.is_dir():
            how = f"write {with_sheet(path, best[0])}"
        what = f"{' and '.join(best)} could each be the zones"
        raise RegionError(f"{path}: {what}. Name one of them zones, or {how}.")
    return {"zones": best[0]} if best else {}


def _report_choices(
    items: Mapping[str, Item],
    stems: Mapping[str, str],
    chosen: Mapping[str, str],
    given: Mapping[str, Item],
    log: Log,
) -> None:
    """Log each item that is not read, and each that is read as a table of another name."""
    kind_of = {name: kind for kind, name in chosen.items()}
    for name, item in items.items():
        kind = kind_of.get(name)
        if kind is None and is_table(item):
            log.skipped.append(source_of(item))
        elif kind is None:
            log.notes.append(f"{name}: not read, as it is not a table")
        elif kind in given:
            log.notes.append(f"{name}: not read, as other {kind} were given")
        elif name in stems and squeeze(stems[name]) != kind:
            log.notes.append(f"{name}: read as the {kind}")

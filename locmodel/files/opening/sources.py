"""The arguments of `read_region` as a `Sheet` for each kind of table, and an outline."""

import os
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ...checks import one_of
from ...region import listed
from ..options import EQUAL_DEMAND, Log, Options
from ..sheet import RegionError, Sheet
from ..vocabulary import HEADERS, MATRICES
from .folders import tables_at
from .opener import Item, Opener, is_geojson


def open_sheets(
    source: Any, tables: Mapping[str, Any], options: Options, log: Log
) -> Iterator[tuple[str, Sheet]]:
    """Each kind of table with its sheet. The distances and the flows, which may be large, come last."""
    opener = Opener(options, log)
    items: dict[str, Item] = {}
    for kind, table in _given_apart(source, tables, log).items():
        if table is not None:
            items[kind] = opener.item(one_of("a table's name", kind, HEADERS), table)
    is_path = isinstance(source, str | PathLike)
    if is_path:
        items = tables_at(source, items, opener) | items

    has_demand = EQUAL_DEMAND in options.columns or "flows" in items
    if "zones" not in items and not ("distances" in items and has_demand):
        raise RegionError(
            f"{source if is_path else 'the region'} has no zones table. Add zones.csv, or a "
            "sheet called zones. To take the zones from a table of distances and count them "
            "alike, give --distances and --column demand=1."
        )

    for kind in sorted(items, key=lambda kind: kind in MATRICES):
        sheet = opener.sheet(kind, items[kind])
        _report(sheet, log)
        yield kind, sheet


def _given_apart(source: Any, tables: Mapping[str, Any], log: Log) -> Mapping[str, Any]:
    """The keyword tables, and what `source` holds if it is no path: several tables, or the zones."""
    if source is None or isinstance(source, str | PathLike):
        return tables
    if isinstance(source, Mapping) and not is_geojson(source):
        return {**source, **tables}
    if tables.get("zones") is not None:
        log.warnings.append("zones= has no effect, as the first argument holds the zones.")
    return {**tables, "zones": source}


def _report(sheet: Sheet, log: Log) -> None:
    log.notes.extend(sheet.notes)
    if sheet.zeros:
        log.warnings.append(
            f"{sheet.source}, cell {listed(sheet.zeros)}: this formula's 0 may be a placeholder, as the "
            "workbook asks to be recalculated. Open it in a spreadsheet, and save it."
        )


def open_outline(source: Any) -> dict[str, Any] | None:
    """The outline.geojson of a folder, if `source` is one that has it."""
    if not isinstance(source, str | PathLike):
        return None
    path = Path(os.path.expanduser(source), "outline.geojson")
    if not path.is_file():
        return None
    from ..geometry import read_outline

    return read_outline(path)

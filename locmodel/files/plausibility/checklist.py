"""Which checks a region gets, and what the user gave that was not used."""

from collections.abc import Iterator, Mapping

import pandas as pd

from ...region import Region
from ..building import Parts
from ..options import Log, Options
from ..sheet import RegionError, Sheet
from ..table import Matrix
from ..vocabulary import HEADERS
from . import amounts, coordinates, lengths

_WHY_UNUSED = {
    "encoding": "no text file was read",
    "decimal": "no number was written as text",
    "distance_unit": "there are no distances, and the coordinates have a unit of their own",
    "rows": "there are no distances, and no matrix of flows",
    "per": "no demand was read",
    "blank_demand": "no demand was read",
}


def implausible(region: Region, parts: Parts) -> Iterator[str]:
    zones, legs = parts.places["zones"], parts.legs
    demand = region.demand[: len(zones.frame)]
    yield from amounts.totals(zones, demand)
    if parts.flows_table:
        yield from amounts.doubtful_flows(parts.flows_table, "supplies" in parts.places)
        zones_have_a_table = not legs or zones.table.sheet.source != legs.table.sheet.source
        if zones_have_a_table:
            yield from amounts.demand_beside_flows(zones, demand)

    by_position = legs and isinstance(legs.table, Matrix) and legs.table.by_position
    for kind, places in parts.places.items():
        yield from coordinates.failed_geocodes(places, zones.frame)
        yield from coordinates.off_the_grid(places, routed=legs is not None)
        yield from amounts.purchase_prices(places)
        if legs and kind == "supplies":
            yield from coordinates.supplies_with_zones_ids(places, zones, region)
        elif by_position:
            yield from _reordered(places.table.sheet)

    if legs:
        yield from lengths.doubtful_lengths(legs, region)
    if legs and isinstance(legs.table, Matrix) and "sites" not in parts.places:
        yield from lengths.ranks(legs, region)


def _reordered(sheet: Sheet) -> Iterator[str]:
    """A DataFrame that was sorted or shuffled, whose rows give a matrix with no ids its order."""
    index = pd.Index(sheet.labels or [])
    if pd.api.types.is_integer_dtype(index) and not index.is_monotonic_increasing:
        yield (
            f"{sheet.source}: its index is out of order, as after sorting, and the distances have "
            "no ids, so they are matched to its rows as these now stand. Label the distances, or "
            "confirm this order with .reset_index(drop=True)."
        )


def unused(options: Options, log: Log, sheets: Mapping[str, Sheet]) -> Iterator[str]:
    """A warning for each option that had no effect on these sheets, and each table that was not read."""
    for role, header in options.columns:
        if (role, header) not in log.used:
            raise _column_without_effect(role, header, sheets)
    for name, why in _WHY_UNUSED.items():
        if getattr(options, name) is not None and name not in log.used:
            option = f"--{name.replace('_', '-')} ({name})"
            yield f"{option} has no effect, as {why}. Leave it out."
    read = {sheet.source for sheet in sheets.values()}
    for source in dict.fromkeys(log.skipped):
        if source not in read:
            yield (
                f"{source}: this table was not read. If it belongs to the region, give it with a flag "
                f"such as --distances, or name it one of {', '.join(HEADERS)}. If not, move it away."
            )


def _column_without_effect(role: str, header: str, sheets: Mapping[str, Sheet]) -> RegionError:
    having = " or ".join(kind for kind in sheets if role in HEADERS[kind])
    why = f"no header {header!r} is in the {having}" if having else "no table has that role"
    return RegionError(
        f"the column {role}={header} has no effect: {why}. Correct it, or leave it out."
    )

"""Areas: the groups of zones whose land price or demand a scenario changes, or that it forbids."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..checks import Bools, Floats
from ..region import Region, listed

# Columns that measure or name a single zone, or say where its data came from. They group nothing.
NOT_GROUPS = (
    r"id|name.*|lat|lon|[xy]_km|demand|population|land_price|candidate|.*_(t|method|source)"
)
MOST_GROUPS = 100  # a column with more values than this would swamp a menu


def core(region: Region) -> Bools:
    """The zones nearest to the city center that together have half the demand."""
    outward = np.argsort(region.km_from_center(), kind="stable")
    demand = region.demand
    nearer_demand = demand[outward].cumsum() - demand[outward]
    inside = np.empty(len(outward), bool)
    inside[outward] = nearer_demand < demand.sum() / 2
    return inside


def is_zone(region: Region, area: str) -> bool:
    """Whether this is a zone's own id or name, which wins over any other reading."""
    columns = region.zones.filter(["id", "name", "name_ja"])
    return area in region.sites_only.values() or bool((columns.to_numpy() == area).any())


def zones_in(region: Region, area: str) -> Bools:
    """Which zones lie in an area: a zone's id or name, "core", "suburbs" or "COLUMN=VALUE"."""
    if not is_zone(region, area):
        if area == "core":
            return core(region)
        if area == "suburbs":
            return ~core(region)
        if "=" in area:
            column, value = area.split("=", 1)
            return _matching(region.zones, column.strip(), value.strip())
    return np.arange(len(region.zones)) == region.position(area)


def _matching(zones: pd.DataFrame, column: str, value: str) -> Bools:
    if column not in zones:
        raise ValueError(f"the zones have no column {column!r}, only {', '.join(map(str, zones))}")
    texts = _texts(zones[column])
    if value not in set(texts):
        known = listed(sorted(set(texts) - {""}))
        raise ValueError(f"no zone has {column}={value}: that column holds {known}")
    return (texts == value).to_numpy(bool)


def _texts(column: pd.Series) -> pd.Series:
    """Each value as one would type it. A blank cell turns a column's 3 into 3.0, which is still 3."""
    if pd.api.types.is_float_dtype(column):
        return column.map(lambda value: "" if pd.isna(value) else f"{value:.15g}").astype(object)
    return column.astype(object).map(lambda value: "" if pd.isna(value) else str(value).strip())


def factor_of_each_zone(region: Region, factors: Mapping[str, float]) -> Floats:
    """The product of the factors of all the areas in which a zone lies."""
    product = np.ones(len(region.zones))
    for area, factor in factors.items():
        product[zones_in(region, area)] *= factor
    return product


def groups(region: Region) -> list[str]:
    """The areas of several zones that are worth offering in a menu."""
    areas = ["core", "suburbs"]
    for column in region.zones.columns:
        if re.fullmatch(NOT_GROUPS, str(column)):
            continue
        texts = _texts(region.zones[column])
        filled = texts[texts != ""]
        values = sorted(set(filled))
        if len(values) <= MOST_GROUPS and filled.duplicated().any():
            areas += [f"{column}={value}" for value in values]
    return [area for area in areas if not is_zone(region, area)]

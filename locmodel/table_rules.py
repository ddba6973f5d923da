"""The rules that a region's tables must keep, whether they come from a file or from an edit."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .checks import KM_IN, counted

if TYPE_CHECKING:
    from .region import Region

REQUIRED_COLUMNS = {
    "zones": ("id", "name"),
    "supplies": ("id",),
    "commodities": ("id", "transport_cost", "delivery_cost"),
    "flows": ("supply", "zone", "commodity", "tons"),
    "distances": ("from", "to", "km"),
}
COORDINATE_LIMITS = {"lat": 90, "lon": 180, "x_km": np.inf, "y_km": np.inf}
AMOUNTS = {
    "zones": ("demand", "land_price", "capacity_t", "minimum_t"),
    "commodities": ("transport_cost", "delivery_cost"),
    "flows": ("tons",),
    "distances": ("km",),
}
MAY_BE_BLANK = ("land_price", "capacity_t", "minimum_t")  # then the Parameters decide
MAY_BE_INFINITE = ("capacity_t", "km")  # no limit, and no route
READ_AGAIN = "After adding or removing rows, pass the tables to read_region"


class TableError(ValueError):
    """A table breaks a rule. `row` is a position from 0, or None if no one row is at fault."""

    def __init__(self, table: str, row: int | None, column: str, what: str, remedy: str) -> None:
        super().__init__(table, row, column, what, remedy)
        self.table, self.row, self.column = table, row, column
        self.what, self.remedy = what, remedy

    def __str__(self) -> str:
        row = "" if self.row is None else f"[{self.row}]"
        return f"{self.table}.{self.column}{row}: {self.what}. {self.remedy}"


def check_tables(region: "Region") -> None:
    """Raise a TableError at the first rule that the region's tables break."""
    axes = region.axes
    for name, required in REQUIRED_COLUMNS.items():
        table = getattr(region, name)
        if table is None:
            continue
        coordinates = axes if name in ("zones", "supplies") and len(table) else ()
        for column in (*required, *coordinates):
            if column not in table:
                raise TableError(name, None, column, "this column is missing", "Add it")
        if "id" in required:
            _check_ids(name, table["id"])
        for column in (*coordinates, *AMOUNTS.get(name, ())):
            if column in table:
                check_numbers(name, table[column])
    if not region.candidate.any():
        raise TableError("zones", None, "candidate", "no zone is a candidate", "Mark at least one")
    if region.distances is not None:
        _check_distances(region, region.distances)
    elif not axes:
        what = "there are neither coordinates nor distances"
        raise TableError("zones", None, "lat", what, "Give one or the other")


def refuse(table: str, cells: pd.Series, wrong: ArrayLike, what: str, remedy: str) -> None:
    """Raise an error for the first of the `cells` that is `wrong`. `what` has {} for its value."""
    rows = np.flatnonzero(wrong)
    if len(rows):
        (value,) = cells.iloc[rows[:1]].tolist()
        value = int(value) if isinstance(value, float) and value.is_integer() else value
        raise TableError(table, int(rows[0]), str(cells.name), what.format(repr(value)), remedy)


def _check_ids(table: str, ids: pd.Series) -> None:
    blank = [pd.isna(key) or not str(key).strip() for key in ids.tolist()]
    remedy = "Give each row its own id"
    refuse(table, ids, blank, "the id is blank", remedy)
    refuse(table, ids, ids.duplicated(), f"two {table} have the id {{}}", remedy)


def check_numbers(table: str, cells: pd.Series) -> None:
    """Coordinates must be on the map, and every other number must be 0 or more."""
    column = str(cells.name)
    values = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
    usable = ~np.isnan(values) if column in MAY_BE_INFINITE else np.isfinite(values)
    if column in MAY_BE_BLANK:
        usable |= cells.isna().to_numpy()
    remedy = "Write a number, or inf for no route" if column == "km" else "Write a number"
    refuse(table, cells, ~usable, "{} is not a finite number", remedy)
    if column in COORDINATE_LIMITS:
        limit = COORDINATE_LIMITS[column]
        remedy = "Write degrees, and see that latitude and longitude are not swapped"
        refuse(table, cells, abs(values) > limit, f"{{}} is outside −{limit} to {limit}", remedy)
    else:
        refuse(table, cells, values < 0, "{} is negative", "Write 0 or more")


def _check_distances(region: "Region", distances: pd.DataFrame) -> None:
    """Each leg that a plan may use is given once, so that no straight line stands in for a road."""
    zones, supplies = region.zones, region.supplies
    for end in ("from", "to"):
        known = distances[end].isin([*zones["id"], *supplies["id"]])
        refuse("distances", distances[end], ~known, "no place has the id {}", READ_AGAIN)
    repeated = distances.duplicated(["from", "to"])
    refuse("distances", distances["to"], repeated, "this leg to {} is given twice", "Keep one")

    _require_legs(region, zones, np.outer(region.served, region.candidate))
    # If the table names no supply point at all, the inbound legs are straight lines. Travel times
    # serve only the p-median, which has no inbound leg.
    # A supply point that has a zone's id lies in that zone, and shares its distances.
    inbound_given = any(distances[end].isin(supplies["id"]).any() for end in ("from", "to"))
    if inbound_given or (not region.located and region.distance_unit in KM_IN):
        _require_legs(region, supplies, region.candidate[:, None])


def _require_legs(region: "Region", origins: pd.DataFrame, needed: ArrayLike) -> None:
    """`needed[l, i]` marks the legs to zone l from origin i that must have a distance."""
    missing = np.isnan(region.given_km(origins)) & np.asarray(needed)
    if missing.any():
        i, l = np.argwhere(missing.T)[0]
        start, end = origins["id"].tolist()[i], region.zones["id"].tolist()[l]
        count = counted(int(missing.sum()), "leg")
        what = f"the distance from {start!r} to {end!r} is missing ({count} in all)"
        remedy = "Give each candidate site its distances, with inf where there is no route"
        raise TableError("distances", None, "km", what, remedy)

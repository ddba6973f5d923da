"""The rules that each of a region's tables must keep, whether it comes from a file or from an edit."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .checks import in_blocks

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


def check_table(name: str, table: pd.DataFrame, axes: list[str]) -> None:
    """Raise a TableError at the first rule that it breaks. `axes` are the region's coordinates."""
    coordinates = axes if name in ("zones", "supplies") and len(table) else ()
    for column in (*REQUIRED_COLUMNS[name], *coordinates):
        if column not in table:
            raise TableError(name, None, column, "this column is missing", "Add it")
    if "id" in REQUIRED_COLUMNS[name]:
        _check_ids(name, table["id"])
    for column in (*coordinates, *AMOUNTS.get(name, ())):
        if column in table:
            check_numbers(name, table[column])


def refuse(table: str, cells: pd.Series, wrong: ArrayLike, what: str, remedy: str) -> None:
    """Raise an error for the first of the `cells` that is `wrong`. `what` has {} for its value."""
    rows = np.flatnonzero(wrong)
    if len(rows):
        (value,) = cells.iloc[rows[:1]].tolist()
        value = int(value) if isinstance(value, float) and value.is_integer() else value
        raise TableError(table, int(rows[0]), str(cells.name), what.format(repr(value)), remedy)


def has_repeats(first: NDArray[Any], second: NDArray[Any]) -> bool:
    """Whether two rows have the same pair of codes. It takes a byte for each possible pair."""
    shape = int(first.max(initial=0)) + 1, int(second.max(initial=0)) + 1
    seen = np.zeros(shape, bool)
    for block in in_blocks(len(first)):
        seen[first[block], second[block]] = True
    return int(np.count_nonzero(seen)) < len(first)


def _check_ids(table: str, ids: pd.Series) -> None:
    blank = [pd.isna(key) or not str(key).strip() for key in ids.tolist()]
    remedy = "Give each row its own id"
    refuse(table, ids, blank, "the id is blank", remedy)
    refuse(table, ids, ids.duplicated(), f"two {table} have the id {{}}", remedy)


def check_numbers(table: str, cells: pd.Series) -> None:
    """Coordinates must be on the map, and every other number must be 0 or more."""
    column = str(cells.name)
    if cells.dtype == np.float64:  # no copy, as there may be a hundred million
        values = cells.to_numpy()
    else:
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

"""DataFrames, arrays and the replies of routers, as sheets."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ...checks import Floats
from ...units import KM_IN
from ..rows import WIDE, NumberRow
from ..sheet import RegionError, Sheet
from ..vocabulary import MATRICES, TIMES, meaning


def from_frame(kind: str, frame: pd.DataFrame) -> Sheet:
    """One with a `geometry` of Shapely shapes is placed by it, and by its `crs`."""
    geometry = getattr(frame, "geometry", None)
    if not isinstance(geometry, pd.Series) or not any(hasattr(g, "geom_type") for g in geometry):
        return _from_plain_frame(kind, frame)
    from ..geometry import placed

    sheet = _from_plain_frame(kind, pd.DataFrame(frame).drop(columns=[geometry.name]))
    shapes = [shape if hasattr(shape, "geom_type") else None for shape in geometry]
    crs = getattr(frame, "crs", None)
    try:
        return placed(sheet, shapes, None if isinstance(crs, pd.Series) else crs)
    except RegionError:
        if {meaning("zones", header) for header in frame} & {"lat", "x_km"}:
            return sheet  # its own columns place it
        raise


def _from_plain_frame(kind: str, frame: pd.DataFrame) -> Sheet:
    """An index that has a name becomes a column. One that has none is kept as the sheet's labels."""
    levels, over_columns = frame.index.names, str(frame.columns.name or "")
    named = all(level is not None and level not in frame for level in levels)
    if named and (len(levels) == 1 or kind == "distances"):
        frame = frame.reset_index()
    rows = [list(frame.columns), *_rows_of(frame, packed=kind in MATRICES)]
    labels = None if named else frame.index.tolist()
    return Sheet(f"the {kind} DataFrame", rows, first=0, labels=labels, over_columns=over_columns)


def _rows_of(frame: pd.DataFrame, packed: bool) -> list[Sequence[Any]]:
    """Its cells, with None for each that is missing. The numbers of a wide matrix may be `packed`."""
    words = [at for at, dtype in enumerate(frame.dtypes) if dtype.kind not in "iuf"]
    first_number = max(words, default=0) + 1  # the first column may hold ids, even as numbers
    if not packed or frame.shape[1] - first_number <= WIDE:
        cells = frame.astype(object).where(frame.notna(), None)
        return list(zip(*cells.to_numpy().T.tolist(), strict=True))

    labels = _rows_of(frame.iloc[:, :first_number], packed=False)
    numbers = frame.iloc[:, first_number:].to_numpy(float, na_value=np.nan)
    return [NumberRow(*row) for row in zip(labels, numbers, strict=True)]


def from_array(source: str, array: Any) -> Sheet:
    """A matrix of distances with no ids, from NumPy or from lists."""
    return Sheet(source, _rows_of(pd.DataFrame(array, copy=False), packed=True), bare=True)


def from_router(source: str, reply: Any, unit: str | None) -> Sheet:
    """OSRM's or openrouteservice's table, with its points if it gives them."""
    sheet = from_array(source, reply[_table_in(source, reply, unit)])
    with suppress(KeyError, TypeError, ValueError):  # not every reply has its points
        sheet = sheet._replace(ends=[_points(reply["sources"]), _points(reply["destinations"])])
    return sheet


def _table_in(source: str, reply: Any, unit: str | None) -> str:
    """Which of a reply's tables is in this unit: "durations" or "distances"."""
    keys = [key for key in ("durations", "distances") if isinstance(_entry(reply, key), list)]
    if not keys:
        raise RegionError(
            f"{source}: only the replies of OSRM and openrouteservice are read, which have `durations` or "
            "`distances`. Convert any other to a CSV file with the columns from, to and km."
        )
    wanted = "durations" if unit in TIMES else "distances"
    stated = _entry(reply, "metadata", "query", "units")
    contradicted = stated and unit in KM_IN and unit != stated
    if unit is not None and wanted in keys and not contradicted:
        return wanted

    units = {"durations": "s", "distances": stated or "m"}
    flags = " or ".join(f"--distance-unit {units[key]} to read its `{key}`" for key in keys)
    what = f"cannot be in {unit}" if unit else "needs its unit"
    raise RegionError(f"{source}: this router's table {what}. Give {flags}.")


def _points(waypoints: Any) -> Floats:
    """The (lat, lon) of each, which a router writes the other way round."""
    lon_lat = [_entry(point, "location") or [np.nan, np.nan] for point in waypoints]
    return np.fliplr(np.array(lon_lat, float))


def _entry(content: Any, *keys: str) -> Any:
    """content[key][key]…, or None if any of those is missing."""
    for key in keys:
        content = content.get(key) if isinstance(content, Mapping) else None
    return content

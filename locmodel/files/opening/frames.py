"""DataFrames, GeoDataFrames and arrays as sheets."""

from typing import Any

import pandas as pd

from ..sheets import RegionError, Sheet
from ..vocabulary.headers import meaning


def from_frame(name: str, frame: pd.DataFrame) -> Sheet:
    names = frame.index.names
    named = all(level is not None and level not in frame for level in names)
    if named and (len(names) == 1 or name == "distances"):
        frame = frame.reset_index()
    cells = zip(*frame.astype(object).where(frame.notna(), None).to_numpy().T.tolist(), strict=True)
    index = None if named else frame.index.tolist()
    return Sheet(f"the {name} DataFrame", [list(frame.columns), *cells], first=0, labels=index)


def from_array(source: str, array: Any) -> Sheet:
    """A matrix of distances with no ids, from NumPy or from lists."""
    return Sheet(source, from_frame("", pd.DataFrame(array)).rows[1:], bare=True)


def from_geoframe(name: str, frame: pd.DataFrame) -> Sheet:
    """Any DataFrame. One with a `geometry` of Shapely shapes is placed by it, and by its `crs`."""
    geometry = getattr(frame, "geometry", None)
    if not isinstance(geometry, pd.Series) or not any(hasattr(g, "geom_type") for g in geometry):
        return from_frame(name, frame)
    from ..geometry import placed

    sheet = from_frame(name, pd.DataFrame(frame).drop(columns=[geometry.name]))
    shapes = [shape if hasattr(shape, "geom_type") else None for shape in geometry]
    crs = getattr(frame, "crs", None)
    try:
        return placed(sheet, shapes, None if isinstance(crs, pd.Series) else crs)
    except RegionError:
        if {meaning("zones", header) for header in frame} & {"lat", "x_km"}:
            return sheet  # its own columns place it
        raise

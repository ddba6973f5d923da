"""A region on the plane, in km: its points, its outline, and a cell of land for each zone."""

import json
from collections import defaultdict
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..checks import Floats
from ..region import EARTH_RADIUS_KM, Region


def _project(points: Floats, origin: tuple[float, float] | None) -> Floats:
    """(lon, lat) to km, true in proportion at the origin's latitude. Plane points pass through."""
    if origin is None:
        return points
    degrees = (points - origin + 180) % 360 - 180
    return np.radians(degrees) * EARTH_RADIUS_KM * [np.cos(np.radians(origin[1])), 1]


def _origin(region: Region) -> tuple[float, float] | None:
    zones = region.zones
    return (float(zones["lon"].iloc[0]), float(zones["lat"].mean())) if region.spherical else None


def plane(region: Region, places: pd.DataFrame) -> Floats:
    if not region.located:
        raise ValueError("this region has no coordinates, so it has no map")
    points = region.points(places)
    return _project(points[:, ::-1] if region.spherical else points, _origin(region))


def land(region: Region) -> tuple[Any, Any]:
    """The outline's parts, and each zone's land: its border, or else all that is nearest to it."""
    points = plane(region, region.zones)
    if region.borders:
        return _bordered(json.dumps(region.borders), tuple(region.zones["id"]), _origin(region))
    outline = json.dumps(region.outline) if region.outline else None
    return _land(points.tobytes(), outline, _origin(region))


def border_marks(region: Region) -> pd.DataFrame:
    """Each zone's "group", such as its prefecture, and whether its border is "approximate"."""
    marks = {
        f["properties"]["id"]: f["properties"] for f in (region.borders or {}).get("features", ())
    }
    rows = [marks.get(key, {}) for key in region.zones["id"]]
    return pd.DataFrame(
        [(row.get("group"), bool(row.get("approximate"))) for row in rows],
        columns=["group", "approximate"],
    )


@lru_cache(maxsize=4)
def _bordered(borders: str, ids: tuple[str, ...], origin: Any) -> tuple[Any, Any]:
    """A zone with no feature has no land. The features of one "group" make one part."""
    cells, groups = {}, defaultdict(list)
    for feature in json.loads(borders)["features"]:
        shape, about = shapely.geometry.shape(feature["geometry"]), feature["properties"]
        cells[about["id"]] = shapely.make_valid(
            shapely.transform(shape, lambda p: _project(p, origin))
        )
        groups[about.get("group")].append(cells[about["id"]])
    parts = np.array([shapely.union_all(group) for group in groups.values()])
    return parts, np.array([cells.get(key, shapely.Polygon()) for key in ids])


@lru_cache(maxsize=4)
def _land(coordinates: bytes, outline: str | None, origin: Any) -> tuple[Any, Any]:
    points = np.frombuffer(coordinates).reshape(-1, 2)
    distinct, cell = np.unique(points.round(4), axis=0, return_inverse=True)
    dots = shapely.multipoints(distinct)
    if outline:
        drawn = shapely.transform(shapely.from_geojson(outline), lambda p: _project(p, origin))
        parts = shapely.make_valid(shapely.get_parts(drawn))
    else:
        parts = np.array([dots.convex_hull.buffer(0.07 * np.ptp(points, axis=0).max() or 1)])
    whole = shapely.union_all(parts)
    if len(distinct) == 1:
        return parts, np.full(len(points), whole)
    cells = shapely.get_parts(shapely.voronoi_polygons(dots, extend_to=whole, ordered=True))
    return parts, shapely.intersection(shapely.make_valid(cells), whole)[cell.ravel()]

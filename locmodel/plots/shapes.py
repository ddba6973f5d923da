"""A region on the plane, in km: its points, its outline, and a cell of land for each zone."""

import json
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..checks import Floats
from ..region import EARTH_RADIUS_KM, Region


def _project(region: Region, points: Floats) -> Floats:
    """(lon, lat) to km, true in proportion at the zones' mean latitude. Plane points pass through."""
    if not region.spherical:
        return points
    lon, lat = region.zones["lon"].iloc[0], region.zones["lat"].mean()
    degrees = (points - [lon, lat] + 180) % 360 - 180
    return np.radians(degrees) * EARTH_RADIUS_KM * [np.cos(np.radians(lat)), 1]


def plane(region: Region, places: pd.DataFrame) -> Floats:
    if not region.located:
        raise ValueError("this region has no coordinates, so it has no map")
    points = region.points(places)
    return _project(region, points[:, ::-1] if region.spherical else points)


def _in_km(region: Region, shapes: Any) -> Any:
    return shapely.make_valid(shapely.transform(shapes, lambda points: _project(region, points)))


def _features(region: Region) -> list[Any]:
    """Each zone's feature in the region's borders. A zone with none gets one with no land."""
    found = {f["properties"]["id"]: f for f in (region.borders or {}).get("features", ())}
    blank = {"properties": {}, "geometry": shapely.Polygon()}
    return [found.get(key, blank) for key in region.zones["id"]]


def border_marks(region: Region) -> pd.DataFrame:
    """Each zone's "group", such as its prefecture, and whether its border is "approximate"."""
    marks = (feature["properties"] for feature in _features(region))
    rows = [(mark.get("group"), bool(mark.get("approximate"))) for mark in marks]
    return pd.DataFrame(rows, columns=["group", "approximate"])


def land(region: Region) -> tuple[Any, Any]:
    """The outline's parts, and each zone's land: its border, or else all that is nearest to it."""
    points = plane(region, region.zones)
    if region.borders:
        cells = _in_km(region, [shapely.geometry.shape(f["geometry"]) for f in _features(region)])
        groups = border_marks(region).groupby("group", sort=False, dropna=False)
        return np.array([shapely.union_all(cells[zones.index]) for _, zones in groups]), cells

    distinct, cell = np.unique(points.round(4), axis=0, return_inverse=True)
    dots = shapely.multipoints(distinct)
    if region.outline:
        parts = _in_km(region, shapely.get_parts(shapely.from_geojson(json.dumps(region.outline))))
    else:
        parts = np.array([dots.convex_hull.buffer(0.07 * np.ptp(points, axis=0).max() or 1)])
    whole = shapely.union_all(parts)
    if len(distinct) == 1:
        return parts, np.full(len(points), whole)
    cells = shapely.get_parts(shapely.voronoi_polygons(dots, extend_to=whole, ordered=True))
    return parts, shapely.intersection(shapely.make_valid(cells), whole)[cell.ravel()]

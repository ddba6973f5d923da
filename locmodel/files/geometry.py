"""Sheets that are placed by shapes. Import this late, as Shapely and pyproj are slow to load."""

import json
from collections.abc import Callable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from ..checks import Bools, Ints
from .sheet import RegionError, Sheet, nested_too_deeply
from .vocabulary import could_mean

DEEPEST = 40  # levels of JSON. A collection of polygons with holes needs fewer than ten


def from_features(source: str, collection: Any) -> Sheet:
    """A row for each feature. GeoJSON is in degrees, unless it names a `crs`, as GIS exports may."""
    _refuse_deep_nesting(source, collection)
    try:
        features = [collection] if collection["type"] == "Feature" else collection["features"]
        records = [dict(feature.get("properties") or {}) for feature in features]
        shapes = [f.get("geometry") and shapely.geometry.shape(f["geometry"]) for f in features]
        crs = collection.get("crs")
        if isinstance(crs, Mapping):
            crs = crs["properties"].get("name") or f"EPSG:{crs['properties']['code']}"
    except (LookupError, TypeError, AttributeError, ValueError, shapely.errors.ShapelyError) as e:
        raise RegionError(
            f"{source}: this is not a GeoJSON FeatureCollection ({e!r}). Export it as one, or as CSV."
        ) from None

    header = list(dict.fromkeys(key for record in records for key in record))
    rows = [header, *([record.get(key) for key in header] for record in records)]
    ids = [feature.get("id") for feature in features]
    if _are_real_ids(ids) and not any(could_mean("zones", "id", key) for key in header):
        id_column = ["feature_id", *ids]
        rows = [[*row, cell] for row, cell in zip(rows, id_column, strict=True)]
    return placed(Sheet(source, rows, first=0), shapes, crs)


def _are_real_ids(ids: list[Any]) -> bool:
    """Whether every feature has an id, and these are not just a program's count from 0."""
    counted_off = all(str(key) == str(n) for n, key in enumerate(ids))
    return None not in ids and not counted_off


def _refuse_deep_nesting(source: str, content: Any) -> None:
    """Shapely follows each level with a call of its own, and would run out of stack."""
    level = [content] if isinstance(content, dict | list) else []
    for _ in range(DEEPEST):
        inner = (each.values() if isinstance(each, dict) else each for each in level)
        level = [each for each in chain.from_iterable(inner) if isinstance(each, dict | list)]
    if level:
        raise nested_too_deeply(source)


def read_outline(path: Path) -> dict[str, Any]:
    try:
        text = path.read_text("utf-8-sig")
        outline = json.loads(text)
        _refuse_deep_nesting(str(path), outline)
        if not shapely.from_geojson(text).area:
            raise ValueError("it holds no polygon")
    except RecursionError:
        raise nested_too_deeply(path) from None
    except RegionError:
        raise
    except (ValueError, shapely.errors.ShapelyError) as error:
        raise RegionError(f"{path}: not a GeoJSON outline ({error}). Mend or remove it.") from None
    return outline


def placed(
    sheet: Sheet, geometries: list[Any], crs: Any, number: Callable[[Any], int] = lambda n: n + 1
) -> Sheet:
    """The sheet with a shape and a point for each row, in degrees. `number` numbers a row for a message.

    A polygon stands at its centroid, found in its own coordinate system.
    """
    shapes = np.array([shape or None for shape in geometries], object)
    if shapely.is_missing(shapes).all():
        return sheet
    is_line = shapely.get_dimensions(shapes) == 1
    if is_line.any():
        row = number(is_line.argmax())
        raise RegionError(f"{sheet.source}, row {row}: this is a line. Give points or polygons.")
    system, to_degrees = _coordinate_system(sheet.source, crs)

    unwrapped = np.zeros(len(shapes), bool)
    if system.is_geographic:
        shapes, unwrapped = _unwrap(shapes)
    shapes, repaired = _repair(shapes)
    centroids = shapely.centroid(shapes)
    lon, lat = shapely.get_x(centroids), shapely.get_y(centroids)
    lon[unwrapped & (lon > 180)] -= 360
    if crs is not None:
        lon, lat = to_degrees(lon.tolist(), lat.tolist())
        shapes = shapely.transform(shapes, lambda p: np.column_stack(to_degrees(*p.T.tolist())))

    points = np.column_stack([lat, lon])
    off_globe = (abs(points) > 180).any(axis=1) & ~shapely.is_missing(shapes)
    if off_globe.any():
        raise RegionError(
            f"{sheet.source}, row {number(off_globe.argmax())}: the coordinates are not degrees, nor in "
            "a coordinate system that it states. State the right crs, or export it as EPSG:4326."
        )
    return sheet._replace(shapes=shapes, points=points, repaired=[str(number(r)) for r in repaired])


def _coordinate_system(source: str, crs: Any) -> tuple[Any, Callable[..., Any]]:
    """The system that `crs` names, and the function from its x and y to longitude and latitude."""
    try:
        system = pyproj.CRS(crs or "OGC:CRS84")
        return system, pyproj.Transformer.from_crs(system, "OGC:CRS84", always_xy=True).transform
    except pyproj.exceptions.ProjError as error:
        raise RegionError(
            f"{source}: cannot use its coordinate system ({error}). Export it as EPSG:4326."
        ) from None


def _unwrap(shapes: Any) -> tuple[Any, Bools]:
    """A shape that lies on both sides of 180° gets longitudes from 0° to 360°, and is marked."""
    shifted = shapely.transform(shapes, lambda p: p + np.outer(p[:, 0] < 0, [360, 0]))
    west, _, east, _ = shapely.bounds(shapes).T
    new_west, _, new_east, _ = shapely.bounds(shifted).T
    spans_the_globe = (east - west > 180) & (east <= 180.001)
    crosses = spans_the_globe & (new_east - new_west < east - west)
    return np.where(crosses, shifted, shapes), crosses


def _repair(shapes: Any) -> tuple[Any, Ints]:
    """Mend the invalid polygons, and return their rows, where that moves the centroid.

    The two loops of a ring that crosses itself count against each other, which can throw its
    centroid far away. Most invalid polygons only touch themselves, which does no harm.
    """
    rows = np.flatnonzero(~shapely.is_valid(shapes) & ~shapely.is_missing(shapes))
    mended = shapely.make_valid(shapes[rows], method="structure", keep_collapsed=False)
    moved = shapely.distance(shapely.centroid(mended), shapely.centroid(shapes[rows]))
    matters = moved > 0.01 * np.sqrt(shapely.area(mended))
    shapes[rows[matters]] = mended[matters]
    return shapes, rows[matters]

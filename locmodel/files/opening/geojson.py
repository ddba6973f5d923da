"""GeoJSON, as a sheet or as a map's outline. Import this late, as Shapely is slow to load."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import shapely

from ..geometry import placed
from ..sheets import RegionError, Sheet
from ..vocabulary.headers import likely, meaning


def from_features(source: str, collection: Any) -> Sheet:
    """A row for each feature. GeoJSON is in degrees, unless it names a `crs`, as GIS exports may."""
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
    counted_off = list(map(str, ids)) == list(map(str, range(len(ids))))
    has_id = any(meaning("zones", key) == "id" or likely("id", key) for key in header)
    if not (None in ids or counted_off or has_id):
        rows = [[*row, key] for row, key in zip(rows, ["feature_id", *ids], strict=True)]
    return placed(Sheet(source, rows, first=0), shapes, crs)


def read_outline(path: Path) -> dict[str, Any]:
    try:
        text = path.read_text("utf-8-sig")
        if not shapely.from_geojson(text).area:
            raise ValueError("it holds no polygon")
        return json.loads(text)
    except (ValueError, shapely.errors.ShapelyError) as error:
        raise RegionError(f"{path}: not a GeoJSON outline ({error}). Mend or remove it.") from None

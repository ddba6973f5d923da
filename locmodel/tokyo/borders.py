"""A border for each of Tokyo's zones, from one map before the mergers of the 2000s and one after.

The recent map has the coast and covers everything, so it gives the outer lines. An area of it that
holds several town halls is divided by the borders of 1990, and where those are missing, by the
nearest hall. Only that last kind is marked approximate.
"""

import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

CREDIT = "Borders: Japan Meteorological Agency and Nakaya et al. (2005), divided and simplified."
GRID = 1e-4  # degrees: about 10 m
SIMPLER = 0.0015


def _read(path: Path) -> list[tuple[dict[str, Any], Any]]:
    features = json.loads(path.read_text("utf-8"))["features"]
    shapes = [shapely.geometry.shape(feature["geometry"]) for feature in features]
    valid = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    return [(f["properties"], shape) for f, shape in zip(features, valid, strict=True)]


def _polygons(shape: Any) -> list[Any]:
    return [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area > 0]


def _divide(
    area: Any, halls: dict[str, Any], old: dict[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    """The land of each hall in one recent area, and which of them rest on a nearest-hall split."""
    if len(halls) == 1:
        return dict.fromkeys(halls, area), []
    newer = shapely.multipoints(np.array([h for z, h in halls.items() if z not in old], object))
    # A border of 1990 that holds a newer hall was redrawn since, as in the north of Yokohama.
    land = {z: old[z] & area for z in halls if z in old and not shapely.intersects(old[z], newer)}
    unknown = [zone for zone in halls if zone not in land]
    if not unknown:
        return land, []
    rest = _polygons(area - shapely.union_all(list(land.values())))
    dots = shapely.multipoints([halls[zone] for zone in unknown])
    # Where the two maps disagree they leave slivers, often joined to the land that is left over.
    solid = shapely.union_all(rest).buffer(-0.004).buffer(0.006) | dots.buffer(0.004)
    core = shapely.union_all(rest) & solid
    cells = [area]
    if len(unknown) > 1:
        cells = shapely.get_parts(shapely.voronoi_polygons(dots, extend_to=area, ordered=True))
    land |= {zone: cell & core for zone, cell in zip(unknown, cells, strict=False)}
    return land, unknown if len(unknown) > 1 else []


def build_borders(zones: pd.DataFrame, raw: Path) -> dict[str, Any]:
    halls = dict(zip(zones["id"], shapely.points(zones[["lon", "lat"]]), strict=True))
    old = {row["id"]: shape for row, shape in _read(raw / "borders_1990.geojson")}
    areas = [shape for _, shape in _read(raw / "borders_recent.geojson")]
    inside: dict[int, dict[str, Any]] = defaultdict(dict)
    for zone, hall in halls.items():
        inside[int(shapely.distance(areas, hall).argmin())][zone] = hall
    claims: dict[str, Any] = {}
    approximate = []
    for number, own in inside.items():
        land, split = _divide(areas[number], own, old)
        claims |= land
        approximate += split

    # Cut the land along every line, and give each face to one zone, so that neighbours fit exactly.
    claimed = [shapely.union_all(_polygons(claims[zone])) for zone in halls]
    lines = shapely.union_all(shapely.boundary([*claimed, *areas]), grid_size=GRID)
    faces = shapely.get_parts(shapely.polygonize([lines]))
    middles, whole = shapely.point_on_surface(faces), shapely.union_all(areas)
    keep = shapely.contains(whole, middles) | (shapely.area(faces) < 1e-5)
    owner = shapely.STRtree(claimed).query_nearest(middles[keep], all_matches=False)[1]
    shapes = [shapely.coverage_union_all(faces[keep][owner == n]) for n in range(len(halls))]
    shapes = shapely.transform(shapely.coverage_simplify(shapes, SIMPLER), lambda p: np.round(p, 4))
    features = [
        {
            "type": "Feature",
            "properties": {"id": zone, "group": prefecture, "approximate": zone in approximate},
            "geometry": json.loads(shapely.to_geojson(shapely.orient_polygons(shape))),
        }
        for zone, prefecture, shape in zip(halls, zones["prefecture"], shapes, strict=True)
    ]
    return {
        "type": "FeatureCollection",
        "format_version": 1,
        "credit": CREDIT,
        "features": features,
    }

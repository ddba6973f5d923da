import json

import numpy as np
import pandas as pd
import pytest
import shapely

import locmodel as lm
from locmodel.files.export import plan_geojson
from locmodel.plots.shapes import land

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
LON_LAT = np.array([[13.4, 52.5], [13.1, 52.4], [13.6, 52.3]])
ABOUT = [
    {"NAME": name, "POP": pop} for name, pop in zip(["01", "02", "03"], [9, 2, 4], strict=True)
]


def mercator(points):
    """EPSG:3857, from its formula."""
    lon, lat = np.radians(points).T
    return 6378137 * np.column_stack([lon, np.log(np.tan(np.pi / 4 + lat / 2))])


def collection(shapes, crs=None):
    features = [
        {"type": "Feature", "properties": about, "geometry": shape and shape.__geo_interface__}
        for about, shape in zip(ABOUT, shapes, strict=True)
    ]
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return {"type": "FeatureCollection", "features": features, **named}


class GeoFrame(pd.DataFrame):
    """What the reader uses of a GeoDataFrame."""

    crs = "EPSG:3857"


@pytest.mark.parametrize("radius", [0, 0.02])
def test_points_and_polygons_in_their_own_system(tmp_path, radius):
    degrees, metres = shapely.points(LON_LAT), shapely.points(mercator(LON_LAT))
    if radius:
        degrees, metres = shapely.buffer(degrees, radius), shapely.buffer(metres, radius * 1e5)
    (tmp_path / "a.geojson").write_text(
        json.dumps(collection(metres, "urn:ogc:def:crs:EPSG::3857"))
    )
    frame = GeoFrame(pd.DataFrame(ABOUT).assign(geometry=metres))
    for source in (
        collection(degrees),
        collection(degrees, "EPSG:4326"),
        tmp_path / "a.geojson",
        frame,
    ):
        region = lm.read_region(source)
        assert region.zones[["lon", "lat"]].to_numpy() == pytest.approx(LON_LAT)
        assert (region.names, region.demand.tolist()) == (["01", "02", "03"], [9, 2, 4])
        assert (region.borders is not None) == bool(radius)
        if radius:  # the map's land is the polygons, of a few km², and not all that is nearest
            assert all(4 < cell.area < 10 for cell in land(region)[1])


def test_a_frames_own_coordinates_come_first():
    table = pd.DataFrame(ABOUT).assign(lat=36, lon=[139, 139.1, 139.2])
    frame = GeoFrame(table.assign(geometry=shapely.points(mercator(LON_LAT))))
    assert lm.read_region(frame).zones["lat"].tolist() == [36] * 3


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (collection(shapely.points(mercator(LON_LAT))), "row 1: the coordinates are not degrees"),
        (collection(shapely.points(LON_LAT), "EPSG:0"), "cannot use its coordinate system"),
        (collection([*shapely.points(LON_LAT[:2]), None]), "row 3: it has no geometry"),
        (collection([shapely.LineString(LON_LAT)] * 3), "row 1: this is a line"),
        ({"type": "Topology"}, "not a GeoJSON FeatureCollection"),
    ],
)
def test_bad_geometry(source, message):
    with pytest.raises(lm.RegionError, match=message):
        lm.read_region(source)


def test_an_export_is_longitude_then_latitude_and_has_its_centers():
    sites = pd.DataFrame({"name": ["near", "far"], "lat": [52.45, 52.9], "lon": [13.35, 13.9]})
    region = lm.read_region(collection(shapely.points(LON_LAT)), sites=sites)
    features = json.loads(plan_geojson(lm.solve(lm.cost_problem(region), 1)))["features"]
    assert [f["geometry"]["coordinates"] for f in features] == [*LON_LAT.tolist(), [13.35, 52.45]]
    assert [f["properties"]["is_center"] for f in features] == [False, False, False, True]


def test_km_are_never_exported_as_degrees(toy):
    features = json.loads(plan_geojson(lm.solve(lm.cost_problem(toy), 1)))["features"]
    assert [f["geometry"] for f in features] == [None] * 8
    assert [f["properties"]["x_km"] for f in features] == toy.zones["x_km"].tolist()


@pytest.mark.parametrize("radius", [0, 0.02])
def test_shapes_as_well_known_text(tmp_path, radius):
    points = shapely.points(LON_LAT)
    shapes = shapely.buffer(points, radius, quad_segs=1000) if radius else points  # a long cell
    table = pd.DataFrame(ABOUT).assign(WKT=shapely.to_wkt(shapes, rounding_precision=-1))
    table.to_csv(tmp_path / "z.csv", index=False)
    region = lm.read_region(tmp_path / "z.csv")
    assert region.zones[["lon", "lat"]].to_numpy() == pytest.approx(LON_LAT)
    assert (region.borders is not None) == bool(radius)


def test_well_known_text_in_metres_places_nothing():
    table = pd.DataFrame(ABOUT).assign(geom=shapely.to_wkt(shapely.points(mercator(LON_LAT))))
    with pytest.raises(lm.RegionError, match="row 1: the coordinates are not degrees"):
        lm.read_region(table)
    assert not lm.read_region(table, distances=5 - 5 * np.eye(3)).located


def test_a_folders_json_is_read_though_its_type_comes_last(tmp_path):
    features = [
        {"type": "Feature", "properties": {"id": f"S{n}"}, "geometry": {"type": "Point", "coordinates": [13 + n / 999, 52]}}
        for n in range(300)
    ]  # fmt: skip
    (tmp_path / "sites.json").write_text(
        json.dumps({"features": features, "type": "FeatureCollection"})
    )
    (tmp_path / "zones.csv").write_text("id,lat,lon,demand\nA,52.1,13.1,5\nB,52.2,13.2,7\n")
    assert lm.read_region(tmp_path).candidate.sum() == 300

import shutil

import numpy as np
import pandas as pd
import pytest
import shapely
from conftest import ROOT

import locmodel as lm
from locmodel.freight import Freight
from locmodel.tokyo.build import fitted_demand, read_tokyo, rebuild_tokyo
from locmodel.tokyo.municipalities import verify


def test_tokyo_has_the_published_counts(tokyo):
    for region in tokyo, lm.load_tokyo(fitted=False), lm.load_tokyo("all"):
        sizes = [len(t) for t in (region.zones, region.supplies, region.commodities, region.flows)]
        assert sizes == [283, 9, 8, 20_376]
        assert region.flows["tons"].sum() == pytest.approx(49_867, abs=1e-6)
        assert region.flows["tons"].min() > 0
    assert tokyo.zones["prefecture"].value_counts().to_dict() == {
        "Saitama": 90,
        "Chiba": 80,
        "Kanagawa": 60,
        "Tokyo": 53,
    }
    assert tokyo.zones["name"].is_unique and tokyo.zones["name_ja"].is_unique


def test_tokyo_is_what_its_sources_and_the_fit_give(tmp_path, tokyo):
    rebuild_tokyo(ROOT / "data", tmp_path)
    for path in [*tmp_path.glob("*.geojson"), *tmp_path.glob("tokyo*/[a-z]*")]:
        assert path.read_bytes() == (ROOT / "data" / path.relative_to(tmp_path)).read_bytes(), path
    slow = Freight.of(tokyo)
    quick = fitted_demand().apply(slow)
    for name in "volume", "tons", "transport_yen_km", "delivery_yen_km", "operating":
        assert np.allclose(getattr(quick, name), getattr(slow, name), rtol=1e-4, atol=0.01)


def test_the_shipped_tables_are_the_tokyo_of_the_figures():
    loaded, read = lm.load_tokyo("all"), lm.read_region(ROOT / "data" / "tokyo_all")
    for name in "zones", "supplies", "commodities", "flows", "settings":
        pd.testing.assert_frame_equal(getattr(read, name), getattr(loaded, name), check_exact=True)
    assert lm.cost_problem(read).fingerprint == lm.cost_problem(loaded).fingerprint


def test_an_edit_to_the_blind_fit_is_read(tmp_path):
    path = shutil.copytree(ROOT / "data" / "tokyo", tmp_path / "tokyo") / "commodities.csv"
    pd.read_csv(path).assign(delivery_cost=500).to_csv(path, index=False)
    assert set(read_tokyo(tmp_path).commodities["delivery_cost"]) == {500}


def test_a_changed_source_is_refused(tmp_path):
    shutil.copytree(ROOT / "data" / "raw", tmp_path / "raw")
    (tmp_path / "raw" / "geonames.csv").write_text("x")
    with pytest.raises(ValueError, match=r"geonames\.csv"):
        verify(tmp_path / "raw")


@pytest.mark.parametrize("fitted", [False, True, "all"])
def test_roads_go_round_the_bay(fitted):
    straight, region = lm.load_tokyo(fitted), lm.load_tokyo(fitted, roads=True)
    line, road = Freight.of(straight), Freight.of(region)
    assert region.flows.equals(straight.flows) and "OpenStreetMap" in region.caveat
    assert road.distance_km[region.position("Yokosuka"), region.position("Futtsu")] > 100
    for name in "distance_km", "inbound_km":
        short, long = getattr(line, name), getattr(road, name)
        assert 1.1 < np.median(long[short > 0] / short[short > 0]) < 1.35
        assert (long >= short - 1e-3).all() and (long[short == 0] == 0).all()


def test_the_fit_to_all_prices_land_by_log10_as_printed():
    region, demand = lm.load_tokyo("all"), fitted_demand(fitted="all")
    unit_km = region.land_floor_km / 10 ** ((154.5 - 3.03) / 39.9)
    printed = np.maximum(3.03, 154.5 - 39.9 * np.log10(region.km_from_center() / unit_km))
    slow, quick = Freight.of(region), demand.apply(Freight.of(lm.load_tokyo()))
    assert slow.land_price == pytest.approx(printed)
    for name in "inbound_km", "tons", "operating":
        assert np.allclose(getattr(quick, name), getattr(slow, name), rtol=1e-4, atol=0.01)


def test_each_border_holds_its_own_hall_and_no_other(tokyo):
    features = tokyo.borders["features"]
    shapes = np.array([shapely.geometry.shape(f["geometry"]) for f in features])
    halls = shapely.points(tokyo.zones[["lon", "lat"]])
    assert (shapely.contains(shapes[:, None], halls) == np.eye(283)).all()
    assert shapely.area(shapes).sum() == pytest.approx(
        shapely.union_all(shapely.make_valid(shapes)).area, rel=1e-4
    )
    rough = set(tokyo.zones["name"][[f["properties"]["approximate"] for f in features]])
    assert "Aoba (Yokohama)" in rough and "Koto" not in rough


@pytest.mark.parametrize("options", [{"fitted": "ALL"}, {"fitted": None}, {"roads": "no"}])
def test_an_unknown_tokyo_is_refused(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} must be"):
        lm.load_tokyo(**options)


def test_each_tokyo_has_its_name_and_the_default_points_to_the_figures():
    names = {
        "all": "Tokyo fitted to all claims",
        True: "Tokyo, blind fit",
        False: "Tokyo, unfitted",
    }
    for fitted, name in names.items():
        region = lm.load_tokyo(fitted)
        assert region.name == dict(region.settings.to_numpy())["name"] == name
        assert ('lm.load_tokyo("all") or --fit all' in region.caveat) == (fitted is True)
    assert lm.load_tokyo(roads=True).name == "Tokyo, blind fit, by road"

"""The limits on a region's size, and matrices that are large enough to be packed."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from conftest import random_region
from files.helpers import (
    PLACED,
    read_text,
    write,
)

import locmodel as lm
from locmodel.files.rows import WIDE

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_too_many_zones(tmp_path):
    with pytest.raises(lm.RegionError, match=r"10,001 zones.*10,000"):
        read_text(
            tmp_path, "id,x_km,y_km,demand\n" + "".join(f"{n},0,0,1\n" for n in range(10_001))
        )


def many(count, prefix=""):
    return pd.DataFrame({"id": [f"{prefix}{n}" for n in range(count)], "x_km": 0, "y_km": 0})


@pytest.fixture
def few_allowed(monkeypatch):
    monkeypatch.setattr("locmodel.files.size_limit.MAX_PLACES", 8)
    monkeypatch.setattr("locmodel.files.reader.MAX_PLACES", 8)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"sites": many(9, "S")}, "the sites DataFrame, row 9: 9 sites are more"),
        (
            {"sites": many(6, "S")},
            "the sites DataFrame, row 6: 9 zones and sites are more.*fewer sites",
        ),
        ({"supplies": many(9, "P")}, "the supplies DataFrame, row 9: 9 supply points are more"),
    ],
)
def test_too_many_places_are_blamed_on_their_own_table(few_allowed, tables, message):
    with pytest.raises(lm.RegionError, match=message):
        lm.read_region(many(3).assign(demand=1), **tables)


def test_too_many_zones_are_refused_before_their_matrix_is_opened(few_allowed, tmp_path):
    write(tmp_path, zones=many(9).to_csv(index=False), distances='"never closed')
    with pytest.raises(lm.RegionError, match="9 zones are more than the limit"):
        lm.read_region(tmp_path)


def wide_matrix():
    """Wide enough to be packed, with some pairs that have no route."""
    rng = np.random.default_rng(0)
    ids = [f"Z{n}" for n in range(WIDE + 20)]
    km = rng.uniform(20, 90, (len(ids), len(ids))).round(2)
    km[rng.random(km.shape) < 0.01] = np.nan
    np.fill_diagonal(km, 0)
    return pd.DataFrame(km, ids, ids)


@pytest.mark.parametrize(
    "saved",
    [
        lambda m: m,
        lambda m: m.to_numpy(),
        lambda m: m.rename_axis("origin"),
        lambda m: m.to_csv(),
        lambda m: m.assign(Remarks="fine").to_csv(sep="\t"),
        lambda m: m.to_csv(index_label=False, quoting=2, na_rep="NA", lineterminator="\r\n"),
        lambda m: m.assign(Remarks="fine").to_csv(sep=";", decimal=","),
    ],
)
def test_a_large_matrix_is_read_in_blocks_as_a_small_one_is(tmp_path, monkeypatch, saved):
    for name in "checks.BLOCK", "files.table.BLOCK", "files.opening.text_files._CHUNK":
        monkeypatch.setattr(f"locmodel.{name}", 1000)
    matrix = wide_matrix()
    distances = saved(matrix)
    if isinstance(distances, str):
        (tmp_path / "m.csv").write_bytes(distances.encode())
        distances = tmp_path / "m.csv"
    region = lm.read_region(pd.DataFrame({"id": matrix.index, "demand": 1}), distances=distances)
    np.testing.assert_array_equal(region.km_from(region.zones).T, matrix.fillna(np.inf))


def test_an_error_in_a_later_block_gives_its_row_and_column(tmp_path, monkeypatch):
    monkeypatch.setattr("locmodel.files.table.BLOCK", 1000)
    matrix = wide_matrix().astype(object)
    matrix.loc["Z110", "Z105"] = "far"
    write(tmp_path, m=matrix.to_csv())
    with pytest.raises(lm.RegionError, match="row 112: under 'Z105', 'far' is not a number"):
        lm.read_region(distances=tmp_path / "m.csv", columns={"demand": 1})


def test_reading_a_matrix_keeps_no_object_for_each_cell(tmp_path, monkeypatch):
    for name in "checks.BLOCK", "files.table.BLOCK":
        monkeypatch.setattr(f"locmodel.{name}", 5000)
    ids = [f"Z{n}" for n in range(400)]
    km = np.random.default_rng(0).uniform(20, 90, (400, 400)).round(1)
    write(tmp_path, m=pd.DataFrame(km, ids, ids).to_csv())
    tracemalloc.start()
    lm.read_region(pd.DataFrame({"id": ids, "demand": 1}), distances=tmp_path / "m.csv")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak / km.size < 70


def test_many_supply_points_give_the_same_costs_and_keep_ties(monkeypatch):
    region = random_region(0)
    few = lm.cost_problem(region).serve
    monkeypatch.setattr("locmodel.freight.MANY_SUPPLIES", 0)
    serve = lm.cost_problem(region).serve
    np.testing.assert_allclose(serve, few, rtol=1e-12)
    np.testing.assert_array_equal(serve[:, 1], serve[:, 2])  # which stand at one spot


@pytest.mark.parametrize("depth", [600, 100_000])
@pytest.mark.parametrize("name", ["zones.geojson", "outline.geojson"])
def test_geojson_that_is_nested_too_deeply(tmp_path, name, depth):
    inner = '{"type": "GeometryCollection", "geometries": [' * (depth // 2)
    geometry = inner + '{"type": "Point", "coordinates": [0, 0]}' + "]}" * (depth // 2)
    (tmp_path / name).write_text(
        f'{{"type": "Feature", "properties": {{}}, "geometry": {geometry}}}'
    )
    if name == "outline.geojson":
        write(tmp_path, zones=PLACED.to_csv(index=False))
    with pytest.raises(lm.RegionError, match=f"{name}: this JSON is nested too deeply"):
        lm.read_region(tmp_path)

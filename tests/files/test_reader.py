import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
from conftest import TOY

import locmodel as lm

CLEAN = "id,name,lat,lon,demand\n007,NA,35.681,139.767,1234.5\n010,{},35.4,139.6,20\n011,C,36,140,1000\n"


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "places.csv").write_bytes(text.encode(encoding))
    return lm.read_region(tmp_path / "places.csv", **options)


def assert_clean(region, name="B"):
    assert region.zones[["id", "name", "lat", "lon", "demand"]].to_numpy().tolist() == [
        ["007", "NA", 35.681, 139.767, 1234.5], ["010", name, 35.4, 139.6, 20], ["011", "C", 36, 140, 1000],
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("encoding", "name"),
    [(e, "横浜市") for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp932")]
    + [("cp932", name) for name in ("さいたま", "ﾖｺﾊﾏ", "堺", "東京A倉庫")]
    + [
        ("cp1252", name)
        for name in ("Zürich", "São Paulo", "Évry", "Besançon", "Malmö", "L’Aquila", "Århus")
    ],
)
def test_encodings(tmp_path, encoding, name):
    assert_clean(read(tmp_path, CLEAN.format(name), encoding), name)


def test_an_inferred_encoding_is_announced_and_can_be_overruled(tmp_path):
    assert "places.csv: read as cp932" in read(tmp_path, CLEAN.format("東京都"), "gbk").notes
    assert_clean(lm.read_region(tmp_path / "places.csv", encoding="gbk"), "東京都")


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234").replace("1000", "1.000"),
        CLEAN.replace("1234.5", '"1,234.5"').replace("1000", '"1,000"'),
        CLEAN.replace("1234.5", "１２３４．５"),
        CLEAN.replace("id,name,lat,lon,demand", " ID , Name ,Latitude,LNG,Demand (t/day)"),
        CLEAN.replace("lat,lon", "緯度,経度"),
        "Our depots, 2026\n\n" + CLEAN.replace("\n", "\n\n,,,,\n"),
        "\n".join(",".join([*line.split(",")[::-1], "x"]) for line in CLEAN.splitlines()),
    ],
)
def test_files_as_people_save_them(tmp_path, text):
    assert_clean(read(tmp_path, text.format("B")))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("010", "007", "row 3, column id: '007' is a duplicate of row 2"),
        (",20", ",", "row 3, column demand: the number is missing"),
        (",20", ",-20", "row 3, column demand: -20 is negative"),
        (",20", ",nan", "row 3, column demand: 'nan' is not a number"),
        (",20", ",1,200", "row 3: 6 cells under 5 headers"),
        ("35.4,139.6", "139.6,35.4", "row 3, column lat: .*swapped"),
        ("1000\n", "1000\nTotal,,,,2254.5\n", "row 5, column id: 'Total' marks a totals row"),
        ("1000\n", "1000\n,,,,2254.5\n", "row 5, column id: .*total"),
        ("lon,", "east,", "row 1: no column lon"),
        ("demand", "demand (kg/day)", "another unit"),
        ("name", "LAT", "could each be lat"),
        ("NA", '"NA', "quotation mark"),
        ("demand", "size", "no demand among: size.*--column demand=size"),
    ],
)
def test_bad_zones(tmp_path, old, new, message):
    with pytest.raises(lm.RegionError, match=f"places.csv.*{message}"):
        read(tmp_path, CLEAN.format("B").replace(old, new))


def test_a_damaged_letter_does_not_turn_utf8_into_another_encoding(tmp_path):
    data = CLEAN.format("Zürich Malmö Évry").encode().replace(b",C,", b",C\xe9,")
    (tmp_path / "places.csv").write_bytes(data)
    with pytest.raises(lm.RegionError, match="row 4: a damaged letter"):
        lm.read_region(tmp_path / "places.csv")


def test_a_swap_within_range_is_noticed(tmp_path):
    with pytest.warns(UserWarning, match=r"row 4.*swapped"):
        read(tmp_path, "id,lat,lon,demand\nA,52.5,13.4,1\nB,53.5,10,1\nC,11.6,48.1,1\n")


def test_an_ambiguous_number_needs_the_decimal_mark(tmp_path):
    text = "id;x_km;y_km;demand\nA;0;0;1.234\n"
    with pytest.raises(lm.RegionError, match=r"could be 1\.234 or 1234"):
        read(tmp_path, text)
    assert read(tmp_path, text, decimal=",").demand == [1234]


def test_too_many_zones(tmp_path):
    with pytest.raises(lm.RegionError, match=r"10,001 zones.*10,000"):
        read(tmp_path, "id,x_km,y_km,demand\n" + "".join(f"{n},0,0,1\n" for n in range(10_001)))


def test_workbooks_and_frames_equal_the_folder(tmp_path, toy):
    frames = {path.stem: pd.read_csv(path) for path in (TOY / "region").iterdir()}
    with pd.ExcelWriter(tmp_path / "toy.xlsx") as book:
        for name, frame in frames.items():
            frame.to_excel(book, sheet_name=name.title(), index=False, startrow=2)
    for region in (
        lm.read_region(tmp_path / "toy.xlsx"),
        lm.read_region(frames),
        lm.read_region(**frames),
    ):
        assert lm.cost_problem(region).fingerprint == lm.cost_problem(toy).fingerprint


def test_a_padded_number_format_keeps_its_zeros(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["id", "x_km", "y_km", "demand"])
    book.active.append([7, 0, 0, 1])
    book.active["A2"].number_format = "000"
    book.save(tmp_path / "a.xlsx")
    assert lm.read_region(tmp_path / "a.xlsx").zones["id"].tolist() == ["007"]


@pytest.mark.parametrize(
    ("file", "addition", "message"),
    [
        ("flows.csv", "S1,Z9,K1,1\n", "flows.csv, row 34, column zone: unknown id 'Z9'"),
        ("flows.csv", "S1,Z1,K1,1\n", "row 34.*duplicate of row 2"),
        ("distances.csv", "from,to,km\nZ1,Z2,5\n", "from 'Z1' to 'Z3' is missing"),
        ("settings.csv", "key,value\nnew,1\nformat_version,2\n", "format_version 2.*Upgrade"),
        ("settings.csv", "center_x_km,2\n", "one coordinate"),
        ("outline.geojson", "{", "not a GeoJSON outline"),
    ],
)
def test_bad_tables(tmp_path, file, addition, message):
    shutil.copytree(TOY / "region", tmp_path / "r")
    with (tmp_path / "r" / file).open("a") as table:
        table.write(addition)
    with pytest.raises(lm.RegionError, match=message):
        lm.read_region(tmp_path / "r")


def test_roads_may_be_asymmetric_and_defaults_are_reported():
    zones = pd.DataFrame({"name": ["A", "B"], "x_km": [0, 3], "y_km": [0, 4], "demand": [1, 10]})
    supplies = pd.DataFrame({"id": ["S", "T"], "x_km": 0, "y_km": 0})
    legs = [
        ("A", "B", 7),
        ("B", "A", 9),
        ("S", "A", 1),
        ("B", "S", 20),
        ("T", "A", 2),
        ("T", "B", 6),
    ]
    region = lm.read_region(
        zones, supplies=supplies, distances=pd.DataFrame(legs, columns=["from", "to", "km"])
    )
    assert region.flows["supply"].tolist() == ["S", "T"]
    score = lm.evaluate(lm.cost_problem(region), ["A"]).score()
    assert score["delivery_yen"] == 10 * 7 * 320
    assert score["transport_yen"] == (1 * 1 + 10 * 2) * 90
    assert score["operating_yen"] == pytest.approx(11 * (3.03 * 135 + 39.4 * 107))
    for word in "one way", "nearest supply", "no commodities", "floor":
        assert word in repr(region)


def test_only_candidates_open(toy):
    region = lm.read_region(toy.zones.assign(demand=5, candidate=["no"] * 5 + ["yes"] * 3))
    problem = lm.cost_problem(region)
    for plan in lm.rmln(problem, 2, 50), lm.solve(problem, 2), lm.solve(problem, 2, "cheapest"):
        assert plan.sites.min() >= 5


def test_great_circle(tmp_path):
    region = read(tmp_path, "id,lat,lon,demand\nA,0,10,1\nB,0,100,1\n")
    assert lm.cost_problem(region).distance[0, 1] == pytest.approx(np.pi / 2 * 6371, rel=1e-5)

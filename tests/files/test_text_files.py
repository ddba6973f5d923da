"""Text files in each encoding, with each delimiter and each way to write a number."""

import pytest
from files.helpers import CLEAN, read_text

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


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
    assert_clean(read_text(tmp_path, CLEAN.format(name), encoding), name)


def test_an_inferred_encoding_is_announced_and_can_be_overruled(tmp_path):
    assert "places.csv: read as cp932" in read_text(tmp_path, CLEAN.format("東京都"), "gbk").notes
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
    assert_clean(read_text(tmp_path, text.format("B")))


def test_a_damaged_letter_does_not_turn_utf8_into_another_encoding(tmp_path):
    data = CLEAN.format("Zürich Malmö Évry").encode().replace(b",C,", b",C\xe9,")
    (tmp_path / "places.csv").write_bytes(data)
    with pytest.raises(lm.RegionError, match="row 4: a damaged letter"):
        lm.read_region(tmp_path / "places.csv")


def test_an_ambiguous_number_needs_the_decimal_mark(tmp_path):
    text = "id;x_km;y_km;demand\nA;0;0;1.234\n"
    with pytest.raises(lm.RegionError, match=r"could be 1\.234 or 1234"):
        read_text(tmp_path, text)
    assert read_text(tmp_path, text, decimal=",").demand == [1234]

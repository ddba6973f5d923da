"""Small regions as people bring them, each with its right result."""

import json
from pathlib import Path

import pytest

import locmodel as lm
from locmodel.cli import main

INPUTS = Path(__file__).parent / "inputs"
STRAIGHT, ROADS, TOWNS = 1_160_113, 1_236_241, ["Alder", "Damson"]


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.setenv("LOCMODEL_QUIET", "1")  # whichever test solves first would get the notice

    def run(case, *flags):
        assert main(["solve", str(INPUTS / case), "--centers", "2", "--json", *flags]) == 0
        printed = capsys.readouterr()
        record = json.loads(printed.out)
        lines = [f"{kind}: {text}" for kind in ("note", "warning") for text in record[f"{kind}s"]]
        assert printed.err.splitlines() == lines
        return record

    return run


@pytest.mark.parametrize(
    ("case", "names", "yen"),
    [
        ("base/zones.csv", TOWNS, STRAIGHT),
        ("base/roads", TOWNS, ROADS),
        ("misnamed-distances/region", TOWNS, ROADS),
        ("wide-matrix/region", TOWNS, ROADS),
        ("no-coordinates/region", TOWNS, ROADS),
        ("no-route/region", TOWNS, ROADS),
        ("sheet-name/book.xlsx", TOWNS, STRAIGHT),
        ("geojson/zones.geojson", TOWNS, STRAIGHT),
        ("geojson", TOWNS, STRAIGHT),
        ("separate-sites/two-files", ["Yard1", "Yard3"], 1_176_546),
        ("separate-sites/right", ["Yard1", "Yard3"], 1_176_546),
        ("column-names/customer.csv", TOWNS, STRAIGHT),
        ("column-names/in-tonnes.csv", TOWNS, STRAIGHT),
        ("column-names/jinko.csv", TOWNS, STRAIGHT),
        ("column-names/population.csv", TOWNS, STRAIGHT),
        ("column-names/no-name.csv", ["1", "4"], STRAIGHT),
    ],
)
def test_a_layout_gives_its_answer_with_no_warning(run, case, names, yen):
    record = run(case)
    assert (record["names"], round(record["total_yen"]), record["warnings"]) == (names, yen, [])


def test_sites_need_no_distances_between_themselves(run):
    record = run("separate-sites/region", "--objective", "distance")
    assert record["names"] == ["Yard1", "Yard3"] and record["warnings"] == []
    assert record["value"] == pytest.approx(65 * 4.9 + 30 * 11.1 + 35 * 6 + 20 * 4.9 + 15 * 9.3)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("metres/region", "Alder to Birch.*about 1,100 times.*metres, at 1,000.*--distance-unit m"),
        ("no-route/sentinel", r"row 6 \(Alder to Fir: 2147483647\).*stand-in.*blank"),
        ("null-island", r"row 7 \(Fir\).*failed geocode"),
        ("land-price-purchase/zones.csv", r"row 2 \(Alder\).*purchase price.*365.*28\.8"),
        ("total-row", r"row 8 \(All towns\).*sum.*delete"),
    ],
)
def test_a_mistake_gets_one_warning(run, case, message):
    with pytest.warns(UserWarning, match=message) as caught:
        lm.read_region(INPUTS / case)
    assert [w.filename for w in caught] == [__file__]
    assert run(case)["warnings"] == [str(caught[0].message)]


def test_the_mended_files(run):
    mended, right = run("metres/region", "--distance-unit", "m"), run("metres/right")
    assert mended["total_yen"] == pytest.approx(right["total_yen"], rel=1e-12)
    assert mended["warnings"] == right["warnings"] == []
    assert run("land-price-purchase/right.csv")["warnings"] == []
    assert run("column-names/xy.csv", "--distance-unit", "km")["names"] == TOWNS


@pytest.mark.parametrize(
    ("case", "note"),
    [
        ("no-route/region", "2 pairs (Alder to Fir, Fir to Alder): unreachable"),
        ("column-names/population.csv", "sets the plan, but not the scale of yen and CO2"),
        ("no-coordinates/region", "there is no map"),
        ("same-name", "Milton (North), Milton (South)"),
    ],
)
def test_notes(run, case, note):
    assert note in "\n".join(run(case)["notes"])


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (
            "blank-demand",
            r"missing in 1 row \(7\)\. Fill each in, or give --blank-demand 0 if a blank or a dash means none",
        ),
        ("column-names/xy.csv", "x and y have no unit.*--distance-unit km.*--column lon=x"),
    ],
)
def test_refusals(case, message):
    with pytest.raises(lm.RegionError, match=message):
        lm.read_region(INPUTS / case)


def test_integer_ids():
    problem = lm.cost_problem(lm.read_region(INPUTS / "integer-ids"))
    with pytest.warns(UserWarning, match="also the id of Birch"):
        assert "Cedar" in lm.solve(problem, 2, fixed=[2]).names

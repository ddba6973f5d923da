"""The small regions, the checks and the fixtures that the tests of files share."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import locmodel as lm
from locmodel.cli import main
from locmodel.region import straight_km

ZONES = pd.DataFrame({"name": ["A", "B", "C", "D"], "demand": [1, 20, 300, 4000]})

SQUARE = pd.DataFrame(  # rows are from
    [[0, 11, 12, 13], [21, 0, 23, 24], [31, 32, 0, 34], [41, 42, 43, 0]], [*"ABCD"], [*"ABCD"]
)

YARDS = pd.DataFrame([[5, 6, 7, 8], [18, 17, 16, 3], [2, 9, 4, 11]], [*"PQR"], [*"ABCD"])

PLACED = ZONES.assign(lat=[36.1, 36.2, 36.3, 36.1], lon=[139.1, 139.3, 139.2, 139.4])


def long(matrix, headers=("from", "to", "km")):
    return matrix.stack().reset_index().set_axis(list(headers), axis=1)


def assert_is(region, matrix, demand=ZONES["demand"]):
    """Each site alone costs its row of the matrix, and no other site may open."""
    problem = lm.distance_problem(region)
    assert region.candidate.sum() == len(matrix)
    for site, row in matrix.iterrows():
        assert lm.evaluate(problem, [str(site)]).value == pytest.approx(row.to_numpy() @ demand)


def write(folder, **texts):
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text, "utf-8", newline="")
    return folder


CLEAN = "id,name,lat,lon,demand\n007,NA,35.681,139.767,1234.5\n010,{},35.4,139.6,20\n011,C,36,140,1000\n"


def read_text(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "places.csv").write_bytes(text.encode(encoding))
    return lm.read_region(tmp_path / "places.csv", **options)


INPUTS = Path(__file__).parent / "inputs"


THREE_ZONES = pd.DataFrame({"id": [*"ABC"], "x_km": [0, 30, 70], "y_km": 0})

PORTS = pd.DataFrame({"id": [*"PQ"], "x_km": [0, 90], "y_km": 20})

OD = pd.DataFrame([[1, 20, None], [300, "-", 4000]], [*"PQ"], [*"ABC"])


def tons(region):
    flows = region.flows.set_index(["supply", "zone"])["tons"]
    return flows[flows > 0].to_dict()


HOMES = [(36, 139), (41, -88), (-33, 151), (-23, -47), (52, 13), (51.5, -0.1), (1.3, 36)]


def clean(seed, city=False, island=False, homes=HOMES):
    """Zones, and a matrix of winding roads."""
    rng = np.random.default_rng(seed)
    count = rng.integers(6, 25)
    points = homes[seed % len(homes)] + rng.uniform(-1, 1, (count, 2)) * rng.choice([0.15, 0.5])
    demand = rng.integers(5, 200, count)
    if city:
        demand[0] = demand[1:].sum() * rng.uniform(0.5, 5)
    if island:
        angle = rng.uniform(0, 2 * np.pi)
        points[-1] += rng.uniform(3, 12) * np.array([np.sin(angle), np.cos(angle)])
    names, points = [f"P{n}" for n in range(count)], points.round(3)
    roads = straight_km(points, points, True) * rng.uniform(1.05, 1.5, (count, count))
    zones = pd.DataFrame(
        {"name": names, "lat": points[:, 0], "lon": points[:, 1], "demand": demand}
    )
    return zones, pd.DataFrame(roads.round(1), names, names)


def only_warning(zones, **tables):
    with pytest.warns(UserWarning) as caught:
        lm.read_region(zones, **tables)
    assert len(caught) == 1, [str(w.message) for w in caught]
    return str(caught[0].message)


@pytest.fixture
def solve(monkeypatch, capsys):
    def run(case, flags, objective="distance"):
        monkeypatch.chdir(INPUTS / case)
        usual = [] if "--centers" in flags else ["--centers", "1"]
        status = main(["solve", *shlex.split(flags), *usual, "--objective", objective, "--json"])
        out, err = capsys.readouterr()
        return err if status else json.loads(out)

    return run


TOWN_ROWS = [["id", "x_km", "y_km", "demand"], ["A", 0, 0, 6], ["B", 9, 0, 5]]

TWO_ZONES = pd.DataFrame({"id": ["N", "S"], "x_km": 0, "y_km": [0, 30]})

ORIGINS = pd.DataFrame({"id": ["N", "Port"], "x_km": [1, 40], "y_km": 0})

YEARLY = pd.DataFrame({"origin": ["N", "Port"], "destination": "S", "Tonnes per year": [365, 730]})


@pytest.fixture
def solve_text(solve, tmp_path):
    """Each file is one line of text, with " / " between its rows."""

    def run(flags, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text.replace(" / ", "\n"))
        return solve(tmp_path, flags)

    return run


SHOPS = pd.DataFrame({"id": [*"123"], "lat": 50, "lon": [0.1, 0.3, 0.7], "demand": [1, 10, 100]})

import json

import pandas as pd
import pytest
from conftest import TOY

import locmodel as lm
from locmodel.cli import main

REGION = str(TOY / "region")
NASTY = ["=1+1", "<img src=x onerror=alert(1)>", r"$\nope{$", "@SUM(A1)"]


def test_json_matches_the_toy_optimum(capsys):
    assert main(["solve", REGION, "--centers", "1-5", "--json"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert record["sites"] == ["Z4", "Z5", "Z6"]
    assert record["total_yen"] == pytest.approx(17912863.67)
    assert record["co2_t"] == pytest.approx(4.937834)
    assert [plan["centers"] for plan in record["plans"]] == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    "options", [["--method", "rmln", "--starts", "50"], ["--assign", "cheapest"]]
)
def test_fixed_and_forbidden(capsys, options):
    main(
        [
            "solve",
            REGION,
            "--centers",
            "2",
            "--fixed",
            "Z2",
            "--forbidden",
            "Z5",
            "--json",
            *options,
        ]
    )
    sites = json.loads(capsys.readouterr().out)["sites"]
    assert "Z2" in sites and "Z5" not in sites


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere", "--centers", "2"], "no such file"),
        ([REGION, "--centers", "0"], "got 0"),
        ([REGION, "--centers", "2", "--starts", "5"], "--method rmln"),
    ],
)
def test_failures_are_one_message(capsys, arguments, message):
    assert main(["solve", *arguments]) == 1
    assert message in capsys.readouterr().err.splitlines()[-1]


def test_nothing_is_overwritten_unasked(tmp_path):
    region, out = str(tmp_path / "region"), tmp_path / "out"
    solve = ["solve", region, "--centers", "1-3", "--out", str(out)]
    assert main(["template", region]) == main(solve) == 0
    features = json.loads((out / "assignment.geojson").read_text())["features"]
    assert len(features) == 16 and features[0]["geometry"]["coordinates"] == [135.5, 34.69]
    (out / "map.png").write_text("mine")
    (out / "data").mkdir()
    assert main(["template", region]) == main(solve) == main(["reproduce", "--out", str(out)]) == 1
    assert (out / "map.png").read_text() == "mine"
    assert main([*solve, "--force"]) == 0
    assert (out / "map.png").read_bytes().startswith(b"\x89PNG")


def test_names_stay_text(tmp_path):
    zones = pd.DataFrame({"name": NASTY, "x_km": [-5, 0, 9, 20], "y_km": 0, "demand": 1})
    zones.to_csv(tmp_path / "z.csv", index=False)
    assert main(["solve", str(tmp_path / "z.csv"), "--centers", "4", "--out", str(tmp_path)]) == 0
    table = pd.read_csv(tmp_path / "assignment.csv")
    assert table["center_name"].tolist() == ["'=1+1", *NASTY[1:3], "'@SUM(A1)"]
    assert table["x_km"][0] == -5
    plan = lm.solve(lm.cost_problem(lm.read_region(zones)), 4)
    assert "<img" not in plan._repr_html_()
    assert set(NASTY) <= {text.get_text() for text in lm.plot_map(plan).axes[0].texts}


def test_a_home_folder_in_a_path_is_expanded(tmp_path, monkeypatch):
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    assert main(["template", "~/region"]) == 0
    assert main(["solve", "~/region", "--centers", "1", "--out=~/plan"]) == 0
    assert (tmp_path / "home" / "plan" / "assignment.csv").exists()
    assert not (tmp_path / "~").exists()


def test_running_out_of_memory_says_so_and_what_to_do(monkeypatch, capsys):
    def exhausted(*arguments, **options):
        raise MemoryError

    monkeypatch.setattr("locmodel.cli.solve.read_region", exhausted)
    assert main(["solve", REGION, "--centers", "1"]) == 1
    error = capsys.readouterr().err
    assert "out of memory" in error and "merge neighbouring zones" in error

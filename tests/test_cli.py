import json
import warnings

import nbformat
import pandas as pd
import pytest
from conftest import ROOT, TOY

import locmodel as lm
from locmodel import canvas, runner
from locmodel.cli import main
from locmodel.handout import write_pages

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
    assert len(json.loads((out / "assignment.geojson").read_text())["features"]) == 16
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


@pytest.mark.parametrize("installed", [True, False])
def test_japanese_names(monkeypatch, installed):
    if installed and not canvas._cjk_font():
        pytest.skip("no CJK font is installed")
    if not installed:
        monkeypatch.setattr(canvas, "_cjk_font", lambda: None)
    canvas._notice.cache_clear()
    zones = pd.DataFrame(
        {"id": ["1", "2"], "name": ["大阪", "神戸"], "x_km": [0, 9], "y_km": 0, "demand": 1}
    )
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        figure = lm.plot_map(lm.solve(lm.cost_problem(lm.read_region(zones)), 2))
        figure.render("png", 50), figure.render("pdf")
    assert len(notices) == (not installed)
    assert set(zones["name" if installed else "id"]) <= {t.get_text() for t in figure.axes[0].texts}


def write_notebook(folder, *sources):
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    cells[0].metadata["tags"] = ["parameters"]
    path = folder / "notebooks" / "01_test.ipynb"
    path.parent.mkdir()
    book = nbformat.v4.new_notebook(cells=cells)
    runner.tidy(book)
    nbformat.write(book, path)
    return path


def test_a_failing_notebook_names_the_cell_and_changes_nothing(tmp_path, capsys):
    path = write_notebook(tmp_path, "STARTS = 1", "print('fine')", "1 / 0")
    before = path.read_bytes()
    assert main(["reproduce", "--out", str(tmp_path), "--in-place"]) == 1
    error = capsys.readouterr().err
    assert "01_test.ipynb failed in cell 3" in error and "ZeroDivisionError" in error
    assert path.read_bytes() == before


def test_parameters_reach_the_notebook_and_the_output_goes_elsewhere(tmp_path):
    path = write_notebook(tmp_path, "STARTS = 1\nSEED = 1", "print(STARTS * SEED)")
    before = path.read_bytes()
    assert (
        main(["reproduce", "--out", str(tmp_path), "--in-place", "--starts", "7", "--seed", "3"])
        == 0
    )
    done = tmp_path / "runs" / "starts-7-seed-3" / "notebooks" / path.name
    assert nbformat.read(done, 4).cells[-1].outputs[0].text == "21\n"
    assert str(tmp_path) not in done.read_text()
    assert path.read_bytes() == before


def test_a_result_that_is_not_reused_is_announced(tmp_path, capsys):
    write_notebook(tmp_path, "print('other output'); print('Not reusing paper/cost_04')")
    assert main(["reproduce", "--out", str(tmp_path), "--in-place"]) == 0
    printed = capsys.readouterr().out
    assert "Not reusing paper/cost_04" in printed and "other output" not in printed


def test_handout_pages_link_to_each_other(tmp_path):
    pages = write_pages(ROOT / "notebooks", tmp_path)
    assert len(pages) == 11
    text = (tmp_path / "04_cmp.html").read_text()
    assert 'href="03_rmln.html"' in text and 'href="05_co2mp.html"' in text
    assert '.ipynb"' not in text

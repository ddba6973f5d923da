import itertools
import json
import pickle
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from conftest import ROOT, TOY

import locmodel as lm
from locmodel.cli import main, solve
from locmodel.files.disk import write_together
from locmodel.region import Note

INPUTS, REGION = ROOT / "tests" / "files" / "inputs", str(TOY / "region")


def record(capsys, *arguments):
    assert main(["solve", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("flags", "options"),
    [("--fit all", ["all"]), ("--fit none", [False]), ("--fit blind --roads", [True, True])],
)
def test_each_tokyo(capsys, flags, options):
    found = record(capsys, "--centers", 1, "--fixed", "Koto", *flags.split())
    assert found["value"] == lm.evaluate(lm.cost_problem(lm.load_tokyo(*options)), ["Koto"]).value
    assert found["warnings"] == []


@pytest.mark.parametrize("objective", ["cost", "distance"])
def test_limits_on_size(capsys, objective):
    region = INPUTS / "base" / "zones.csv", "--objective", objective, "--centers"
    found = record(capsys, *region, "1-3", "--capacity", 70)
    assert [plan["centers"] for plan in found["plans"]] == [3] and len(found["warnings"]) == 2
    free, bound = record(capsys, *region, 3), record(capsys, *region, 3, "--minimum", 35)
    assert bound["value"] > free["value"]


def test_separate_files_and_columns(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("k,w\n01,2\n02,3\n")
    (tmp_path / "b.csv").write_text("q\nP\nQ\n")
    (tmp_path / "c.csv").write_text(",P,Q\n01,10,\n02,,7\n")
    flags = "--objective distance --distance-unit min --column id=k --column id=q --column demand=w"
    files = "--sites", tmp_path / "b.csv", "--distances", tmp_path / "c.csv"
    found = record(capsys, tmp_path / "a.csv", *files, *flags.split(), "--centers", "1-2")
    assert (found["sites"], found["value"], found["unit"]) == (["P", "Q"], 41, "demand × min")
    assert re.search("1 center is left out: no route serves 0[12]", found["warnings"][0])


def test_the_p_median_speaks_of_no_money_and_no_map_is_drawn(tmp_path, capsys):
    command = ["solve", str(INPUTS / "no-coordinates" / "region"), "--objective", "distance"]
    assert main([*command, "--centers", "1-2", "--out", str(tmp_path)]) == 0
    assert main([*command, "--centers", "2", "--json"]) == 0
    assert {p.name for p in tmp_path.iterdir()} == {"assignment.csv", "curves.csv", "curves.png"}
    printed = capsys.readouterr()
    assert "map.png and assignment.geojson are not written" in printed.err
    tables = [path.read_text("utf-8") for path in tmp_path.glob("*.csv")]
    assert not re.search("(?i)yen|co2|t/day", "".join([*printed, *tables]))
    value = 25 * 9.1 + 30 * 13.7 + 20 * 10 + 15 * 13
    assert pd.read_csv(tmp_path / "curves.csv")["value"][1] == pytest.approx(value)


def test_a_plane_cannot_be_placed(tmp_path, capsys):
    notes = record(capsys, REGION, "--centers", 2, "--out", tmp_path)["notes"]
    assert "a GIS cannot place assignment.geojson" in notes[-1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([REGION, "--roads"], "--roads is for Tokyo"),
        ([REGION, "--fit", "blind"], "--fit is for Tokyo"),
        (["--sites", "a.csv"], "--sites goes with a REGION"),
        (["--distance-unit", "m"], "--distance-unit goes with a REGION"),
        ([REGION, "--capacity", "-1"], "--capacity must be at least 0"),
        ([REGION, "--column", "name=nothing"], "has no effect"),
    ],
)
def test_a_flag_that_cannot_apply(capsys, arguments, message):
    assert main(["solve", *arguments, "--centers", "2"]) == 1
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("flags", [["--force"], ["--distance-unit", "m"]])
def test_a_flag_with_no_effect(capsys, flags):
    (warning,) = record(capsys, REGION, "--centers", 2, *flags)["warnings"]
    assert warning.startswith(flags[0]) and "has no effect" in warning


def test_the_largest_number_tried_being_cheapest_warns(capsys):
    for centers, warns in (("1-2", True), ("1-5", False)):
        assert main(["solve", "--fit", "all", "--centers", centers, "--method", "rmln"]) == 0
        assert ("more may be cheaper" in capsys.readouterr().err) == warns


def test_a_file_that_appears_during_the_solve_is_kept(tmp_path, monkeypatch):
    def solve_slowly(*arguments, **options):
        (tmp_path / "curves.csv").write_text("mine")
        return plans_for(*arguments, **options)

    plans_for = solve.plans_for
    monkeypatch.setattr(solve, "plans_for", solve_slowly)
    assert main(["solve", str(TOY / "region"), "--centers", "1", "--out", str(tmp_path)]) == 1
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"curves.csv": "mine"}


@pytest.mark.parametrize("step", ["rename", "replace", "unlink"])
@pytest.mark.parametrize("survived", [0, 1, 2])
def test_an_interrupted_write_never_mixes_two_runs(tmp_path, monkeypatch, step, survived):
    write_together(tmp_path, dict.fromkeys("abc", "old"), force=False)
    real, calls = getattr(Path, step), itertools.count()

    def interrupted(*arguments, **options):
        if next(calls) == survived:
            raise KeyboardInterrupt
        return real(*arguments, **options)

    monkeypatch.setattr(Path, step, interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_together(tmp_path, dict.fromkeys("abc", "new"), force=True)
    assert len({path.read_text() for path in tmp_path.iterdir()}) <= 1


def test_the_p_median_drops_a_note_by_its_topic_and_not_by_its_words(toy, monkeypatch, capsys):
    notes = Note("reworded", "cost"), Note("long", "cost", "short"), Note("no supplies"), "by hand"
    region = pickle.loads(pickle.dumps(replace(toy, notes=notes)))
    monkeypatch.setattr(solve, "read_region", lambda *_, **__: region)
    asked = REGION, "--centers", 1, "--objective"
    assert record(capsys, *asked, "distance")["notes"] == ["short", "no supplies", "by hand"]
    assert record(capsys, *asked, "cost")["notes"] == ["reworded", "long", "no supplies", "by hand"]


def test_both_figures_name_what_was_changed(tmp_path, monkeypatch):
    from locmodel.plots.canvas import Page

    footers = []
    monkeypatch.setattr(
        Page, "render", lambda figure: footers.append(figure.get_supxlabel()) or b""
    )
    flags = "--centers 2 --set floor_price=30 --method rmln --starts 5 --seed 7 --fixed Koto"
    assert main(["solve", *flags.split(), "--out", str(tmp_path)]) == 0
    said = (
        "Changed: floor_price = 30, not 39.4; fixed open: Koto; RMLN with 5 starts; seed 7, not 1."
    )
    assert [footer.splitlines()[0] for footer in footers] == [said, said]


@pytest.mark.parametrize("command", ["solve --centers 2 --method rmln", "reproduce"])
def test_a_number_of_starts_with_twenty_digits_is_refused(command, tmp_path, capsys):
    assert main([*command.split(), "--out", str(tmp_path), "--starts", "9" * 20]) == 1
    assert "starts must be between" in capsys.readouterr().err

"""We replace only what we wrote and the user has not changed. The rest is set aside, or refused."""

import json
import shlex
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from conftest import ROOT, TOY

import locmodel as lm
from locmodel import replication
from locmodel.cli import main, reproduce, runner
from locmodel.cli.jupyterlab import default_folder, prepare
from locmodel.files import file_system
from locmodel.files.disk import RECORD, write_file, write_ours, write_together
from locmodel.replication import RegionStudy, Study
from locmodel.replication.store import Store

TABLE = pd.DataFrame({"centers": [1]})
NOTEBOOK = "notebooks/14_your_study.ipynb"
needs_git = pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")


def contents(folder, pattern="**/*"):
    paths = [path for path in folder.glob(pattern) if path.is_file()]
    named = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    return {name: data for name, data in named.items() if not name.startswith(".")}


def make_project(folder):
    write_file(folder / "data" / "raw" / "SHA256SUMS", "")


def commit_all(folder):
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.com"]
    for command in "init -q", "add .", "commit -q --no-gpg-sign -m all":
        subprocess.run([*git, *command.split()], cwd=folder, check=True)


def test_our_file_is_replaced_and_each_edit_of_it_is_kept(tmp_path, capsys):
    path = tmp_path / "figures" / "a.csv"
    write_ours(tmp_path, path, "first")
    write_ours(tmp_path, path, "second")
    assert contents(tmp_path) == {"figures/a.csv": b"second"} and not capsys.readouterr().out
    for edit in "mine", "mine again":
        path.write_text(edit)
        write_ours(tmp_path, path, "third")
    assert contents(tmp_path) == {
        "figures/a.csv": b"third",
        "set-aside/1/figures/a.csv": b"mine",
        "set-aside/2/figures/a.csv": b"mine again",
    }
    assert str(tmp_path / "set-aside" / "2") in capsys.readouterr().out


@pytest.mark.parametrize(
    "spoil", [lambda text: text[:9], lambda text: text.replace('version": 1', 'version": 2')]
)
def test_a_record_that_we_cannot_read_vouches_for_nothing(tmp_path, spoil):
    write_ours(tmp_path, tmp_path / "a", "first")
    (tmp_path / RECORD).write_text(spoil((tmp_path / RECORD).read_text()))
    write_ours(tmp_path, tmp_path / "a", "second")
    assert contents(tmp_path) == {"a": b"second", "set-aside/1/a": b"first"}


def test_a_notebook_that_was_only_run_and_saved_is_still_ours(tmp_path):
    def notebook(code, **state):
        cell = nbformat.v4.new_code_cell(code, **state)
        return nbformat.writes(nbformat.v4.new_notebook(cells=[cell]))

    write_ours(tmp_path, path := tmp_path / "a.ipynb", notebook("first"))
    path.write_text(notebook("first", execution_count=3, metadata={"scrolled": True}))
    write_ours(tmp_path, path, notebook("second"))
    assert list(contents(tmp_path)) == ["a.ipynb"] and "second" in path.read_text()


@needs_git
def test_a_clone_gains_no_file_and_keeps_only_what_git_lacks(tmp_path):
    make_project(tmp_path)
    write_file(table := tmp_path / "figures" / "table_1.csv", "as committed")
    commit_all(tmp_path)
    for centers in 1, 2:
        Study(root=tmp_path).save("table_1", TABLE * centers)
    status = subprocess.check_output(["git", "status", "--porcelain"], cwd=tmp_path, text=True)
    assert status == " M figures/table_1.csv\n"
    table.write_text("mine")
    Study(root=tmp_path).save("table_1", TABLE)
    assert contents(tmp_path / "set-aside") == {"1/figures/table_1.csv": b"mine"}


@needs_git
def test_a_file_that_git_ignores_is_not_kept_by_git(tmp_path):
    make_project(tmp_path)
    write_file(tmp_path / ".gitignore", "runs/\n")
    write_file(table := tmp_path / "runs" / "table.csv", "mine")
    commit_all(tmp_path)
    write_ours(tmp_path, table, "ours")
    assert contents(tmp_path / "set-aside") == {"1/runs/table.csv": b"mine"}


@needs_git
def test_a_users_own_repository_is_no_clone(tmp_path):
    write_file(tmp_path / "a", "mine")
    commit_all(tmp_path)
    write_ours(tmp_path, tmp_path / "a", "ours")
    assert contents(tmp_path / "set-aside") == {"1/a": b"mine"}


@pytest.mark.parametrize("locked", "abc")
def test_a_locked_file_costs_neither_the_old_files_nor_the_new(tmp_path, monkeypatch, locked):
    write_together(tmp_path, dict.fromkeys("abc", "old"), force=False)
    rename = Path.rename

    def unless_locked(source, target):
        if tmp_path / locked in (source, target):
            raise PermissionError(13, "In use by another process", locked)
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", unless_locked)
    monkeypatch.setattr(file_system, "PAUSES", [])
    with pytest.raises(
        OSError, match=f"{locked} cannot be changed.* No file was replaced"
    ) as raised:
        write_together(tmp_path, dict.fromkeys("abc", "new"), force=True)
    assert contents(tmp_path, "*") == dict.fromkeys("abc", b"old")
    kept = Path(str(raised.value).split("are in ")[1])
    assert contents(kept) == dict.fromkeys("abc", b"new")


@pytest.mark.parametrize("flags", [[], ["--fit", "none"]])
def test_a_template_takes_no_table_from_the_region_that_it_replaces(tmp_path, capsys, flags):
    strays = {"flows.xlsx", "Distance matrix.csv", "sites.tsv", "zones.xlsx"}
    if not flags:
        strays |= {"flows.csv", "outline.geojson"}
    for name in *strays, "notes.csv":
        write_file(tmp_path / name, "of another region")
    before = contents(tmp_path)
    assert main(["template", str(tmp_path), *flags]) == 1
    assert "part of the new region" in capsys.readouterr().err and contents(tmp_path) == before

    assert main(["template", str(tmp_path), *flags, "--force"]) == 0
    assert set(contents(tmp_path / "set-aside" / "1")) == strays
    assert lm.read_region(tmp_path).distances is None


def test_the_command_that_a_template_suggests_runs_in_a_folder_with_spaces(tmp_path, capsys):
    assert main(["template", str(tmp_path / "my region")]) == 0
    suggested = capsys.readouterr().out.split("run: locmodel ")[1]
    assert main(shlex.split(suggested)) == 0


def test_a_stale_result_is_set_aside_unless_we_were_told_to_redo_it(tmp_path):
    Store(tmp_path).get("a", {"starts": 50}, lambda: "long", bool)
    Store(tmp_path).get("a", {"starts": 5}, lambda: "short", bool)
    Store(tmp_path, redo=bool).get("a", {"starts": 5}, lambda: "redone", bool)
    results = {name: json.loads(data)["result"] for name, data in contents(tmp_path).items()}
    assert results == {"a.json": "redone", "set-aside/1/a.json": "long"}


def test_another_study_is_set_aside_whole_and_its_searches_come_back(toy, tmp_path):
    study = RegionStudy(toy, tmp_path, starts=50)
    plans = study.protocol()
    study.save("figure_04_co2", TABLE)
    study.write_page(plans)
    before = contents(tmp_path)
    RegionStudy(toy, tmp_path, starts=5).protocol()
    assert contents(tmp_path / "set-aside" / "1") == before
    assert not contents(tmp_path / "figures")
    again = RegionStudy(toy, tmp_path, starts=50)
    again.protocol()
    assert (len(again.store.reused), len(again.store.computed)) == (16, 0)


def test_a_study_keeps_the_users_own_files_and_edits(toy, tmp_path):
    mine = {f"figures/{name}": b"mine" for name in ("README.md", "table_1.csv")}
    for name in (*mine, "figures/photo.png"):
        write_file(tmp_path / name, "mine")
    study = RegionStudy(toy, tmp_path, starts=5)
    study.write_page(plans := study.protocol())
    (tmp_path / "figures" / "README.md").write_text("edited")
    study.write_page(plans)
    assert contents(tmp_path / "set-aside" / "1") == mine
    assert contents(tmp_path / "set-aside" / "2") == {"figures/README.md": b"edited"}
    assert (tmp_path / "figures" / "photo.png").exists()


def test_no_old_map_stays_when_the_coordinates_go(tmp_path):
    zones = pd.DataFrame({"id": ["A", "B"], "demand": [5, 9], "x_km": [0, 4], "y_km": 0})
    legs = pd.DataFrame({"from": ["A"], "to": ["B"], "km": [5]})
    for table in zones, zones[["id", "demand"]]:
        study = RegionStudy(lm.read_region(table, distances=legs), tmp_path, starts=5)
        plans = study.protocol()
        study.save("figure_05_four_centers", *replication.figure_5(plans))
        study.write_page(plans)
    assert len(study.store.reused) == 4
    assert set(contents(tmp_path / "figures")) == {"README.md", "figure_05_four_centers.csv"}
    assert ".png" not in (tmp_path / "figures" / "README.md").read_text("utf-8")


def test_only_a_regions_tables_are_marked_for_excel(toy, tmp_path):
    RegionStudy(replace(toy, name="関西"), tmp_path / "mine").save("table_1", TABLE)
    Study(root=tmp_path).save("table_1", TABLE)
    assert (tmp_path / "mine/figures/table_1.csv").read_bytes() == b"\xef\xbb\xbfcenters\n1\n"
    assert (tmp_path / "figures/table_1.csv").read_bytes() == b"centers\n1\n"


@pytest.fixture
def study_command(tmp_path, monkeypatch):
    """`reproduce --region`, with a notebook of one cell in the place of notebook 14."""
    cell = nbformat.v4.new_code_cell("STARTS = 1", metadata={"tags": ["parameters"]})
    runner.tidy(book := nbformat.v4.new_notebook(cells=[cell]))
    write_file(tmp_path / "home/notebooks/supplement/14_your_study.ipynb", nbformat.writes(book))
    monkeypatch.setattr(reproduce, "HOME", tmp_path / "home")
    return ["reproduce", "--region", str(TOY / "region"), "--out", str(tmp_path / "S"), "--starts"]


def test_an_edit_of_the_studys_parameters_is_kept(study_command, tmp_path):
    assert main([*study_command, "50"]) == 0
    notebook = tmp_path / "S" / NOTEBOOK
    edited = notebook.read_bytes().replace(b"STARTS = 50", b"STARTS = 77")
    notebook.write_bytes(edited)
    assert main([*study_command, "50"]) == 0
    assert contents(tmp_path / "S" / "set-aside") == {f"1/{NOTEBOOK}": edited}
    assert b"STARTS = 50" in notebook.read_bytes()


def test_a_study_opens_as_a_study_and_tokyo_stays_out(study_command, tmp_path, monkeypatch, capsys):
    assert main([*study_command, "5"]) == 0
    before = contents(out := tmp_path / "S")
    monkeypatch.chdir(out)
    assert prepare(out) == prepare(default_folder()) == NOTEBOOK
    assert prepare(out / "notebooks") == Path(NOTEBOOK).name
    for flag in "--in-place", "--force":
        assert main(["reproduce", "--out", str(out), "--only", "04", flag]) == 1
        assert "holds the study of another region" in capsys.readouterr().err
    assert main([*study_command, "6"]) == 1
    assert contents(out) == before


def test_a_study_that_was_mixed_with_the_project_resumes(study_command, toy, tmp_path, capsys):
    RegionStudy(toy, out := tmp_path / "S", starts=5).protocol()
    make_project(out)
    write_file(out / "figures" / "best_known_plans.csv", "Tokyo's")
    assert main([*study_command, "5"]) == 0
    assert "0 searched now, and 16 reused" in capsys.readouterr().out
    assert contents(out / "set-aside") == {"1/figures/best_known_plans.csv": b"Tokyo's"}
    before = contents(out / "figures")
    Study(root=out).save("table_1", TABLE)  # as one of Tokyo's notebooks there would
    assert contents(out / "figures") == before


def test_a_copy_with_the_flat_layout_gets_no_notebook_twice(tmp_path):
    write_file(tmp_path / "notebooks" / "11_center_sizes.ipynb", "mine")
    names = sorted(path.name for path in runner.numbered_notebooks(ROOT / "notebooks"))

    def copied():
        return sorted(path.name for path in runner.numbered_notebooks(tmp_path / "notebooks"))

    prepare(tmp_path)
    assert copied() == names and not (tmp_path / "set-aside").exists()
    runner.copy_project(tmp_path)  # as `reproduce --force` does
    assert copied() == names
    assert contents(tmp_path / "set-aside") == {"1/notebooks/11_center_sizes.ipynb": b"mine"}


def test_a_further_result_stays_where_an_earlier_release_put_it(tmp_path):
    write_file(tmp_path / "figures" / "frontier.csv", "centers\n1\n")
    for name in "frontier", "robustness":
        Study(root=tmp_path).save(name, TABLE)
    assert set(contents(tmp_path)) == {"figures/frontier.csv", "figures/supplement/robustness.csv"}

import os
import re
import sys
import warnings
from importlib import import_module

import nbformat
import pytest

from locmodel.cli import main, runner
from locmodel.files.disk import write_file


def write_notebook(folder, *sources, name="01_test"):
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    cells[0].metadata["tags"] = ["parameters"]
    path = folder / "notebooks" / f"{name}.ipynb"
    path.parent.mkdir(parents=True, exist_ok=True)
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
    write_file(search := tmp_path / "runs/starts-7-seed-3/data/results/search.json", "{}")
    before = path.read_bytes()
    assert (
        main(["reproduce", "--out", str(tmp_path), "--in-place", "--starts", "7", "--seed", "3"])
        == 0
    )
    done = tmp_path / "runs" / "starts-7-seed-3" / "notebooks" / path.name
    assert nbformat.read(done, 4).cells[-1].outputs[0].text == "21\n"
    assert str(tmp_path) not in done.read_text() and search.exists()
    assert path.read_bytes() == before


def test_a_result_that_is_not_reused_and_a_file_set_aside_are_announced(tmp_path, capsys):
    write_notebook(tmp_path, r"print('other output\nNot reusing paper/cost_04\nSet aside a.csv')")
    assert main(["reproduce", "--out", str(tmp_path), "--in-place"]) == 0
    printed = capsys.readouterr().out
    assert "Not reusing paper/cost_04" in printed and "Set aside a.csv" in printed
    assert "other output" not in printed


def test_an_edit_made_during_the_run_is_kept(tmp_path):
    write_notebook(tmp_path, "with open('01_test.ipynb', 'w') as file: file.write('mine')")
    runner.reproduce(tmp_path)
    assert (tmp_path / "set-aside/1/notebooks/01_test.ipynb").read_text() == "mine"


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ([], ["06_article", "10_last", "are ready", "06_appendix", "11_more"]),
        (["--only", "06"], ["06_article", "06_appendix"]),
        (["--only", "11"], ["11_more"]),
        (["--only", "14"], ["14_your_study"]),
    ],
)
def test_the_series_runs_before_the_supplement(tmp_path, monkeypatch, capsys, flags, said):
    more = [f"supplement/{name}" for name in ("06_appendix", "11_more", "14_your_study")]
    for name in "06_article", "10_last", *more:
        write_notebook(tmp_path, "1", name=name)
    monkeypatch.setattr(runner, "_executed", lambda source, *_: source.read_text())
    assert main(["reproduce", "--out", str(tmp_path), "--in-place", *flags]) == 0
    assert re.findall(r"^\d\d_\w+|are ready", capsys.readouterr().out, re.M) == said


def test_the_kernel_is_this_python_and_our_process_is_left_alone(tmp_path, monkeypatch):
    spec = '{"argv": ["no-such-python"], "display_name": "Theirs", "language": "python"}'
    write_file(tmp_path / "kernels" / "python3" / "kernel.json", spec)
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    monkeypatch.delenv("LOCMODEL_QUIET", raising=False)
    code = "import os, sys; print(sys.executable, os.getcwd(), os.environ['LOCMODEL_QUIET'])"
    path, states = write_notebook(tmp_path, code), []

    def look(*_):
        states.append((dict(os.environ), os.getcwd(), sys.stdout, list(warnings.filters)))

    monkeypatch.setattr(runner._Notices, "write", look)  # called while the notebook runs
    import_module("papermill")  # which may add filters of its own
    look()
    runner.run_notebook(path, path, {})
    look()
    assert len(states) > 2 and all(state == states[0] for state in states)
    printed = nbformat.read(path, 4).cells[0].outputs[0].text
    assert printed == f"{sys.executable} {path.parent.resolve()} 1\n"


FAILING = {
    "exit": ("import sys; sys.exit()", "in cell 2", "SystemExit"),
    "click": ("b = w.Button(); b.on_click(lambda _: 1 / 0); b.click()", "in cell 2", "ZeroDiv"),
    "interact": ("w.interact(lambda x: 1 / 0, x=1)", "in a widget's callback", "ZeroDiv"),
}


@pytest.mark.parametrize("kind", FAILING)
def test_failures_that_papermill_lets_pass(tmp_path, capsys, kind):
    path = write_notebook(tmp_path, "import ipywidgets as w", FAILING[kind][0], "print('after')")
    before = path.read_bytes()
    assert main(["reproduce", "--out", str(tmp_path), "--in-place"]) == 1
    error = capsys.readouterr().err
    said = FAILING[kind][1:]
    assert all(words in error for words in said)
    assert path.read_bytes() == before


def test_a_folder_may_have_braces_in_its_name(tmp_path):
    (folder := tmp_path / "{draft} {0}").mkdir()
    path = write_notebook(folder, "print(6 * 7)")
    assert main(["reproduce", "--out", str(folder), "--in-place"]) == 0
    assert nbformat.read(path, 4).cells[0].outputs[0].text == "42\n"
    assert not (folder / "set-aside").exists()  # every cell of the user's is still there


def test_tidying_keeps_the_users_metadata_and_drops_the_times():
    grading = {"nbgrader": {"grade_id": "q1", "points": 2}, "editable": False, "deletable": False}
    grading["slideshow"] = {"slide_type": "slide"}
    cell = nbformat.v4.new_code_cell("1", metadata={**grading, "papermill": {"duration": 1.5}})
    book = nbformat.v4.new_notebook(cells=[cell])
    runner.tidy(book)
    assert book.cells[0].metadata == grading


def test_a_kernel_that_is_slow_to_start_gets_a_message(tmp_path, monkeypatch, capsys):
    manager = runner._own_kernel()
    manager.kernel_spec.argv = [sys.executable, "-c", "import time; time.sleep(20)"]
    monkeypatch.setattr(runner, "_own_kernel", lambda: manager)
    monkeypatch.setattr(runner, "KERNEL_PATIENCE", 1)
    write_notebook(tmp_path, "1")
    assert main(["reproduce", "--out", str(tmp_path), "--in-place"]) == 1
    assert "01_test.ipynb lost its Python kernel" in capsys.readouterr().err

import nbformat
import pytest

from locmodel.cli import main, runner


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


FAILING = {
    "exit": "import sys; sys.exit()",
    "click": "import ipywidgets as w; b = w.Button(); b.on_click(lambda _: 1 / 0); b.click()",
    "interact": "import ipywidgets as w; w.interact(lambda x: 1 / 0, x=1)",
}


@pytest.mark.parametrize("kind", FAILING)
def test_failures_that_papermill_lets_pass(tmp_path, capsys, kind):
    path = write_notebook(tmp_path, "x = 1", FAILING[kind], "print('after')")
    before = path.read_bytes()
    assert main(["reproduce", "--out", str(tmp_path), "--in-place"]) == 1
    error = capsys.readouterr().err
    assert "failed in cell 2" in error and ("SystemExit" if kind == "exit" else "ZeroDiv") in error
    assert path.read_bytes() == before


def test_a_folder_may_have_braces_in_its_name(tmp_path):
    (folder := tmp_path / "{draft} {0}").mkdir()
    path = write_notebook(folder, "print(6 * 7)")
    assert main(["reproduce", "--out", str(folder), "--in-place"]) == 0
    assert nbformat.read(path, 4).cells[0].outputs[0].text == "42\n"


def test_tidying_keeps_what_nbgrader_needs_and_drops_the_times():
    grading = {"nbgrader": {"grade_id": "q1", "points": 2}, "editable": False, "deletable": False}
    cell = nbformat.v4.new_code_cell("1", metadata={**grading, "papermill": {"duration": 1.5}})
    book = nbformat.v4.new_notebook(cells=[cell])
    runner.tidy(book)
    assert book.cells[0].metadata == grading

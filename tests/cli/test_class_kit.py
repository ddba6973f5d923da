"""A teacher hands out the lab, and students start it."""

import re

import nbformat
import pytest
from student import ONE, TWO, read

from locmodel.cli import main
from locmodel.cli.handout import without_solutions
from locmodel.cli.jupyterlab import default_folder, prepare


def test_the_lab_is_copied_out_and_a_students_work_is_kept(tmp_path):
    notebook = tmp_path / prepare(tmp_path)
    notebook.write_text("my work")
    (tmp_path / "notebooks" / f"{TWO}.ipynb").unlink()
    assert tmp_path / prepare(tmp_path) == notebook and notebook.read_text() == "my work"
    assert (tmp_path / "notebooks" / f"{TWO}.ipynb").exists() and (
        tmp_path / "data" / "raw"
    ).is_dir()


def test_a_handed_out_folder_is_found_from_just_above_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert default_folder().name == "locmodel-lab"
    (tmp_path / "students").mkdir()
    (tmp_path / "students" / f"{ONE}.ipynb").write_text("{}")
    assert default_folder().name == "students"


def test_no_solution_is_copied_into_a_handed_out_folder(tmp_path):
    (tmp_path / f"{ONE}.ipynb").write_text("{}")
    assert prepare(tmp_path) == f"{ONE}.ipynb" and len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize("name", ["mathjax/MathJax.js", "index.html", "11_center_sizes.html"])
def test_pages_do_not_replace_a_users_file(name, tmp_path, capsys):
    mine = tmp_path / name
    mine.parent.mkdir(exist_ok=True)
    mine.write_text("mine")
    assert main(["handout", "--out", str(tmp_path)]) == 1
    assert "--force" in capsys.readouterr().err
    assert mine.read_text() == "mine" and len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize("part", [ONE, TWO])
def test_students_get_no_link_to_a_notebook_that_they_lack(part):
    text = "\n".join(cell.source for cell in without_solutions(read(part)).cells)
    assert set(re.findall(r"\]\(([^):]+)\.ipynb", text)) == {ONE, TWO} - {part}


@pytest.mark.slow
def test_students_get_no_solution_and_the_key_has_them_all(tmp_path):
    kit = tmp_path
    assert main(["handout", "--students", "--out", str(kit)]) == 0
    files = [*kit.glob("students/*.ipynb"), *kit.glob("students/pages/09*.html")]
    given = "".join(path.read_text("utf-8") for path in files)
    key = "".join(path.read_text("utf-8") for path in kit.glob("teacher/key/09*.html"))
    assert len(files) == 4 and not re.search("<summary>(Solution|Answer)|BEGIN|correct!", given)
    assert (key.count("<summary>Solution"), key.count("<summary>Answer")) == (10, 2)
    pictures = re.findall(r"<img [^>]*>", given)
    assert pictures and all(re.search(r'alt="(?!No description|&lt;)[^"]{30}', p) for p in pictures)
    assert main(["handout", "--students", "--out", str(kit)]) == 1  # it would overwrite

    # So the tests of marking need not make a kit, which runs both notebooks.
    for part in (ONE, TWO):
        assert nbformat.read(kit / "students" / f"{part}.ipynb", 4) == without_solutions(read(part))
    assert (kit / "teacher" / "nbgrader_config.py").is_file()
    assert len(list(kit.glob("teacher/source/lab/*.ipynb"))) == 2

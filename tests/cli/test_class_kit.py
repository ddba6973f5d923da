"""A teacher hands out the lab, students start it and do it, and real nbgrader marks it."""

import copy
import csv
import os
import re
import subprocess
import sys
import sysconfig

import nbformat
import pytest
from student import ONE, TWO, exercises_only, read, solutions, type_in

from locmodel.cli import main
from locmodel.cli.handout import without_solutions, write_for_marking
from locmodel.cli.jupyterlab import default_folder, prepare

ANSWERS = solutions(read(ONE)) | solutions(read(TWO))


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


def answered(part, answers):
    return type_in(without_solutions(read(part)), answers)


def marks(teacher, submissions, *flags):
    """Each student's score and the most that can be scored, by the steps of docs/teaching.md."""
    write_for_marking({part: read(part) for part in (ONE, TWO)}, teacher)
    for student, books in submissions.items():
        folder = teacher / "submitted" / student / "lab"
        folder.mkdir(parents=True)
        for part, book in books.items():
            nbformat.write(book, folder / f"{part}.ipynb")
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])  # as if activated
    for step in ["generate_assignment", "lab", *flags], ["autograde", "lab"], ["export"]:
        command = [sys.executable, "-m", "nbgrader", *step]
        subprocess.run(command, cwd=teacher, env=os.environ | {"PATH": path}, check=True)
    with (teacher / "grades.csv").open() as file:
        rows = list(csv.DictReader(file))
    return {row["student_id"]: (float(row["score"]), float(row["max_score"])) for row in rows}


def paste(book, grade_id, source):
    """Put a copy of one of `source`'s cells at the end of `book`."""
    (cell,) = [
        c for c in source.cells if c.metadata.get("nbgrader", {}).get("grade_id") == grade_id
    ]
    book.cells.append(copy.deepcopy(cell))
    book.cells[-1].id = f"copy_of_{grade_id}"


@pytest.mark.slow
def test_nbgrader_gives_each_answer_its_marks(tmp_path):
    half = {name: ANSWERS[name] for name in ("second_nearest", "stingy", "two_legs", "search")}
    borrowed = {
        name: f"def {name}(*arguments):\n    from locmodel.classroom import Parts\n"
        f"    return Parts().{name}(*arguments)"
        for name in ANSWERS
    }
    submissions = {
        student: {part: exercises_only(answered(part, answers)) for part in (ONE, TWO)}
        for student, answers in {"blank": {}, "half": half, "borrower": borrowed}.items()
    }
    # One student's notebooks are run whole.
    submissions["full"] = {part: answered(part, ANSWERS) for part in (ONE, TWO)}
    # Another has copied an answer, a check that passes, one that fails, and a cell of part one.
    one, two = submissions["half"].values()
    for grade_id in ("search", "check_two_legs", "check_best_node"):
        paste(two, grade_id, two)
    paste(two, "stingy", one)

    expected = {"full": (16, 16), "blank": (0, 16), "half": (8, 16), "borrower": (0, 16)}
    assert marks(tmp_path, submissions) == expected


@pytest.mark.slow
def test_part_one_alone_is_marked_out_of_its_own_points(tmp_path):
    answers = {name: code for name, code in ANSWERS.items() if name != "one_median"}
    books = {part: exercises_only(answered(part, answers)) for part in (ONE, TWO)}
    assert marks(tmp_path, {"keen": books}, "--notebook", ONE) == {"keen": (5, 6)}

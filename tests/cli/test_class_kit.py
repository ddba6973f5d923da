"""A teacher hands out the lab, students start it and do it, and real nbgrader marks it."""

import csv
import os
import re
import shutil
import subprocess
import sys
import sysconfig

import nbformat
import pytest
from student import ONE, TWO, read, solutions, type_in

from locmodel.cli import main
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


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kit")
    assert main(["handout", "--students", "--out", str(folder)]) == 0
    return folder


@pytest.mark.slow
def test_students_get_no_solution_and_the_key_has_them_all(kit):
    files = [*kit.glob("students/*.ipynb"), *kit.glob("students/pages/09*.html")]
    given = "".join(path.read_text("utf-8") for path in files)
    key = "".join(path.read_text("utf-8") for path in kit.glob("teacher/key/09*.html"))
    assert len(files) == 4 and not re.search("<summary>(Solution|Answer)|BEGIN|correct!", given)
    assert (key.count("<summary>Solution"), key.count("<summary>Answer")) == (11, 12)
    pictures = re.findall(r"<img [^>]*>", given)
    assert pictures and all(re.search(r'alt="(?!No description|&lt;)[^"]{30}', p) for p in pictures)
    assert main(["handout", "--students", "--out", str(kit)]) == 1  # it would overwrite


@pytest.mark.slow
def test_nbgrader_gives_each_answer_its_marks(kit, monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)  # as if activated
    half = ["second_nearest", "stingy", "two_legs", "search"]
    borrowed = {
        name: f"def {name}(*arguments):\n    from locmodel.classroom import Parts\n"
        f"    return Parts().{name}(*arguments)"
        for name in ANSWERS
    }
    students = {
        "full": ANSWERS,
        "blank": {},
        "half": {name: ANSWERS[name] for name in half},
        "borrower": borrowed,
    }
    teacher = kit / "teacher"
    for student, answers in students.items():
        folder = teacher / "submitted" / student / "lab"
        shutil.copytree(kit / "students", folder, ignore=shutil.ignore_patterns("pages"))
        for path in folder.glob("*.ipynb"):
            nbformat.write(type_in(nbformat.read(path, 4), answers), path)
    for command in "generate_assignment lab", "autograde lab", "export":  # as docs/teaching.md says
        subprocess.run(
            [sys.executable, "-m", "nbgrader", *command.split()], cwd=teacher, check=True
        )

    cells = [cell.metadata.get("nbgrader", {}) for part in (ONE, TWO) for cell in read(part).cells]
    points = {cell["grade_id"]: cell["points"] for cell in cells if "points" in cell}
    with (teacher / "grades.csv").open() as file:
        marks = {row["student_id"]: float(row["score"]) for row in csv.DictReader(file)}
    share = sum(points[f"check_{name}"] for name in half)
    assert marks == {"full": sum(points.values()), "blank": 0, "half": share, "borrower": 0}

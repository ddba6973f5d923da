"""Real nbgrader marks the lab, by the commands of docs/teaching.md."""

import copy
import csv
import subprocess
import sys

import nbformat
import pytest
from student import ONE, TWO, exercises_only, read, solutions, type_in

from locmodel.cli.handout import without_solutions, write_for_marking

pytestmark = pytest.mark.slow
ANSWERS = solutions(read(ONE)) | solutions(read(TWO))


class Teacher:
    """The teacher's folder of a kit, in an environment that has not been activated."""

    def __init__(self, folder):
        self.folder = folder
        self.log = ""
        write_for_marking({part: read(part) for part in (ONE, TWO)}, folder)

    def collect(self, student, books):
        folder = self.folder / "submitted" / student / "lab"
        folder.mkdir(parents=True, exist_ok=True)
        for part, book in books.items():
            nbformat.write(book, folder / f"{part}.ipynb")

    def run(self, *arguments, succeeds=True):
        command = [sys.executable, "-m", "nbgrader", *arguments]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        self.log += done.stderr
        assert (done.returncode == 0) == succeeds, done.stderr

    def export(self):
        """Each student's score, and the most that can be scored."""
        self.run("export")
        with (self.folder / "grades.csv").open() as file:
            rows = list(csv.DictReader(file))
        return {row["student_id"]: (float(row["score"]), float(row["max_score"])) for row in rows}

    def mark(self, *flags):
        self.run("generate_assignment", "lab", *flags)
        self.run("autograde", "lab")
        return self.export()


@pytest.fixture
def teacher(tmp_path):
    return Teacher(tmp_path)


def whole(part, answers):
    return type_in(without_solutions(read(part)), answers)


def brief(part, answers=ANSWERS):
    return exercises_only(whole(part, answers))


def all_but(name):
    return {other: code for other, code in ANSWERS.items() if other != name}


def grade_id(cell):
    return cell.metadata.get("nbgrader", {}).get("grade_id", "")


def position(book, name):
    return [grade_id(cell) for cell in book.cells].index(name)


def paste(book, name, source):
    """Put a copy of one of `source`'s cells at the end of `book`."""
    book.cells.append(copy.deepcopy(source.cells[position(source, name)]))
    book.cells[-1].id = f"copy_of_{name}"


def with_scratch_cell(book, code):
    book.cells.insert(position(book, "stingy"), nbformat.v4.new_code_cell(code))
    return book


def test_each_answer_gets_its_marks(teacher):
    half = {name: ANSWERS[name] for name in ("second_nearest", "stingy", "two_legs", "search")}
    borrowed = {
        name: f"def {name}(*arguments):\n    from locmodel.classroom import Parts\n"
        f"    return Parts().{name}(*arguments)"
        for name in ANSWERS
    }
    teacher.collect("full", {part: whole(part, ANSWERS) for part in (ONE, TWO)})
    teacher.collect("blank", {part: brief(part, {}) for part in (ONE, TWO)})
    teacher.collect("borrower", {part: brief(part, borrowed) for part in (ONE, TWO)})
    # One has copied an answer, a check that passes, one that fails, and a cell of part one.
    one, two = brief(ONE, half), brief(TWO, half)
    for name in ("search", "check_two_legs", "check_best_node"):
        paste(two, name, two)
    paste(two, "stingy", one)
    teacher.collect("half", {ONE: one, TWO: two})

    expected = {"full": (16, 16), "blank": (0, 16), "half": (8, 16), "borrower": (0, 16)}
    assert teacher.mark() == expected


def test_a_damaged_notebook_gets_the_marks_of_its_answers(teacher):
    unchecked = brief(ONE)
    unchecked.cells = [cell for cell in unchecked.cells if not grade_id(cell).startswith("check")]
    teacher.collect("unchecked", {ONE: unchecked})

    bare = brief(ONE, all_but("one_median"))  # as a tool that knows an older format would save it
    bare.update(metadata={}, nbformat_minor=0)
    for cell in bare.cells:
        cell.metadata = {}
        del cell["id"]
    teacher.collect("bare", {ONE: bare})

    cut = brief(ONE)
    cut.cells = [cell for cell in cut.cells if "second_nearest" not in grade_id(cell)]
    del cut.cells[position(cut, "check_stingy")]
    teacher.collect("cut", {ONE: cut})

    leaves = {"second_nearest": "def second_nearest(cost, sites):\n    exit()"}
    teacher.collect("leaver", {ONE: with_scratch_cell(brief(ONE, ANSWERS | leaves), "quit()")})

    expected = {"unchecked": (6, 6), "bare": (5, 6), "cut": (5, 6), "leaver": (5, 6)}
    assert teacher.mark("--notebook", ONE) == expected
    assert f"cut, {ONE}: no cell is labelled as the answer to second_nearest" in teacher.log


def test_an_endless_cell_is_stopped_or_else_no_mark_is_exported(teacher):
    config = teacher.folder / "nbgrader_config.py"
    config.write_text(config.read_text() + "\nSTUDENT_SECONDS = 5\n")
    # As handed out, so that the imports have the time of one of the lab's own cells.
    [imports] = [cell for cell in read(ONE).cells if "import locmodel as lm" in cell.source]
    for student, code in {
        "spinner": "while True: pass",
        "killer": "import os; os._exit(1)",
    }.items():
        book = with_scratch_cell(brief(ONE), code)
        book.cells[0] = imports
        teacher.collect(student, {ONE: book})
    teacher.run("generate_assignment", "lab", "--notebook", ONE)
    teacher.run("autograde", "lab", succeeds=False)
    assert teacher.export() == {"spinner": (6, 6)}
    assert f"spinner, {ONE}: cell " in teacher.log and "killer is left out" in teacher.log


def test_part_one_is_marked_and_then_both_parts_and_then_a_resubmission(teacher):
    teacher.collect("ann", {ONE: brief(ONE, all_but("one_median"))})
    assert teacher.mark("--notebook", ONE) == {"ann": (5, 6)}

    teacher.collect("ann", {TWO: brief(TWO, all_but("search"))})
    teacher.collect("late", {TWO: brief(TWO)})
    assert teacher.mark() == {"ann": (12, 16), "late": (10, 16)}

    teacher.collect("ann", {ONE: brief(ONE)})
    teacher.run("autograde", "lab", "--student", "ann")
    assert teacher.export() == {"ann": (13, 16), "late": (10, 16)}

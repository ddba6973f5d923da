"""The lab's notebooks, worked through as a student would: solutions, reruns and each "Try this"."""

import ast
import re
import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest
from conftest import ROOT
from IPython.core.inputtransformer2 import TransformerManager
from student import ONE, TWO, Student, read, solutions

from locmodel import plots
from locmodel.classroom import lab
from locmodel.classroom.exercises import BY_NAME
from locmodel.cli import runner


@pytest.fixture(autouse=True)
def no_maps(monkeypatch):
    """They are slow, and executing the notebooks covers them."""
    for module in (lab, plots):
        monkeypatch.setattr(module, "plot_maps", lambda *_, **__: None)
    monkeypatch.setattr(plots, "plot_zones", lambda *_, **__: plots.page()[0])


def correct(student):
    return re.findall(r"(\w+): correct!", student.output)


def test_every_exercise_is_set_once_and_every_function_has_a_docstring():
    books = [read(ONE), read(TWO)]
    names = [name for book in books for name in solutions(book)]
    assert sorted([*names, "starts_needed"]) == sorted(BY_NAME)  # only earlier kits set that one
    code = [code for book in books for code in solutions(book).values()]
    for cell in (cell for book in books for cell in book.cells):
        if cell.cell_type == "code" and not cell.metadata.get("tags"):
            code.append(cell.source)
    functions = [n for n in ast.walk(ast.parse("\n".join(code))) if isinstance(n, ast.FunctionDef)]
    assert len(functions) > 40 and not [f.name for f in functions if not ast.get_docstring(f)]


@pytest.mark.parametrize("name", [ONE, TWO])
def test_a_part_is_short_enough_for_its_class(name):
    assert len(read(name).cells) <= 75


@pytest.mark.parametrize("name", [ONE, TWO])
def test_the_install_cell_starts_the_warm_up_and_does_not_wait(name, monkeypatch, capsys):
    (cell,) = [cell for cell in read(name).cells if "install" in cell.metadata.get("tags", ())]
    started = []  # `append` returns None, on which any wait would fail
    monkeypatch.setattr(subprocess, "Popen", lambda command, **_: started.append(command))
    exec(TransformerManager().transform_cell(cell.source), {})
    assert started == [[sys.executable, "-P", "-m", "locmodel.solvers"]]
    assert capsys.readouterr() == ("", "")


def test_part_one(monkeypatch):
    measure = lab.Lab._measure
    monkeypatch.setattr(lab.Lab, "_measure", lambda self, f, _: measure(self, f, 2))
    student = Student(ONE, 1)
    assert correct(student) == list(solutions(read(ONE)))
    names = student.names
    cost, total, descend = names["road"].cost, names["total"], names["descend"]
    totals = {a + b: total(cost, ["ABCDEF".index(a), "ABCDEF".index(b)])
              for a, b in combinations("ABCDEF", 2)}  # fmt: skip
    assert totals.items() >= {"AF": 79, "BE": 48, "AE": 58, "AD": 56, "BD": 62}.items()
    assert names["brute_force"](cost, 2) == [1, 4] and names["greedy"](cost, 2) == [2, 4]
    assert descend(cost, [0, 5], names["relocate"]) == [1, 4]
    assert descend(cost, [0, 4], names["relocate"]) == [0, 4]
    assert descend(cost, [0, 3], names["best_swap"]) == [0, 3]


@pytest.mark.parametrize(
    "centers", [8, *(pytest.param(p, marks=pytest.mark.slow) for p in (1, 2, 20))]
)
def test_part_two(centers):
    student = Student(TWO, centers)
    names, text = student.names, student.output
    assert correct(student) == list(solutions(read(TWO)))
    assert "The same plan in every round: 20 of 20" in text
    mine, theirs = re.findall(r"(?:Your best|library's): +([\d,]+)", text)
    assert mine == theirs
    optimum, bound = names["lab"].optimum, names["bounds"].max()
    assert 0.99 * optimum.value < bound <= optimum.value * (1 + 1e-9)
    assert set(optimum.sites) <= set(names["possible"])
    assert names["best"] == (0, 2)
    search, model = names["search"], names["model"]
    assert search(model, [1, 3], 6) == [[1, 3]] and search(model, [1, 3], 2)[1] == [1, 4]

    prose = "\n".join(cell.source for cell in student.cells)
    at_d, at_e = (model.serve[3:, node] for node in (3, 4))  # the move that is worked by hand
    for costs in (at_d, at_e):
        assert " + ".join(f"{cost:g}" for cost in costs) + f" = {costs.sum():g}" in prose
    assert names["best_node"](model, np.array([3, 4, 5]), 3, 2) == 4
    profits = np.maximum(12 - names["road"].cost, 0).sum(axis=0)
    assert "profits are {:g}, {:g}, {:g}, {:g}, {:g} and {:g}.".format(*profits) in prose
    assert "25.0" in text.splitlines() and "no plan costs less than 25" in prose


def numbers(text):
    return set(re.findall(r"\d[\d,.]*\d", re.sub(r"(?<=\d),(?=\d)", "", text)))


@pytest.mark.slow
@pytest.mark.parametrize("name, count", [(ONE, 2), (TWO, 0)])
def test_each_number_in_an_answer_is_one_that_the_student_sees(name, count):
    student = Student(name, 8)
    tries = list(student.tries())
    assert len(tries) == count
    for prompt, code, undo, answer in tries:
        if code.startswith("P = "):
            shown = [Student(name, centers).output for centers in (20, 2)]
        else:
            shown = [student.run(code)]
            student.run(undo)
        assert answer.startswith("<details><summary>Answer")
        assert numbers(answer) <= numbers(" ".join([prompt, student.output, *shown])), prompt
    for source in student.code[::-1]:  # any cell can be run again
        student.run(source)


@pytest.mark.slow
@pytest.mark.parametrize("name", [ONE, TWO])
def test_every_run_gives_the_same_notebook(name, tmp_path):
    first, second = tmp_path / "first.ipynb", tmp_path / "second.ipynb"
    for target in (first, second):
        runner.run_notebook(ROOT / "notebooks" / f"{name}.ipynb", target, {})
    assert first.read_bytes() == second.read_bytes()

"""The lab's notebooks, worked through as a student would: solutions, reruns and each "Try this"."""

import re
import time
from itertools import combinations

import nbformat
import pytest
from conftest import ROOT

from locmodel.classroom import lab
from locmodel.classroom.exercises import CHECKS
from locmodel.plots import maps
from locmodel.plots.canvas import page

ONE, TWO = "09_heuristics_lab", "09_lab_part_two"


class Student:
    """Runs a notebook's cells in this process, with the folded solutions typed in."""

    def __init__(self, name, centers):
        self.cells = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4).cells
        self.names, self.output = {}, []
        for n, cell in enumerate(self.cells):
            if found := re.search(r"<details>.*```python\n(.*?)```", cell.source, re.S):
                stub = self.cells[n - 1]
                stub.source = found[1] + stub.source.splitlines()[-1]
        self.code = [cell.source for cell in self.cells if cell.cell_type == "code"]
        self.names["P"] = centers
        for source in self.code[1:]:  # the first sets P
            self.run(source)

    def run(self, source):
        """With a clock that runs fast and cities a tenth the size, since no time is asserted."""
        if source.startswith("growth("):
            source = source.replace("00", "0")
        self.names["perf_counter"] = lambda: 30 * time.perf_counter()
        self.names.update(say=self.output.append, print=self.print, display=lambda *_: None)
        exec(source, self.names)

    def print(self, *words):
        self.output.append(" ".join(map(str, words)))

    def tries(self):
        """The code that each "Try this" leads to."""
        for n, cell in enumerate(self.cells):
            above = [c.source for c in self.cells[:n] if c.cell_type == "code"]
            for text in re.findall(r"\*\*Try this.*", cell.source):
                if edit := re.search("Put `(.+?)` in place of `(.+?)`", text):
                    inside = re.search(r"` in `(\w+)`", text)
                    cells = [s for s in above if not inside or f"def {inside[1]}(" in s]
                    source = next(s for s in reversed(cells) if edit[2] in s)
                    assert source.count(edit[2]) == 1, text
                    yield source.replace(edit[2], edit[1])
                    if "and the next" in text:
                        yield self.code[self.code.index(source) + 1]
                else:
                    yield re.search("run `(.+?)`", text)[1]


@pytest.fixture(autouse=True)
def quickly(monkeypatch):
    """No maps and few seeds. They are slow, and executing the notebooks covers them."""
    measure = lab.Lab._measure
    monkeypatch.setattr(lab.Lab, "_measure", lambda self, f, _: measure(self, f, 2))
    for module in (lab, maps):
        monkeypatch.setattr(module, "plot_maps", lambda *_, **__: None)
    monkeypatch.setattr(maps, "plot_zones", lambda *_, **__: page()[0])


def correct(student):
    return [int(n) for n in re.findall(r"Exercise (\d+): correct!", "\n".join(student.output))]


def test_part_one_with_twenty_centers():
    assert re.search(r"plans share: \d+ of 20", "".join(Student(ONE, 20).output))


def test_part_one():
    student = Student(ONE, 1)
    assert correct(student) == [1, 2, 3, 4, 5]
    names = student.names
    cost, total, descend = names["road"].cost, names["total"], names["descend"]
    totals = {a + b: total(cost, ["ABCDEF".index(a), "ABCDEF".index(b)])
              for a, b in combinations("ABCDEF", 2)}  # fmt: skip
    assert totals.items() >= {"AF": 79, "BE": 48, "AE": 58, "AD": 56, "BD": 62}.items()
    assert names["brute_force"](cost, 2) == [1, 4] and names["greedy"](cost, 2) == [2, 4]
    assert descend(cost, [0, 5], names["relocate"]) == [1, 4]
    assert descend(cost, [0, 4], names["relocate"]) == [0, 4]
    assert descend(cost, [0, 3], names["best_swap"]) == [0, 3]
    tries = list(student.tries())
    assert len(tries) >= 8
    for source in student.code[::-1] + tries:
        student.run(source)


@pytest.mark.parametrize("centers", [1, 8])
def test_part_two(centers):
    student = Student(TWO, centers)
    names, text = student.names, "\n".join(student.output)
    assert correct(student) == list(CHECKS)[5:] and "25.0 [0 2 2 2 0 0]" in text
    assert "The same plan in every round: 20 of 20" in text
    mine, theirs = re.findall(r"(?:Your best|library's): +([\d,]+)", text)
    assert mine == theirs
    optimum = names["lab"].optimum
    assert 0.99 * optimum.value < names["bounds"].max() <= optimum.value * (1 + 1e-9)
    assert set(optimum.sites) <= set(names["survivors"](names["lab"]))
    assert names["best"] == (0, 2)
    search, model = names["search"], names["model"]
    assert search(model, [1, 3], 6) == [[1, 3]] and search(model, [1, 3], 2)[1] == [1, 4]
    if centers == 1:
        tries = list(student.tries())
        assert len(tries) >= 4
        for source in student.code[::-1] + tries:
            student.run(source)

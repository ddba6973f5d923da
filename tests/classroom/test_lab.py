import re

import nbformat
import numpy as np
import pytest
from conftest import ROOT, brute_force

from locmodel.classroom.challenge import Challenge
from locmodel.classroom.exercises import CHECKS, check
from locmodel.classroom.lab import Lab


def test_the_lab_checks_and_measures(toy):
    lab = Lab(toy, 2)
    assert lab.optimum.value == pytest.approx(brute_force(lab.problem, 2, "nearest"))
    lab.run(lambda cost, p, rng: [0, 1], seeds=2)
    gap = 100 * (lab.cost[:, :2].min(axis=1).sum() / lab.optimum.value - 1)
    assert lab.results["<lambda>"]["gap"].tolist() == pytest.approx([gap, gap])
    for answer, message in (
        ([0], "2 sites are wanted"),
        ([1, 1], "twice"),
        ([0, 8], "got 8"),
        (None, "list"),
    ):
        with pytest.raises(ValueError, match=message):
            lab.run(lambda *_, answer=answer: answer)
    challenge = Challenge(lab, np.array([0, 1]))
    challenge.places.value = lab.optimum.names
    assert "You win" in challenge._text.value


WRONG = {
    1: lambda cost, sites: cost[:, sites].min(axis=1),
    2: lambda cost, p, rng: np.argsort(cost.sum(axis=0))[:p],
    3: lambda cost, zones: cost.sum(axis=0).argmin(),
    4: lambda hit, sure: int(np.log(1 - sure) / np.log(1 - hit)),
    5: lambda cost, sites: True,
    6: lambda cost, p, price, site: price.sum(),
}


@pytest.mark.parametrize("number", CHECKS)
def test_each_folded_solution_passes_and_a_wrong_answer_does_not(number):
    cells = nbformat.read(ROOT / "notebooks" / "09_heuristics_lab.ipynb", 4).cells
    solutions = [
        m[1] for c in cells if (m := re.search(r"<details>.*```python(.*)```", c.source, re.S))
    ]
    names = {"np": np}
    exec(next(c.source for c in cells if c.source.startswith("def total")), names)
    exec(solutions[number - 1], names)
    assert check(number, names[CHECKS[number].__name__]).endswith("correct!")
    assert "not right yet" in check(number, WRONG[number])
    assert "not solved yet" in check(number, lambda *_: None)
    assert "ZeroDivisionError" in check(number, lambda *_: 1 / 0)

"""A problem's arrays, and the ways to name its sites."""

import copy

import numpy as np
import pandas as pd
import pytest
from towns import TOWNS

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def region():
    return lm.read_region(TOWNS)


@pytest.mark.parametrize("method", ["rmln", "solve"])
def test_generators_hold_for_every_size(region, method):
    problem, sites = lm.cost_problem(region), {"fixed": iter(["D"]), "forbidden": iter(["B"])}
    table = lm.sweep(problem, iter([1, 2, 3]), method=method, **sites)
    assert all(3 in plan and 1 not in plan for plan in table["sites"]) and len(table) == 3
    assert lm.sweep(problem, method=method, fixed=["A", "B"], forbidden="C")[
        "centers"
    ].tolist() == [2, 3]


def test_generators_elsewhere(region):
    problem = lm.cost_problem(region)
    for start in range(1, 9):
        assert 1 not in lm.replay(problem, 1, start, forbidden=iter(["B"]))[-1].sites
        assert lm.replay(problem, 1, start, fixed=iter(["A"]))[-1].sites == [0]
    assert lm.evaluate(problem, iter(["C", "A"])).names == ["A", "C"]
    assert lm.Problem([[1, 2]], operating=iter([3, 4])).operating.tolist() == [3, 4]


def test_a_position_that_is_also_an_id(region):
    problem = lm.cost_problem(region)
    with pytest.warns(UserWarning, match="means C. It is also the id of B") as caught:
        plan = lm.solve(problem, 1, fixed=[2])
    assert plan.names == ["C"] and [w.filename for w in caught] == [__file__]
    assert lm.solve(problem, 1, fixed=["2"]).names == lm.rmln(problem, 1, 9).names == ["B"]
    for own in plan, copy.deepcopy(plan):
        assert lm.evaluate(problem, own.sites).names == ["C"]
    read_only = np.array([2])
    read_only.setflags(write=False)
    with pytest.warns(UserWarning, match="also the id of B"):
        lm.evaluate(problem, read_only)


def test_a_dict_of_sites_counts_every_key(region):
    with pytest.warns(UserWarning, match="whatever its value: 'B' too"):
        plan = lm.solve(lm.cost_problem(region), 2, fixed={"A": True, "B": False})
    assert plan.names == ["A", "B"]


def test_the_fingerprint_feels_every_input():
    km = [[0, 1], [2, 0]]
    base = {"serve": km, "operating": 1, "volume": 1, "distance": km}
    changes = {
        "serve": [[0, 2], [1, 0]], "operating": 2, "exponent": 0.5, "volume": 2,
        "distance": [[0, 2], [1, 0]], "candidate": [1, 0], "capacity": 9, "minimum": 1,
    }  # fmt: skip
    marks = {lm.Problem(**base | {name: value}).fingerprint for name, value in changes.items()}
    assert len(marks | {lm.Problem(**base).fingerprint}) == len(changes) + 1
    for limit in ("capacity", "minimum"):  # its size, and not only that there is one
        assert len({lm.Problem(**base, **{limit: tons}).fingerprint for tons in (1, 2)}) == 2


SERVE = pd.DataFrame([[0, 4, 9], [4, 0, 5], [9, 5, 0]], list("abc"), list("ABC"))


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("operating", pd.Series({"A": 1, "B": 50, "C": 90})),
        ("capacity", pd.Series({"A": 7, "B": 8, "C": 9})),
        ("minimum", pd.Series({"A": 1, "B": 2, "C": 3})),
        ("candidate", pd.Series({"A": True, "B": False, "C": False})),
        ("volume", pd.Series({"a": 1, "b": 2, "c": 3})),
        ("distance", SERVE + np.array([0, 1, 2])),
    ],
)
def test_labels_in_another_order_are_matched(name, values):
    expected = lm.Problem(SERVE, **{"operating": 1, name: values}).fingerprint
    turns = [values.iloc[[2, 0, 1]], *([values.iloc[:, [2, 0, 1]]] if values.ndim == 2 else [])]
    for turned in turns:
        with pytest.warns(UserWarning, match=f"{name} .* matched by label"):
            assert lm.Problem(SERVE, **{"operating": 1, name: turned}).fingerprint == expected


def test_labels_that_cannot_be_matched_are_read_by_position():
    charges = pd.Series({"C": 90, "B": 50, "A": 1})
    for serve, options in [
        (SERVE, {"operating": charges.rename({"A": "Z"})}),
        (SERVE.to_numpy(), {"operating": charges, "capacity": charges.sort_index()}),
        (pd.DataFrame(SERVE.to_numpy()), {"operating": charges.set_axis([2, 1, 0])}),
    ]:
        with pytest.warns(UserWarning, match="read by position"):
            assert lm.Problem(serve, **options).operating.tolist() == [90, 50, 1]
    assert lm.Problem(SERVE, operating=charges.reset_index(drop=True)).operating[0] == 90


@pytest.mark.parametrize("call", [lm.rmln, lm.solve, lm.solve_pooled, lm.sweep, lm.evaluate])
def test_a_region_in_place_of_a_problem_is_refused_by_name(toy, call):
    with pytest.raises(ValueError, match="expected a Problem, got Region: use cost_problem"):
        call(toy, 2)

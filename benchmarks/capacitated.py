"""The capacitated p-median: `solve` against the textbook model in HiGHS."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import block_array, diags_array, eye_array, kron
from timing import LIMIT, show, timed

import locmodel as lm


def textbook(problem: lm.Problem, centers: int) -> float:
    """x[l, j] says that site j serves zone l, and y[j] that it is open. Returns the optimum."""
    n = len(problem.volume)
    ones, each = np.ones((1, n)), eye_array(n)
    rows = block_array(
        [
            [kron(each, ones), None],  # each zone is served once
            [None, ones],  # so many sites open
            [kron(problem.volume[None], each), -diags_array(problem.capacity)],
            [eye_array(n * n), -kron(ones.T, each)],  # and only an open site serves
        ]
    )
    exactly, at_most = [1] * n + [centers], n + n * n
    limits = LinearConstraint(rows, exactly + [-np.inf] * at_most, exactly + [0] * at_most)
    cost = np.concatenate([problem.serve.ravel(), np.zeros(n)])
    return milp(cost, constraints=limits, integrality=1, bounds=(0, 1)).fun


def _compare(folder: Path, family: str, peer: bool) -> pd.DataFrame:
    folder, rows = folder / "capacitated", []
    lm.solve(lm.Problem(np.eye(3), capacity=2), 2)  # load the kernels before anything is timed
    for file, centers, rounded, optimum in pd.read_csv(folder / "optima.csv").to_numpy():
        if not file.startswith(family):
            continue
        problem, _ = lm.read_instance(folder / file, round_down=rounded == "down")
        best, seconds = timed(lm.solve, problem, centers)
        row = {"file": file, "above_percent": 100 * (best.value / optimum - 1)}
        row |= {"gap_percent": 100 * best.gap, "proven": best.proven, "seconds": seconds}
        if peer:
            value, row["highs_seconds"] = timed(textbook, problem, centers)
            row["highs_above_percent"] = 100 * (value / optimum - 1)
        rows.append(row)
    return show(rows)


def pmedcap(folder: Path) -> None:
    """Osman and Christofides' instances at the default effort, each followed by HiGHS."""
    table = _compare(folder, "pmedcap", peer=True)
    reached, proven = (table["above_percent"] < 1e-6).sum(), table["proven"].sum()
    ours, theirs = table["seconds"].sum(), table["highs_seconds"].sum()
    print(f"{reached} of {len(table)} optima reached and {proven} proven, in {ours:.1f} s")
    print(f"HiGHS proved them in {theirs:.0f} s: {theirs / ours:.0f}×")


def sjc(folder: Path) -> None:
    """Lorena and Senne's instances at the default effort."""
    table = _compare(folder, "SJC", peer=False)
    above, seconds = table["above_percent"].max(), table["seconds"].max()
    print(f"At most {above:.3f}% above the optimum, in at most {seconds:.1f} s of the {LIMIT}")

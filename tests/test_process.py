"""Importing and calling the library leaves the rest of the process as it was."""

import subprocess
import sys

PROGRAM = """
import logging, multiprocessing, os, random, signal, sys, threading, warnings
import numba, numpy as np, pandas as pd, scipy.optimize, scipy.sparse, shapely

@numba.njit
def draw(seed):
    if seed:
        np.random.seed(seed)
    return np.random.random()

def state():
    return {
        "environment": dict(os.environ),
        "folder": os.getcwd(),
        "warnings": list(warnings.filters),
        "logging": list(logging.root.handlers),
        "interrupt": signal.getsignal(signal.SIGINT),
        "streams": (sys.stdout, sys.stdout.errors, sys.stderr),
        "threads": threading.active_count(),
        "start method": multiprocessing.get_start_method(allow_none=True),
        "numpy": (np.geterr(), np.get_printoptions(), np.random.get_state()[1].tolist()),
        "pandas": pd.describe_option("display", _print_desc=False),
        "random": random.getstate(),
    }

_, following = draw(5), draw(0)
draw(5)
before = state()

import locmodel as lm
toy = lm.read_region("tests/toy/region")
lm.rmln(lm.cost_problem(toy), 2, 10, progress=True)
lm.solve(lm.cost_problem(toy, lm.Parameters(center_minimum_t=1)), 2, "cheapest")
lm.solve_pooled(lm.co2_problem(toy), 2)
import locmodel.cli
locmodel.cli.main(["solve", "tests/toy/region", "--centers", "2"])

assert [name for name, value in state().items() if value != before[name]] == []
assert draw(0) == following, "Numba's generator was seeded"

@numba.experimental.jitclass([("x", numba.int64)])
class Theirs:
    def __init__(self, x):
        self.x = x

assert Theirs(3).x == 3
"""


def test_nothing_else_changes(pytestconfig):
    command = [sys.executable, "-c", PROGRAM]
    done = subprocess.run(command, cwd=pytestconfig.rootpath, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

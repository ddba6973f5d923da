"""`python -m locmodel.solvers`: compile every kernel now, so that no first answer waits."""

import numpy as np

from ..problem import Problem
from .multistart import rmln
from .rmln_plain import replay
from .solver import solve

points = np.random.default_rng(0).random(30)
km = abs(points[:, None] - points)
serve = km + np.random.default_rng(1).random(km.shape)
problem = Problem(serve, operating=0.1, distance=km)
rmln(problem, 3, 10), replay(problem, 3, 1)
solve(problem, 3, "nearest"), solve(problem, 3, "cheapest")
solve(Problem(serve, capacity=12), 3, effort=0)

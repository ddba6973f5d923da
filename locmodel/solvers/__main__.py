"""`python -m locmodel.solvers`: compile every kernel now, so that no first answer waits."""

import numpy as np
import pandas as pd

from ..models import cost_problem
from ..problem import Problem
from ..region import Region
from . import jit
from .exact import solve
from .pooled import solve_pooled
from .rmln import rmln

jit.plain_seconds = 0
points = np.random.default_rng(0).random(30)
km = abs(points[:, None] - points)
serve = km + np.random.default_rng(1).random(km.shape)
problem = Problem(serve, operating=0.1, distance=km)
solve(Problem(serve), 3)  # the lab needs these two first
rmln(problem, 3, 10)
solve(problem, 3, "nearest"), solve(problem, 3, "cheapest")
solve(Problem(serve, capacity=12), 3, effort=0)
solve(Problem(serve, operating=0.1, distance=km, minimum=3), 3, effort=0)
rmln(problem, 3, 10, neighbourhood="medians")

zones = pd.DataFrame({"id": list(map(str, range(30))), "name": "", "x_km": points, "y_km": 0.0})
region = Region(
    zones=zones,
    supplies=zones[:2].assign(y_km=1.0),
    commodities=pd.DataFrame({"id": ["k"], "transport_cost": 1.0, "delivery_cost": 1e4}),
    flows=pd.DataFrame(
        {"supply": ["0", "1"] * 15, "zone": zones["id"], "commodity": "k", "tons": 1.0}
    ),
)
solve_pooled(cost_problem(region), 3, effort=0.01)

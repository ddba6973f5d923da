"""Solve one p-median instance with a peer, and print its value and its seconds.

It runs in a process of its own, so that it can be stopped at the time limit.
"""

import sys
import time
from pathlib import Path

import numpy as np

from locmodel import read_instance

if __name__ == "__main__":
    peer, cost, centers = (
        sys.argv[1],
        np.array(read_instance(Path(sys.argv[2]))[0].serve),
        int(sys.argv[3]),
    )
    if peer == "pbp-pmedian":
        import pbp_pmedian

        began = time.perf_counter()
        value = pbp_pmedian.solve(cost.T, p=centers)[0]
    else:
        import pulp
        from spopt.locate import PMedian

        began = time.perf_counter()
        model = PMedian.from_cost_matrix(cost, np.ones(len(cost)), centers)
        value = model.solve(pulp.HiGHS(msg=False), results=False).problem.objective.value()
    print(value, time.perf_counter() - began)

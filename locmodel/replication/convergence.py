"""Where every start of a four-center search ends, under each reading of the ten nodes."""

from typing import Any

import numpy as np

from ..checks import Floats
from ..solution import Solution
from ..solvers.progress import in_order
from ..solvers.rmln import READINGS
from ..solvers.rmln import kernel as rmln_kernel
from ..solvers.rmln.multistart import Batch, run_starts
from .searches import from_rows, replays, to_rows
from .store import inputs_of
from .study import Study

CENTERS = 4
WITHIN = (0.2, 0.5, 1, 2.1, 4, 6, 10, 15, 20)  # percent above the optimum


def run(study: Study, reading: str, seed: int) -> tuple[Solution, Floats]:
    """CMP's search with its records, and the share of its starts that end WITHIN each distance."""
    problem, optimum = study.problem("cost"), study.optimum("cost", CENTERS).value
    limits = optimum * (1 + np.array(WITHIN) / 100)

    def search() -> dict[str, Any]:
        tables = rmln_kernel.prepare(problem, *problem.choices(CENTERS, (), ()), reading)
        everything = Batch(CENTERS, seed, range(1, study.starts + 1), limits.tolist())
        records, counts = run_starts(tables, everything, workers=1, progress=False)
        return {"records": to_rows(records), "counts": counts.tolist()}

    def holds(saved: dict[str, Any]) -> bool:
        return replays(problem, saved["records"][-1], seed, reading)

    fingerprint = inputs_of(problem, rmln_kernel.VERSION, seed=seed, starts=study.starts)
    fingerprint["limits"] = [f"{limit:.8g}" for limit in limits]
    name = f"all/convergence/{reading}_seed_{seed}"
    saved = study.store.get(name, fingerprint, search, holds, may_differ=True)
    return from_rows(problem, saved["records"]), np.array(saved["counts"]) / study.starts


def saved_runs(study: Study) -> dict[tuple[str, int], tuple[Solution, Floats]]:
    """What `run` returns, for each reading of the ten nodes and each seed."""
    keys = [(reading, seed) for reading in READINGS for seed in study.seeds]
    study.optimum("cost", CENTERS)  # before the threads start
    results = in_order(run, [(study, reading, seed) for reading, seed in keys])
    return dict(zip(keys, results, strict=True))

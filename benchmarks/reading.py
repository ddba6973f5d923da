"""Reading a large matrix into a `Problem`, against the last release, each in a process of its own."""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import pandas as pd
from timing import ROOT, peak_mb, show, unpack_release

RELEASE, ZONES, TURNS = "823efa3", 3000, 2


def write_region(folder: Path, count: int) -> None:
    """zones.csv, and a matrix each of one-way roads in km.csv and of flows in od.csv."""
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 300, (count, 2)).round(2)
    ids = [f"Z{n}" for n in range(count)]
    zones = pd.DataFrame({"id": ids, "x_km": points[:, 0], "y_km": points[:, 1]})
    zones.to_csv(folder / "places.csv", index=False)
    zones.assign(demand=rng.integers(1, 99, count)).to_csv(folder / "zones.csv", index=False)

    def roads(row: int) -> list[float]:
        lines = np.hypot(*(points - points[row]).T)
        return (lines * rng.uniform(1.1, 1.5, count)).round(1).tolist()

    def flows(row: int) -> list[int]:
        return rng.integers(0, 99, count).tolist()

    _write_matrix(folder / "km.csv", ids, roads)
    _write_matrix(folder / "od.csv", ids, flows)


def _write_matrix(path: Path, ids: list[str], cells_of: Callable[[int], list[Any]]) -> None:
    with path.open("w") as file:
        print("origin", *ids, sep=",", file=file)
        for row, key in enumerate(ids):
            print(key, ",".join(map(str, cells_of(row))), sep=",", file=file)


def _measure(work: str) -> dict[str, float]:
    """Do one piece of work in this process, on the files of the present folder."""
    from locmodel import cost_problem, read_region

    works: dict[str, Callable[[], Any]] = {
        "distances": lambda: cost_problem(read_region("zones.csv", distances="km.csv")),
        "flows": lambda: cost_problem(
            read_region("places.csv", supplies="places.csv", flows="od.csv")
        ),
        "pandas distances": lambda: pd.read_csv("km.csv", index_col=0),
        "pandas flows": lambda: pd.read_csv("od.csv", index_col=0),
    }
    began, cpu_began = time.perf_counter(), time.process_time()
    with warnings.catch_warnings(action="ignore"):
        works[work]()
    seconds, cpu_seconds = time.perf_counter() - began, time.process_time() - cpu_began
    return {"s": seconds, "cpu_s": cpu_seconds, "mb": peak_mb()}


def _apart(library: Path, work: str, folder: Path) -> dict[str, float]:
    environment = os.environ | {"PYTHONPATH": str(library)}
    command = [sys.executable, str(Path(__file__).resolve()), work]
    return json.loads(subprocess.check_output(command, cwd=folder, env=environment))


def reading() -> None:
    """3,000 zones and a matrix, read into a Problem. pandas.read_csv only parses the same file."""
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        release = unpack_release(RELEASE, folder)
        write_region(folder, ZONES)
        for work in ("distances", "flows"):
            runs = {
                RELEASE: (release, work),
                "now": (ROOT, work),
                "pandas.read_csv": (ROOT, f"pandas {work}"),
            }
            # In turns, so that a slow moment falls on all alike.
            turns = [{who: _apart(*run, folder) for who, run in runs.items()} for _ in range(TURNS)]
            for who in runs:
                usual = {key: median(turn[who][key] for turn in turns) for key in turns[0][who]}
                if who == RELEASE:
                    before = usual
                shares = {f"{key}_share": usual[key] / before[key] for key in usual}
                rows.append({"matrix": work, "reader": who, **usual, **shares})
    show(rows)


if __name__ == "__main__":
    print(json.dumps(_measure(sys.argv[1])))

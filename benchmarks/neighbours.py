"""RMLN's time for a start, by the number of nodes that a move tries, against the last release."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import ROOT, show, unpack_release

RELEASE = "823efa3"  # whose kernel tries exactly ten
CENTERS = (2, 4, 10, 20)
TIMER = f"""
import json, sys, time
import locmodel as lm

cmp, options, starts = lm.cost_problem(lm.load_tokyo()), json.loads(sys.argv[1]), 100_000
lm.rmln(cmp, 2, 1)
for centers in {CENTERS}:
    began = time.perf_counter()
    lm.rmln(cmp, centers, starts, workers=1, **options)
    print((time.perf_counter() - began) * 1e6 / starts)
"""


def _microseconds(library: Path, **options: int) -> list[float]:
    """For one start with each of CENTERS, by the library in this folder."""
    command = [sys.executable, "-c", TIMER, json.dumps(options)]
    quiet = os.environ | {"LOCMODEL_QUIET": "1"}
    printed = subprocess.check_output(command, cwd=library, env=quiet, text=True)
    return [float(line) for line in printed.split()]


def neighbours() -> None:
    """A start with 10, 30 and all 283 nodes, as a multiple of the release's time with ten."""
    with tempfile.TemporaryDirectory() as folder:
        release = unpack_release(RELEASE, Path(folder))
        turns = []
        for _ in range(6):
            ours = [_microseconds(ROOT, neighbours=nodes) for nodes in (10, 30, 283)]
            turns.append([_microseconds(release), *ours])

    released, *ours = np.min(turns, axis=0)  # a busy moment can only add time
    rows = []
    for nodes, times in zip((10, 30, 283), ours, strict=True):
        ratios = {f"{u} centers": ratio for u, ratio in zip(CENTERS, times / released, strict=True)}
        rows.append({"nodes": nodes, **ratios})
    show(rows)

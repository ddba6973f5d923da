"""The wait for a first answer: whole processes, in turns against the last release."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from timing import ROOT, show, timed, unpack_release

RELEASE, TURNS = "7beb978", 5
RMLN = "import locmodel as lm; lm.rmln(lm.cost_problem(lm.load_tokyo('all')), 4, 2000)"
SOLVE = ["-m", "locmodel", "solve", "k", "--centers", "1-6"]
# Python's arguments, and whether Numba's cache is empty.
COMMANDS = {
    "locmodel --help": (["-m", "locmodel", "--help"], False),
    "solve the template, empty cache": (SOLVE, True),
    "solve the template, warm cache": (SOLVE, False),
    "2,000 starts of rmln, empty cache": (["-c", RMLN], True),
    "2,000 starts of rmln, warm cache": (["-c", RMLN], False),
}


def startup() -> None:
    """Seconds from launch to the answer, against the last release, which comes from git's history."""
    with tempfile.TemporaryDirectory() as folder:
        release = unpack_release(RELEASE, Path(folder))

        def seconds(library: Path, arguments: list[str], cold: bool = False) -> float:
            environment = os.environ | {"PYTHONPATH": str(library)}
            if cold:
                environment["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(dir=folder)
            options = {"cwd": folder, "env": environment, "check": True, "capture_output": True}
            return timed(subprocess.run, [sys.executable, *arguments], **options)[1]

        seconds(release, ["-m", "locmodel", "template", "k"])
        for library in release, ROOT:
            seconds(library, ["-m", "locmodel.solvers"])
        rows = []
        for name, command in COMMANDS.items():
            turns = [(seconds(release, *command), seconds(ROOT, *command)) for _ in range(TURNS)]
            before, now = map(median, zip(*turns, strict=True))
            rows.append({"command": name, "release_s": before, "now_s": now, "share": now / before})
    show(rows)

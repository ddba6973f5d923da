"""What the parts of the benchmark share."""

import io
import resource
import subprocess
import sys
import tarfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import pandas as pd

ROOT = Path(__file__).resolve().parent.parent
LIMIT = 60  # seconds for one instance


def timed(call: Callable[..., Any], *args: Any, **options: Any) -> tuple[Any, float]:
    began = time.perf_counter()
    return call(*args, **options), time.perf_counter() - began


def peak_mb() -> float:
    """Of this whole process, so far."""
    if sys.platform == "linux":  # where ru_maxrss starts from the parent's peak
        status = Path("/proc/self/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def apart(function: Callable[..., Any], *arguments: Any) -> list[Any]:
    """As `map`, with a new process for each call, so that each has its own peak of memory."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        return list(pool.map(function, *arguments))


def unpack_release(commit: str, folder: Path) -> Path:
    """A release's library and data from git's history, in a new folder within this one."""
    archive = subprocess.check_output(["git", "archive", commit, "locmodel", "data"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / commit, filter="data")
    return folder / commit


def show(rows: list[dict[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    print(table.to_string(index=False, float_format="{:.4g}".format, na_rep="-"))
    return table

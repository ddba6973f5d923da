"""Run each release's notebooks, with that release's own data folder, on today's library.

A user's copy of a notebook is a program. The releases are read from git's history. To check only
some of them, give their commits.
"""

import io
import subprocess
import sys
import tarfile
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from locmodel.cli.runner import run_notebook

ROOT = Path(__file__).parent.parent
# Each release, and the number of its notebooks.
RELEASES = {"64226fa": 10, "21ba16e": 14, "7beb978": 16, "823efa3": 16}


def git(*arguments):
    return subprocess.check_output(["git", *arguments], cwd=ROOT)


def notebooks(commit):
    """The size, the commit and the path of each of a release's notebooks."""
    rows = [row.split() for row in git("ls-tree", "-rl", commit, "notebooks").decode().splitlines()]
    assert len(rows) == RELEASES[commit]
    return [(int(size), commit, name) for *_, size, name in rows]


def failure(job):
    """What went wrong, if anything. Each notebook has a folder of its own, so any order will do."""
    _, commit, name = job
    began = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(git("archive", commit, "notebooks", "data"))) as files:
            files.extractall(folder, filter="data")
        path = Path(folder, name)
        try:
            run_notebook(path, path, {})
        except ValueError as error:
            return f"{commit}: {error}"
        if "Not reusing" in path.read_text("utf-8"):
            return f"{commit}: {path.name} could not reuse a saved result"
    print(f"{commit} {path.name} ran in {time.monotonic() - began:.0f} s", flush=True)
    return None


if __name__ == "__main__":
    jobs = [job for commit in sys.argv[1:] or RELEASES for job in notebooks(commit)]
    with ProcessPoolExecutor() as pool:  # the largest first, so that the cores finish together
        errors = list(filter(None, pool.map(failure, sorted(jobs, reverse=True))))
    sys.exit("\n\n".join(errors) or 0)

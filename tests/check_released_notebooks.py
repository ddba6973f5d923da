"""Run each release's notebooks, with that release's own data folder, on today's library.

A user's copy of a notebook is a program. The releases are read from git's history.
"""

import io
import subprocess
import sys
import tarfile
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from locmodel.cli.runner import run_notebook

ROOT = Path(__file__).parent.parent
RELEASES = {"64226fa": 10, "21ba16e": 14}  # and the number of notebooks in each


def failures(commit):
    archive = subprocess.check_output(["git", "archive", commit, "notebooks", "data"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        notebooks, found = sorted(Path(folder).glob("notebooks/*.ipynb")), []
        assert len(notebooks) == RELEASES[commit]
        for path in notebooks:
            try:
                run_notebook(path, path, {})
                if "Not reusing" in path.read_text("utf-8"):
                    raise ValueError(f"{path.name} could not reuse a saved result")
                print(f"{commit} {path.name} ran", flush=True)
            except ValueError as error:
                found.append(f"{commit}: {error}")
    return found


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        errors = [error for each in pool.map(failures, RELEASES) for error in each]
    sys.exit("\n\n".join(errors) or 0)

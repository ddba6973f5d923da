"""`locmodel lab`: copy the notebooks out if they are not there, and open them in JupyterLab."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..files.disk import write_file
from ..home import HOME
from ..replication.gallery import REGION_NOTEBOOK
from ..replication.study import is_study
from . import runner
from .tidying import keep_any_python

FIRST_NOTEBOOK = "notebooks/01_tokyo_data.ipynb"
PART_ONE = "09_heuristics_lab.ipynb"
# Left to itself, JupyterLab opens a Markdown file as source. A user's own setting still wins.
MARKDOWN_AS_PAGES = {
    "@jupyterlab/docmanager-extension:plugin": {"defaultViewers": {"markdown": "Markdown Preview"}}
}


def lab_flags(add: Any) -> None:
    where = "where your work is kept (default: the folder here that holds the lab, or else locmodel-lab)"
    add("folder", type=Path, nargs="?", metavar="DIR", help=where)
    add("--port", type=int, help="as for JupyterLab")
    for flag in ("--no-browser", "--allow-root"):
        add(flag, action="append_const", const=flag, dest="flags", help="as for JupyterLab")


def default_folder() -> Path:
    """This folder if it holds notebooks of ours, or a handout just below it, or else a new one."""
    here = Path()
    is_handout = any(here.glob("09_*.ipynb"))
    is_project = (here / "notebooks" / PART_ONE).exists()
    if is_handout or is_project or is_study(here):
        return here

    just_unzipped = sorted(here.glob(f"*/{PART_ONE}"))
    if just_unzipped:
        return just_unzipped[0].parent
    return Path("locmodel-lab")


def _start_of_series(folder: Path) -> str:
    """The README if it is ours, which lists the series, or else the first notebook."""
    readme = folder / "README.md"
    if readme.is_file() and FIRST_NOTEBOOK.encode() in readme.read_bytes():
        return readme.name
    return FIRST_NOTEBOOK


def prepare(folder: Path) -> str:
    """Make `folder` ready, and return the file within it that JupyterLab should open."""
    if folder.is_file():
        raise ValueError(f"{folder} is a file: give the folder that holds it")

    if is_study(folder):  # Tokyo's notebooks and data do not belong among its results
        name = f"notebooks/{REGION_NOTEBOOK}"
        return name if (folder / name).exists() else ""

    # A folder of notebooks needs nothing more. In a handout, the series would bring the solutions.
    first = Path(FIRST_NOTEBOOK).name
    for pattern in (first, "09_*.ipynb", REGION_NOTEBOOK):
        found = sorted(folder.glob(pattern))
        if found:
            return found[0].name

    if folder != HOME.resolve():
        runner.copy_project(folder, overwrite=False)
    return _start_of_series(folder)


@contextmanager
def _compiling_solvers() -> Iterator[None]:
    """Compile in the background. If that fails, the notebook tries again and shows the error."""
    command = [sys.executable, "-P", "-m", "locmodel.solvers"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as compiler:
        try:
            yield
        finally:
            compiler.terminate()


@contextmanager
def _jupyter_environment() -> Iterator[None]:
    """Give JupyterLab our defaults for as long as it runs, and write nothing in the user's own."""
    from unittest.mock import patch

    with tempfile.TemporaryDirectory() as config, patch.dict(os.environ):
        overrides = Path(config, "labconfig", "default_setting_overrides.json")
        write_file(overrides, json.dumps(MARKDOWN_AS_PAGES))
        folders = [os.environ.get("JUPYTER_CONFIG_PATH"), config]
        os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, folders))

        os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")  # the kernel must be this Python
        yield


def lab(args: argparse.Namespace) -> None:
    """Open the series, or the lab or study that DIR holds, in JupyterLab. No file is overwritten."""
    runner.require_tools("jupyterlab")
    from jupyterlab.labapp import LabApp

    folder = (args.folder or default_folder()).resolve()
    start = prepare(folder)
    flags = [f"--LabApp.default_url=/lab/tree/{start}", f"--ServerApp.root_dir={folder}"]
    if args.port is not None:
        flags.append(f"--port={args.port}")
    flags += args.flags or []

    print(f"Your work is kept in {folder}. To stop JupyterLab, press Ctrl-C twice.", flush=True)
    with _compiling_solvers(), _jupyter_environment():
        server = LabApp.initialize_server(flags)
        server.contents_manager.register_pre_save_hook(keep_any_python)
        server.start()

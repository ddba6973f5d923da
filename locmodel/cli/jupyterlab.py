"""`locmodel lab`: copy the notebooks out if they are not there, and open them in JupyterLab."""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from ..home import HOME
from ..replication.gallery import REGION_NOTEBOOK
from ..replication.study import is_study
from . import runner

PART_ONE = "09_heuristics_lab.ipynb"


def lab_flags(add: Any) -> None:
    where = "where your work is kept (default: the folder here that holds the lab, or else locmodel-lab)"
    add("folder", type=Path, nargs="?", metavar="DIR", help=where)
    add("--port", type=int, help="as for JupyterLab")
    for flag in ("--no-browser", "--allow-root"):
        add(flag, action="append_const", const=flag, dest="flags", help="as for JupyterLab")


def default_folder() -> Path:
    is_here = any(Path().glob("09_*.ipynb")) or Path("notebooks", PART_ONE).exists()
    handed_out = [path.parent for path in sorted(Path().glob(f"*/{PART_ONE}"))]  # just unzipped
    return Path() if is_here or is_study(Path()) else next(iter(handed_out), Path("locmodel-lab"))


def prepare(folder: Path) -> str:
    """Make `folder` ready, and return the notebook within it that JupyterLab should open."""
    if folder.is_file():
        raise ValueError(f"{folder} is a file: give the folder that holds it")
    if is_study(folder):  # Tokyo's notebooks and data do not belong among its results
        name = f"notebooks/{REGION_NOTEBOOK}"
        return name if (folder / name).exists() else ""
    # A folder of notebooks needs nothing more. In a handout, the series would bring the solutions.
    if here := sorted([*folder.glob("09_*.ipynb"), *folder.glob(REGION_NOTEBOOK)]):
        return here[0].name
    if folder != HOME.resolve():
        runner.copy_project(folder, overwrite=False)
    return f"notebooks/{PART_ONE}"


def lab(args: argparse.Namespace) -> None:
    """Open the lab, or the study that DIR holds, in JupyterLab. No file is overwritten."""
    runner.require_tools("jupyterlab")
    from unittest.mock import patch

    from jupyterlab.labapp import LabApp

    folder = (args.folder or default_folder()).resolve()
    flags = [f"--LabApp.default_url=/lab/tree/{prepare(folder)}", f"--ServerApp.root_dir={folder}"]
    if args.port is not None:
        flags.append(f"--port={args.port}")
    print(f"Your work is kept in {folder}. To stop JupyterLab, press Ctrl-C twice.", flush=True)
    # If compiling fails here, the notebook tries again and shows the error.
    command = [sys.executable, "-P", "-m", "locmodel.solvers"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as compiler, patch.dict(os.environ):
        os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")  # the kernel must be this Python
        try:
            LabApp.launch_instance(flags + (args.flags or []))
        finally:
            compiler.terminate()

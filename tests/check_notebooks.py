"""Run nbval on a copy of the project, so that a test run changes no committed file."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from locmodel.cli.runner import copy_project

with tempfile.TemporaryDirectory() as folder:
    copy_project(Path(folder))
    options = "-q --nbval-lax --nbval-current-env -n auto --dist loadscope"  # a notebook to a core
    command = [sys.executable, "-m", "pytest", *options.split(), "notebooks"]
    sys.exit(subprocess.call(command, cwd=folder, env=os.environ | {"LOCMODEL_QUIET": "1"}))

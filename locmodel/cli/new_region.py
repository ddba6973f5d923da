"""`locmodel template`."""

import argparse
import re
from pathlib import Path
from typing import Any

from ..files.disk import refuse_overwrite, set_aside, write_together
from ..files.opening.folders import files_read_beside
from ..files.template import TEMPLATE, region_files
from ..tokyo.build import FITS, load_tokyo


def template_flags(add: Any) -> None:
    add("folder", type=Path, nargs="?", default=Path("my-region"), metavar="DIR")
    add(
        "--fit",
        choices=list(FITS),
        help="write one of our Tokyos, and not the small example; all is the Tokyo of the figures",
    )


def template(args: argparse.Namespace) -> None:
    """Write a region as a folder to edit: a small example, or with --fit one of our Tokyos."""
    files = region_files(load_tokyo(args.fit)) if args.fit else TEMPLATE
    strays = files_read_beside(args.folder, files)
    refuse_overwrite(strays, args.force, "It would be read as part of the new region.")
    write_together(args.folder, files, args.force)
    set_aside(args.folder, strays)

    folder = _as_one_argument(args.folder)
    command = f"reproduce --region {folder}" if args.fit else f"solve {folder} --centers 1-5"
    print(f"Wrote {args.folder}. Edit it, then run: locmodel {command}")


def _as_one_argument(path: Path) -> str:
    """Double quotes keep a path with spaces whole in every shell, and single ones do not in cmd."""
    is_plain = re.fullmatch(r"[\w./\\:-]+", str(path))
    return str(path) if is_plain else f'"{path}"'

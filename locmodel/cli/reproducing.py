"""`locmodel reproduce` and `locmodel template`."""

import argparse
from pathlib import Path
from typing import Any

from ..files.disk import write_file
from ..files.template import TEMPLATE
from ..replication.study import SEED, STARTS, output_folder
from . import runner
from .solving import refuse_overwrite


def reproduce_flags(add: Any) -> None:
    add(
        "--out",
        type=Path,
        default=Path("locmodel-reproduction"),
        metavar="DIR",
        help="default: %(default)s",
    )
    add("--in-place", action="store_true", help="run the notebooks that DIR already holds")
    add("--starts", type=int, default=STARTS, help="for each size and model (default: %(default)s)")
    add("--seed", type=int, default=SEED, help="default: %(default)s")
    add("--only", default="", metavar="NN", help="just this notebook, such as 04")


def template_flags(add: Any) -> None:
    add("folder", type=Path, nargs="?", default=Path("my-region"), metavar="DIR")


def reproduce(args: argparse.Namespace) -> None:
    """Copy out the notebooks and run them, to rebuild every figure and table."""
    runner.require_tools()
    output_folder(args.out, args.starts, args.seed)  # refuse bad numbers before copying
    if not args.in_place:
        parts = [args.out / part for part in ("notebooks", "data", "figures", "runs")]
        try:
            refuse_overwrite(parts, args.force)
        except ValueError as error:
            raise ValueError(
                f"{error} To run the notebooks that are there, add --in-place."
            ) from None
        runner.copy_project(args.out)
    out = runner.reproduce(args.out, args.starts, args.seed, args.only)
    print(f"The figures and tables are in {out / 'figures'}")


def template(args: argparse.Namespace) -> None:
    """Write a small region to edit."""
    refuse_overwrite([args.folder / name for name in TEMPLATE], args.force)
    for name, text in TEMPLATE.items():
        write_file(args.folder / name, text)
    print(f"Wrote {args.folder}. Edit it, then run: locmodel solve {args.folder} --centers 1-5")

"""The `locmodel` command."""

import argparse
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .. import __version__
from ..files.disk import write_file
from ..files.headers import UNITS
from ..files.template import TEMPLATE
from ..replication.study import SEED, STARTS, output_folder
from ..solvers.swap import RULES
from . import runner
from .solving import FITS, OBJECTIVES, refuse_overwrite, solve


def sizes(text: str) -> list[int]:
    found: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"(\d{1,5})(?:(?:-|–|:|\.\.)(\d{1,5}))?", part.strip())
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise argparse.ArgumentTypeError(
                f"{text!r} is not a number, a range (1-8) or a list (2,4)"
            )
        found += range(int(match[1]), int(match[2] or match[1]) + 1)
    return sorted(set(found))


def role(text: str) -> tuple[str, str]:
    name, _, header = text.partition("=")
    if not name.strip() or not header.strip():
        raise argparse.ArgumentTypeError(f"{text!r} is not ROLE=HEADER, such as demand=POP")
    return name.strip(), header


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        "locmodel", description="How many distribution centers, and where?"
    )
    top.add_argument("--version", action="version", version=f"locmodel {__version__}")
    commands = top.add_subparsers(required=True, metavar="COMMAND")

    def command(run: Any) -> Any:
        own = commands.add_parser(run.__name__, help=run.__doc__, description=run.__doc__)
        own.set_defaults(run=run)
        own.add_argument("--force", action="store_true", help="overwrite existing files")
        return own.add_argument

    _solve_flags(command(solve))

    add = command(reproduce)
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

    command(template)("folder", type=Path, nargs="?", default=Path("my-region"), metavar="DIR")
    return top


def _solve_flags(add: Any) -> None:
    add("region", nargs="?", metavar="REGION", help="a folder, workbook or table (default: Tokyo)")
    add("--centers", type=sizes, required=True, metavar="N", help="such as 4, 1-8 or 2,4,6")
    add(
        "--objective",
        choices=list(OBJECTIVES),
        default="cost",
        help="what to minimise (default: cost); distance is the plain p-median",
    )
    add(
        "--method", choices=["solve", "rmln"], default="solve", help="ours (default) or the paper's"
    )
    add("--assign", choices=RULES, default="nearest", help="where a zone goes (default: nearest)")
    places: Any = {"action": "append", "default": [], "metavar": "ZONE"}
    add("--fixed", help="an id or name that must open; repeat it for several", **places)
    add("--forbidden", help="an id or name that must not open", **places)
    add("--capacity", type=float, metavar="T", help="the most t/day that a center may handle")
    add("--minimum", type=float, metavar="T", help="the least t/day for a center in use")
    add("--seed", type=int, default=1, help="default: 1")
    add("--starts", type=int, help="for rmln (default: 100000)")
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="for solve: seek a proof this long a size",
    )
    add(
        "--fit",
        choices=list(FITS),
        help="Tokyo's demand: fitted to all the paper's claims, to seven (blind, the default), or to none",
    )
    add("--roads", action="store_true", help="Tokyo by road, not in straight lines")
    add("--sites", metavar="FILE", help="the candidate sites, if they are not the zones")
    add("--distances", metavar="FILE", help="a long table or a wide matrix")
    add("--distance-unit", metavar="UNIT", help=f"of distances, or of x and y: {', '.join(UNITS)}")
    add(
        "--column",
        type=role,
        action="append",
        metavar="ROLE=HEADER",
        help="which header is which column, such as demand=POP; repeat it for several",
    )
    add("--encoding", help="of CSV files, such as cp932; only if an error asks for it")
    add("--decimal", choices=[".", ","], metavar="MARK", help=". or , likewise")
    add("--json", action="store_true", help="print JSON")
    add("--out", type=Path, metavar="DIR", help="write the assignment, map and curves here")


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


def main(argv: Sequence[str] | None = None) -> int:
    args = parser().parse_args(argv)
    if hasattr(sys.stdout, "reconfigure"):  # a console may lack the letters of a place's name
        sys.stdout.reconfigure(errors="backslashreplace")
    args.warnings = []  # for the JSON

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in args.warnings:
            args.warnings.append(str(message))
            print(f"warning: {message}", file=sys.stderr)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = show
            args.run(args)
    except (ValueError, OSError, MemoryError) as error:
        print(f"locmodel: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("locmodel: interrupted", file=sys.stderr)
        return 130
    return 0

"""The `locmodel` command."""

import argparse
import json
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .. import __version__
from ..files.disk import write_file
from ..files.export import plan_csv, plan_geojson, plan_record, to_csv
from ..files.reader import read_region
from ..files.template import TEMPLATE
from ..models import MODELS
from ..replication.study import SEED, STARTS, output_folder
from ..solution import Solution
from ..solvers.sizes import plans_for, tabulate
from ..solvers.swap import RULES
from ..tokyo.build import load_tokyo
from . import runner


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

    add = command(solve)
    add("region", nargs="?", metavar="REGION", help="a folder, workbook or table (default: Tokyo)")
    add("--centers", type=sizes, required=True, metavar="N", help="such as 4, 1-8 or 2,4,6")
    add(
        "--objective", choices=list(MODELS), default="cost", help="what to minimise (default: cost)"
    )
    add(
        "--method", choices=["solve", "rmln"], default="solve", help="ours (default) or the paper's"
    )
    add("--assign", choices=RULES, default="nearest", help="where a zone goes (default: nearest)")
    places: Any = {"action": "append", "default": [], "metavar": "ZONE"}
    add("--fixed", help="an id or name that must open; repeat it for several", **places)
    add("--forbidden", help="an id or name that must not open", **places)
    add("--seed", type=int, default=1, help="default: 1")
    add("--starts", type=int, help="for rmln (default: 100000)")
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="for solve: seek a proof this long a size",
    )
    add("--encoding", help="of CSV files, such as cp932; only if an error asks for it")
    add("--decimal", choices=[".", ","], metavar="MARK", help=". or , likewise")
    add("--json", action="store_true", help="print JSON")
    add("--out", type=Path, metavar="DIR", help="write the assignment, map and curves here")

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


def _refuse_overwrite(paths: Sequence[Path], force: bool) -> None:
    if not force and (present := [path for path in paths if path.exists()]):
        raise ValueError(f"{present[0]} exists already. Choose another folder, or add --force.")


def solve(args: argparse.Namespace) -> None:
    """Find the best plan for a region."""
    options = {name: getattr(args, name) for name in ("assign", "seed", "fixed", "forbidden")}
    for name, method in {"starts": "rmln", "time_limit": "solve"}.items():
        if getattr(args, name) is not None:
            if args.method != method:
                raise ValueError(f"--{name.replace('_', '-')} goes with --method {method}")
            options[name] = getattr(args, name)
    if args.out:
        _refuse_overwrite([args.out / name for name in OUTPUTS], args.force)
    if args.region is None:
        region = load_tokyo()
    else:
        region = read_region(args.region, encoding=args.encoding, decimal=args.decimal)
        for note in region.notes:
            print(f"note: {note}", file=sys.stderr)
    plans = plans_for(MODELS[args.objective](region), args.centers, args.method, **options)
    least = min(plan.value for plan in plans)
    best = next(plan for plan in plans if plan.value <= least * (1 + 1e-9))
    if args.json:
        record = {"format_version": 1, "objective": args.objective, "method": args.method}
        record |= plan_record(best) | {"notes": list(filter(None, [region.caveat, *region.notes]))}
        print(json.dumps(record | {"plans": [plan_record(plan) for plan in plans]}, indent=1))
    else:
        if len(plans) > 1:
            table = tabulate(plans)[["centers", "total_yen", "co2_t"]]
            formats: Any = {"total_yen": "{:,.0f}".format, "co2_t": "{:,.2f}".format}
            print(table.to_string(index=False, formatters=formats), "\n\nThe best of these:")
        print(best)
    if args.out:
        for name, content in zip(OUTPUTS, _outputs(best, plans, args.objective), strict=True):
            write_file(args.out / name, content)
        print(f"Wrote {', '.join(OUTPUTS)} to {args.out}", file=sys.stderr)


OUTPUTS = ("assignment.csv", "assignment.geojson", "map.png", "curves.csv", "curves.png")


def _outputs(best: Solution, plans: list[Solution], objective: str) -> list[str | bytes]:
    from ..plots.charts import plot_sweep
    from ..plots.maps import plot_map

    table = tabulate(plans)
    curves = plot_sweep(table, objective, best.freight.region.caveat)
    rows = to_csv(table.drop(columns="sites")).encode("utf-8-sig")
    return [plan_csv(best), plan_geojson(best), plot_map(best).render(), rows, curves.render()]


def reproduce(args: argparse.Namespace) -> None:
    """Copy out the notebooks and run them, to rebuild every figure and table."""
    runner.require_tools()
    output_folder(args.out, args.starts, args.seed)  # refuse bad numbers before copying
    if not args.in_place:
        parts = [args.out / part for part in ("notebooks", "data", "figures", "runs")]
        try:
            _refuse_overwrite(parts, args.force)
        except ValueError as error:
            raise ValueError(
                f"{error} To run the notebooks that are there, add --in-place."
            ) from None
        runner.copy_project(args.out)
    out = runner.reproduce(args.out, args.starts, args.seed, args.only)
    print(f"The figures and tables are in {out / 'figures'}")


def template(args: argparse.Namespace) -> None:
    """Write a small region to edit."""
    _refuse_overwrite([args.folder / name for name in TEMPLATE], args.force)
    for name, text in TEMPLATE.items():
        write_file(args.folder / name, text)
    print(f"Wrote {args.folder}. Edit it, then run: locmodel solve {args.folder} --centers 1-5")


def main(argv: Sequence[str] | None = None) -> int:
    args = parser().parse_args(argv)
    if hasattr(sys.stdout, "reconfigure"):  # a console may lack the letters of a place's name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(
                f"note: {message}", file=sys.stderr
            )
            args.run(args)
    except (ValueError, OSError, MemoryError) as error:
        print(f"locmodel: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("locmodel: interrupted", file=sys.stderr)
        return 130
    return 0

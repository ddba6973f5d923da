"""`locmodel solve`: from flags to a region, its plans, and what is printed and written."""

import argparse
import json
import re
import sys
import warnings
from pathlib import Path
from typing import Any

from ..checks import counted, number, warn
from ..files import read_region
from ..files.disk import refuse_overwrite, write_together
from ..files.export import plan_csv, plan_geojson, plan_record, to_csv
from ..files.vocabulary import DAYS_IN, UNITS
from ..models import MODELS, distance_problem
from ..parameters import Parameters, parameter_changes, require_parameter
from ..problem import Problem
from ..region import Note, Region, listed
from ..solution import Solution
from ..solvers.exact import RULES
from ..solvers.sizes import plans_for, tabulate
from ..tokyo.build import FITS, load_tokyo

OBJECTIVES: dict[str, Any] = MODELS | {"distance": distance_problem}
OUTPUTS = ("assignment.csv", "assignment.geojson", "map.png", "curves.csv", "curves.png")
TABLE_OPTIONS = ("sites", "distances", "supplies", "flows")  # the options that name a file
TEXT_OPTIONS = ("encoding", "decimal")
READ_OPTIONS = (*TABLE_OPTIONS, "distance_unit", "per", "rows", "blank_demand", *TEXT_OPTIONS)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def sizes(text: str) -> list[range]:
    """Ranges, and not lists, so that a huge one can be refused without being written out."""
    found = []
    for part in text.split(","):
        match = re.fullmatch(r"(\d+)(?:(?:-|–|:|\.\.)(\d+))?", part.strip())
        if match:
            found.append(range(int(match[1]), int(match[2] or match[1]) + 1))
        if not match or not found[-1]:
            raise argparse.ArgumentTypeError(
                f"{text!r} is not a number, a range (1-8) or a list (2,4)"
            )
    return found


def role(text: str) -> tuple[str, str]:
    name, _, header = text.partition("=")
    if not name.strip() or not header.strip():
        raise argparse.ArgumentTypeError(f"{text!r} is not ROLE=HEADER, such as demand=POP")
    return name.strip(), header


def solve_flags(add: Any) -> None:
    add("region", nargs="?", metavar="REGION", help="a folder, workbook or table (default: Tokyo)")
    add(
        "--centers",
        type=sizes,
        action="append",
        required=True,
        metavar="N",
        help="such as 4, 1-8 or 2,4,6",
    )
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
    region_flags(add)
    set_flag(add)
    add("--json", action="store_true", help="print JSON")
    add("--out", type=Path, metavar="DIR", help="write the assignment, map and curves here")


def region_flags(add: Any) -> None:
    """The flags that say how to read a region."""
    add("--sites", metavar="FILE", help="the candidate sites, if they are not the zones")
    add("--distances", metavar="FILE", help="a long table or a wide matrix")
    add("--supplies", metavar="FILE", help="the supply points, where freight comes from")
    add("--flows", metavar="FILE", help="the tonnes from each supply point to each zone")
    add(
        "--per", choices=list(DAYS_IN), help="the period of the demand and the flows (default: day)"
    )
    add(
        "--rows",
        choices=["zones", "sites"],
        help="what the rows of the distances are, or else of a matrix of flows, whose origins count as sites",
    )
    add(
        "--blank-demand", type=float, metavar="T", help="the number that an empty demand stands for"
    )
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


def set_flag(add: Any) -> None:
    """`--set`, which `parameters_of` reads."""
    add(
        "--set",
        type=setting,
        action="append",
        metavar="NAME=VALUE",
        help="any field of Parameters, such as floor_price=0.3; repeat it for several",
    )


def setting(text: str) -> tuple[str, float | str]:
    name, _, value = (part.strip() for part in text.partition("="))
    name = name.replace("-", "_")
    try:
        require_parameter(name)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if name == "land_curve":
        return name, value
    try:
        return name, float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not {name}=NUMBER") from None


def parameters_of(args: argparse.Namespace) -> Parameters:
    """The paper's Table 1, changed by `--set`, and by `--capacity` and `--minimum` if given."""
    pairs = list(args.set or ())
    for limit in ("capacity", "minimum"):
        if (tons := getattr(args, limit, None)) is not None:
            pairs.append((f"center_{limit}_t", number(_flag(limit), tons)))
    values: dict[str, Any] = {}
    for name, value in pairs:
        if values.setdefault(name, value) != value:
            raise ValueError(f"{name} is set twice, to {values[name]} and to {value}. Keep one")
    return Parameters(**values)


def solve(args: argparse.Namespace) -> None:
    """Find the best plan for a region."""
    options = _solver_options(args)
    parameters = parameters_of(args)
    if args.out:
        refuse_overwrite([args.out / name for name in OUTPUTS], args.force)
    elif args.force:
        warn("--force has no effect without --out")

    problem, notes = _problem_and_notes(args, parameters)
    plans = plans_for(problem, _sizes_asked(args, problem, options), args.method, **options)
    least = min(plan.value for plan in plans)
    best = next(plan for plan in plans if plan.value <= least * (1 + 1e-9))
    try:
        outputs = _outputs(best, plans, args) if args.out else {}
    finally:  # drawing may add a warning to the JSON, and must not lose the answer if it fails
        print(_json(best, plans, notes, args) if args.json else _text(best, plans))
    if outputs:
        write_together(args.out, outputs, args.force)
        print(f"Wrote {', '.join(outputs)} to {args.out}", file=sys.stderr)


def _solver_options(args: argparse.Namespace) -> dict[str, Any]:
    options = {name: getattr(args, name) for name in ("assign", "seed", "fixed", "forbidden")}
    for name, method in {"starts": "rmln", "time_limit": "solve"}.items():
        if getattr(args, name) is None:
            continue
        if args.method != method:
            raise ValueError(f"{_flag(name)} goes with --method {method}")
        options[name] = getattr(args, name)
    return options


def _problem_and_notes(
    args: argparse.Namespace, parameters: Parameters
) -> tuple[Problem, list[str]]:
    """Read the region, and print its notes and warnings.

    The problem has its own copy of the region, so this one's memory is free for the solver.
    """
    # The notes go first, so that the warnings stand after them, together.
    with warnings.catch_warnings(record=True) as doubts:
        region = region_of(args)
    notes = _notes(region, parameters, args)
    no_news = region.notes if _is_tokyo(args) else ()
    for note in notes:
        if note not in no_news:
            print(f"note: {note}", file=sys.stderr)
    for doubt in doubts:
        warn(str(doubt.message))
    return OBJECTIVES[args.objective](region, parameters), notes


def _is_tokyo(args: argparse.Namespace) -> bool:
    """Distances can stand in for a table of zones, if something else gives the demand."""
    zones_from_distances = args.distances and (args.column or args.flows)
    return args.region is None and not zones_from_distances


def region_of(args: argparse.Namespace) -> Region:
    """The user's region, read as `region_flags` say.

    With no REGION it is Tokyo, unless a table of distances gives the zones.
    """
    fit, roads = getattr(args, "fit", None), getattr(args, "roads", False)
    if _is_tokyo(args):
        _refuse_region_flags(args)
        return load_tokyo(fit or "blind", roads)
    if fit:
        raise ValueError("--fit is for Tokyo, not for a REGION. Leave it out")
    if roads:
        raise ValueError(
            "--roads is for Tokyo, not for a REGION. Give your own roads with --distances"
        )
    return read_region(args.region, **read_options(args))


def _refuse_region_flags(args: argparse.Namespace) -> None:
    """Tokyo is not read from the user's files, so no flag about them can apply."""
    for name in ("column", *READ_OPTIONS):
        if getattr(args, name) is None:
            continue
        if name not in TEXT_OPTIONS:
            raise ValueError(
                f"{_flag(name)} goes with a REGION: give your table of zones too. For "
                "--distances alone, add --column demand=1"
            )
        warn(f"{_flag(name)} has no effect without a REGION")


def read_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments of `read_region` that `region_flags` stand for."""
    columns: dict[str, list[str]] = {}
    for role, header in args.column or ():
        columns.setdefault(role, []).append(header)
    return {"columns": columns} | {name: getattr(args, name) for name in READ_OPTIONS}


def _notes(region: Region, parameters: Parameters, args: argparse.Namespace) -> list[str]:
    notes = list(region.notes)
    if args.objective == "distance":
        gists = [note.gist if isinstance(note, Note) else note for note in notes]
        notes = [gist for gist in gists if gist]
    has_capacity = parameters.center_capacity_t is not None or "capacity_t" in region.zones
    if has_capacity and args.assign == "nearest":
        notes.append(
            "each zone must use its nearest center, as in the paper. The usual capacitated problem "
            "lets it use any: for that, add --assign cheapest"
        )
    if args.out and not region.located:
        notes.append("map.png and assignment.geojson are not written, as there are no coordinates")
    elif args.out and not region.spherical:
        notes.append(
            "a GIS cannot place assignment.geojson: GeoJSON needs longitude and latitude, and x and y "
            "have no known origin. Its geometries are null, and x_km and y_km are properties"
        )
    return notes


def _sizes_asked(args: argparse.Namespace, problem: Problem, options: dict[str, Any]) -> list[int]:
    """The numbers of centers. A bad one is refused now, and not after the good ones have run."""
    if len(args.centers) > 1:
        warn(
            "only the last --centers counts. To ask for several, write a list such as --centers 2,3"
        )
    spans = args.centers[-1]
    for size in (max(span[-1] for span in spans), min(span[0] for span in spans)):
        problem.choices(size, options["fixed"], options["forbidden"])
    return sorted({size for span in spans for size in span})


def _json(best: Solution, plans: list[Solution], notes: list[str], args: argparse.Namespace) -> str:
    record = {
        "format_version": 1,
        "region": best.freight.region.name,
        "objective": args.objective,
        "method": args.method,
    }
    record |= plan_record(best)
    record["notes"] = list(filter(None, [best.freight.region.caveat, *notes]))
    record["warnings"] = args.warnings
    return json.dumps(record | {"plans": [plan_record(plan) for plan in plans]}, indent=1)


def _text(best: Solution, plans: list[Solution]) -> str:
    if len(plans) == 1:
        return repr(best)
    formats: Any = {"total_yen": "{:,.0f}".format, "co2_t": "{:,.2f}".format}
    if not best.freight.priced:
        formats = dict.fromkeys(["value", "mean_distance", "max_distance"], "{:,.2f}".format)
    table = tabulate(plans)[["centers", *formats]].to_string(index=False, formatters=formats)
    return f"{table}\n\nThe best of these:\n{best}"


def _changes(parameters: Parameters, args: argparse.Namespace) -> list[str]:
    """Each assumption that was changed, for the figures' footers. They name the region already."""
    changes = parameter_changes(parameters)
    if args.fixed:
        changes.append(f"fixed open: {listed(args.fixed)}")
    if args.forbidden:
        changes.append(f"forbidden: {listed(args.forbidden)}")
    if args.assign != "nearest":
        changes.append(f"the {args.assign} rule, not the nearest")
    if args.starts is not None:
        changes.append(f"RMLN with {counted(args.starts, 'start')}")
    if args.seed != 1:
        changes.append(f"seed {args.seed}, not 1")
    return changes


def _outputs(
    best: Solution, plans: list[Solution], args: argparse.Namespace
) -> dict[str, str | bytes]:
    """The content of each file of `--out`."""
    from ..plots import footer, plot_map, plot_sweep
    from ..plots.canvas import name_changes

    region, table = best.freight.region, tabulate(plans)
    changes = _changes(best.freight.parameters, args)
    outputs: dict[str, str | bytes] = {"assignment.csv": plan_csv(best)}
    if region.located:
        outputs["assignment.geojson"] = plan_geojson(best)
        outputs["map.png"] = name_changes(plot_map(best), changes).render()

    unit = "" if region.distance_unit == "other" else region.distance_unit
    curves = plot_sweep(table, args.objective, footer(region), unit, region.currency)
    outputs["curves.csv"] = to_csv(table.drop(columns="sites")).encode("utf-8-sig")
    outputs["curves.png"] = name_changes(curves, changes).render()

    for name in OUTPUTS:
        if name not in outputs and (args.out / name).exists():
            warn(f"{args.out / name} is left from an earlier run, and does not show this plan")
    return outputs

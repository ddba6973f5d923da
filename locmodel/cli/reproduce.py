"""`locmodel reproduce`."""

import argparse
import os
from pathlib import Path
from typing import Any

from ..checks import counted, warn
from ..files.disk import is_project, refuse_overwrite
from ..home import HOME
from ..models import cost_problem
from ..parameters import changed_parameters
from ..region import Region
from ..replication.any_region import RegionStudy
from ..replication.gallery import REGION_NOTEBOOK
from ..replication.searches import PlanSet
from ..replication.study import Study, is_study
from ..replication.variation import SEED, STARTS
from ..solvers.rmln.kernel import NEIGHBOURS
from ..tokyo.build import FITS, NAMES, load_tokyo
from . import runner
from .solve import TABLE_OPTIONS, parameters_of, read_options, region_flags, region_of, set_flag


def reproduce_flags(add: Any) -> None:
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="default: locmodel-reproduction, or locmodel-study with --region",
    )
    add("--in-place", action="store_true", help="run the notebooks that DIR already holds")
    add("--starts", type=int, default=STARTS, help="for each size and model (default: %(default)s)")
    add("--seed", type=int, default=SEED, help="default: %(default)s")
    add("--only", default="", metavar="NN", help="just this notebook, such as 04")
    set_flag(add)
    add(
        "--fit",
        choices=list(FITS),
        help="Tokyo's demand: fitted to all the paper's claims (the default), to seven, or to none",
    )
    add("--roads", action="store_true", help="Tokyo by road, not in straight lines")
    add(
        "--neighbours",
        type=int,
        default=NEIGHBOURS,
        metavar="N",
        help="the nodes that a move of RMLN tries on Tokyo (default: %(default)s)",
    )
    add(
        "--region", help="run the paper's study on this folder, workbook or table, and not on Tokyo"
    )
    region_flags(add)


def reproduce(args: argparse.Namespace) -> None:
    """Rebuild every figure and table by running the notebooks, for Tokyo or for your --region."""
    runner.require_tools()
    run = _reproduce_tokyo if args.region is None else _reproduce_region
    out = run(args)
    print(f"The figures and tables are in {out / 'figures'}")


def _reproduce_tokyo(args: argparse.Namespace) -> Path:
    for name in _given_read_options(args):
        flag = "column" if name == "columns" else name.replace("_", "-")
        raise ValueError(
            f"--{flag} goes with --region. `locmodel template --fit all` writes Tokyo as one"
        )
    root = args.out or Path("locmodel-reproduction")
    if is_study(root):
        raise ValueError(
            f"{root} holds the study of another region, whose figures have the same names as "
            "Tokyo's. Resume that study with --region, or choose another folder"
        )
    study = Study(  # which refuses a bad setting, before anything is copied
        args.starts,
        args.seed,
        root.resolve(),
        changes=changed_parameters(parameters_of(args)),
        fit=args.fit or "all",
        roads=args.roads,
        neighbours=args.neighbours,
    )

    # Such a run writes only under runs/, so one copy of the project serves for all of them.
    has_its_copy = study.variation.changes_an_assumption and is_project(root) and not args.force
    if not (args.in_place or has_its_copy):
        parts = [root / part for part in ("notebooks", "data", "figures", "runs")]
        refuse_overwrite(parts, args.force, "To run the notebooks that are there, add --in-place.")
        runner.copy_project(root)
    runner.run_study(study, args.only, announce=not args.only)
    return study.out


def _reproduce_region(args: argparse.Namespace) -> Path:
    """Search here, where progress shows and Ctrl-C acts at once. The notebook reuses the searches."""
    if args.in_place or args.only:
        raise ValueError(
            "--in-place and --only choose among Tokyo's notebooks: --region runs just one"
        )
    if args.neighbours != NEIGHBOURS:
        raise ValueError("--neighbours is for Tokyo. On a region, use lm.sweep(neighbours=)")
    region = region_of(args)
    out = args.out or Path("locmodel-study")
    study = RegionStudy(region, out, parameters_of(args), args.starts, args.seed)
    target = study.out / "notebooks" / REGION_NOTEBOOK
    if not study.begun:
        advice = "Only a run with the same data, parameters, starts and seed resumes there."
        refuse_overwrite([study.out / "figures", study.store.folder, target], args.force, advice)
    print(region)
    _warn_of_our_settings(region)

    plans = _search_aloud(study)
    source = HOME / "notebooks" / "supplement" / REGION_NOTEBOOK
    runner.run_and_time(source, study.out, target, _notebook_parameters(args, study))
    study.write_page(plans)  # again, now that there is a notebook to link to
    return study.out


def _search_aloud(study: RegionStudy) -> PlanSet:
    def report(model: str, centers: int) -> None:
        number = centers if model == "cost" else len(study.sizes) + centers
        name = "CMP" if model == "cost" else "CO2MP"
        task = f"{name} with {counted(centers, 'center')}"
        print(f"Search {number} of {2 * len(study.sizes)}: {task}", flush=True)

    print("Each search is saved as it ends. If you interrupt the run, the same command resumes it.")
    plans = study.protocol(report)
    print(f"{len(study.store.computed)} searched now, and {len(study.store.reused)} reused.")
    for sentence in study.left_out(plans):
        print(f"note: {sentence}")
    return plans


def _given_read_options(args: argparse.Namespace) -> dict[str, Any]:
    return {name: value for name, value in read_options(args).items() if value not in (None, {})}


def _notebook_parameters(args: argparse.Namespace, study: RegionStudy) -> dict[str, Any]:
    """They let the study's notebook run again from its own folder, wherever that is copied."""
    options = _given_read_options(args)
    for name in options.keys() & TABLE_OPTIONS:
        options[name] = _from_the_notebook(options[name], study.out)
    return {
        "REGION": _from_the_notebook(args.region, study.out),
        "READ_OPTIONS": options,
        "SET": dict(args.set or ()),
        "OUT": "..",
        "STARTS": args.starts,
        "SEED": args.seed,
    }


def _from_the_notebook(path: str | Path, out: Path) -> str:
    """A file inside the study's folder moves with it, and any other stays where it is.

    Unlike `Path.resolve`, this leaves a sheet's name in FILE#SHEET as it was typed.
    """
    absolute = os.path.join(os.getcwd(), os.path.expanduser(path))
    folder = os.path.join(os.path.abspath(out), "")
    if os.path.join(absolute, "").startswith(folder):
        return "../" + absolute[len(folder) :]
    return absolute


def _warn_of_our_settings(region: Region) -> None:
    """Someone who replaces the tables of `template --fit` can easily forget its settings."""
    for fit in [fit for fit, name in NAMES.items() if region.name == name]:
        if cost_problem(region).fingerprint != cost_problem(load_tokyo(fit)).fingerprint:
            warn(
                f"the settings call this region {region.name!r}, but its data is not that Tokyo's. "
                "Every figure will carry that name. Replace the settings too: the name, the caveat "
                "and the land price curve"
            )

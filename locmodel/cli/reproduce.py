"""`locmodel reproduce` and `locmodel template`."""

import argparse
import os
from pathlib import Path
from typing import Any

from ..checks import counted, warn
from ..files.disk import refuse_overwrite, set_aside, write_together
from ..files.template import TEMPLATE, region_files
from ..home import HOME
from ..models import cost_problem
from ..region import Region
from ..replication.any_region import RegionStudy
from ..replication.gallery import REGION_NOTEBOOK
from ..replication.study import SEED, STARTS, is_study, output_folder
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
    add(
        "--region", help="run the paper's study on this folder, workbook or table, and not on Tokyo"
    )
    set_flag(add)
    region_flags(add)


def template_flags(add: Any) -> None:
    add("folder", type=Path, nargs="?", default=Path("my-region"), metavar="DIR")
    add(
        "--fit",
        choices=list(FITS),
        help="write one of our Tokyos, and not the small example; all is the Tokyo of the figures",
    )


def reproduce(args: argparse.Namespace) -> None:
    """Rebuild every figure and table by running the notebooks, for Tokyo or for your --region."""
    runner.require_tools()
    out = _reproduce_tokyo(args) if args.region is None else _reproduce_region(args)
    print(f"The figures and tables are in {out / 'figures'}")


def _reproduce_tokyo(args: argparse.Namespace) -> Path:
    for name, value in (read_options(args) | {"set": args.set}).items():
        if value not in (None, {}):
            flag = "column" if name == "columns" else name.replace("_", "-")
            raise ValueError(
                f"--{flag} goes with --region. `locmodel template --fit all` writes Tokyo as one"
            )
    root = args.out or Path("locmodel-reproduction")
    output_folder(root, args.starts, args.seed)  # refuse bad numbers before copying
    if is_study(root):
        raise ValueError(
            f"{root} holds the study of another region, whose figures have the same names as "
            "Tokyo's. Resume that study with --region, or choose another folder"
        )
    if not args.in_place:
        parts = [root / part for part in ("notebooks", "data", "figures", "runs")]
        refuse_overwrite(parts, args.force, "To run the notebooks that are there, add --in-place.")
        runner.copy_project(root)
    return runner.reproduce(root, args.starts, args.seed, args.only, announce=not args.only)


def _reproduce_region(args: argparse.Namespace) -> Path:
    """Search here, where progress shows and Ctrl-C acts at once. The notebook reuses the searches."""
    if args.in_place or args.only:
        raise ValueError(
            "--in-place and --only choose among Tokyo's notebooks: --region runs just one"
        )
    region, out = region_of(args), args.out or Path("locmodel-study")
    study = RegionStudy(region, out, parameters_of(args), args.starts, args.seed)
    target = study.out / "notebooks" / REGION_NOTEBOOK
    if not study.begun:
        advice = "Only a run with the same data, parameters, starts and seed resumes there."
        refuse_overwrite([study.out / "figures", study.store.folder, target], args.force, advice)
    print(region)
    _warn_of_our_settings(region)

    def report(model: str, centers: int) -> None:
        number = centers + len(study.sizes) * (model == "co2")
        task = f"{'CMP' if model == 'cost' else 'CO2MP'} with {counted(centers, 'center')}"
        print(f"Search {number} of {2 * len(study.sizes)}: {task}", flush=True)

    print("Each search is saved as it ends. If you interrupt the run, the same command resumes it.")
    plans = study.protocol(report)
    print(f"{len(study.store.computed)} searched now, and {len(study.store.reused)} reused.")
    for sentence in study.left_out(plans):
        print(f"note: {sentence}")

    # The paths are absolute, so that the executed notebook can be run again from its own folder.
    options = {name: value for name, value in read_options(args).items() if value not in (None, {})}
    options |= {name: _absolute(options[name]) for name in TABLE_OPTIONS if name in options}
    parameters = {
        "REGION": _absolute(args.region),
        "READ_OPTIONS": options,
        "SET": dict(args.set or ()),
        "OUT": _absolute(study.out),
        "STARTS": args.starts,
        "SEED": args.seed,
    }
    source = HOME / "notebooks" / "supplement" / REGION_NOTEBOOK
    runner.run_and_time(source, study.out, target, parameters)
    study.write_page(plans)  # again, now that there is a notebook to link to
    return study.out


def _absolute(path: str | Path) -> str:
    """Unlike `Path.resolve`, this leaves a sheet's name in FILE#SHEET as it was typed."""
    return os.path.join(os.getcwd(), os.path.expanduser(path))


def _warn_of_our_settings(region: Region) -> None:
    """Someone who replaces the tables of `template --fit` can easily forget its settings."""
    for fit in [fit for fit, name in NAMES.items() if region.name == name]:
        if cost_problem(region).fingerprint != cost_problem(load_tokyo(fit)).fingerprint:
            warn(
                f"the settings call this region {region.name!r}, but its data is not that Tokyo's. "
                "Every figure will carry that name. Replace the settings too: the name, the caveat "
                "and the land price curve"
            )


def template(args: argparse.Namespace) -> None:
    """Write a region as a folder to edit: a small example, or with --fit one of our Tokyos."""
    files = region_files(load_tokyo(args.fit)) if args.fit else TEMPLATE
    # These would be read as part of the new region, if another region had left them there.
    optional = "flows.csv", "sites.csv", "distances.csv", "outline.geojson"
    strays = [args.folder / name for name in optional if name not in files]
    write_together(args.folder, files, args.force)
    set_aside(args.folder, strays if args.force else [])
    command = "reproduce --region {}" if args.fit else "solve {} --centers 1-5"
    print(f"Wrote {args.folder}. Edit it, then run: locmodel {command.format(args.folder)}")

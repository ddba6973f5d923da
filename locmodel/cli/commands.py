"""The `locmodel` command."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Any

from .. import __version__

# Each command's module and summary. The module has the functions NAME and NAME_flags.
COMMANDS = {
    "solve": ("solve", "Find the best plan for a region."),
    "reproduce": (
        "reproduce",
        "Rebuild every figure and table by running the notebooks, for Tokyo or for your --region.",
    ),
    "template": (
        "new_region",
        "Write a region as a folder to edit: a small example, or with --fit one of our Tokyos.",
    ),
    "lab": ("jupyterlab", "Open the notebooks, or a study, in JupyterLab."),
    "handout": (
        "handout",
        "Write the notebooks as linked pages; or the lab for students, with a key for the teacher.",
    ),
}
OUT_OF_MEMORY = (
    "out of memory. The need grows with the square of the number of zones, and 10,000 take 5 GB "
    "or more. Close other programs, merge neighbouring zones, or use a machine with more memory."
)


def parser(argv: Sequence[str]) -> argparse.ArgumentParser:
    """Only a command that `argv` names is imported, so that `locmodel --help` answers at once."""
    top = argparse.ArgumentParser(
        "locmodel", description="How many distribution centers, and where?"
    )
    top.add_argument("--version", action="version", version=f"locmodel {__version__}")
    commands = top.add_subparsers(required=True, metavar="COMMAND")
    for name, (file, summary) in COMMANDS.items():
        own = commands.add_parser(name, help=summary, description=summary)
        if name in argv:
            module = import_module(f".{file}", __package__)
            own.set_defaults(run=getattr(module, name))
            if name != "lab":  # which never overwrites
                own.add_argument(
                    "--force", action="store_true", help="replace files that are there"
                )
            getattr(module, f"{name}_flags")(own.add_argument)
    return top


def _expand_home(args: argparse.Namespace) -> None:
    """Windows' shells leave a path's ~ as it is, and so does any shell after --out=."""
    for name, value in vars(args).items():
        if isinstance(value, Path):
            setattr(args, name, Path(os.path.expanduser(value)))


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    args = parser(argv).parse_args(argv)
    _expand_home(args)
    args.warnings = []  # for the JSON

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in args.warnings:
            args.warnings.append(str(message))
            print(f"warning: {message}", file=sys.stderr)

    try:
        with warnings.catch_warnings(), ExitStack() as restore:
            if hasattr(sys.stdout, "reconfigure"):  # a console may lack the letters of a name
                restore.callback(sys.stdout.reconfigure, errors=sys.stdout.errors)
                sys.stdout.reconfigure(errors="backslashreplace")
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = show
            args.run(args)
    except (ValueError, OSError) as error:
        print(f"locmodel: {error}", file=sys.stderr)
        return 1
    except MemoryError:
        print(f"locmodel: {OUT_OF_MEMORY}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("locmodel: interrupted", file=sys.stderr)
        return 130
    return 0

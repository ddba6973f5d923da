"""The `locmodel` command."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from .. import __version__
from .handout import handout, handout_flags
from .jupyterlab import lab, lab_flags
from .reproduce import reproduce, reproduce_flags, template, template_flags
from .solve import solve, solve_flags

# Each command, and the function that adds its flags.
COMMANDS = {
    solve: solve_flags,
    reproduce: reproduce_flags,
    template: template_flags,
    lab: lab_flags,
    handout: handout_flags,
}


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        "locmodel", description="How many distribution centers, and where?"
    )
    top.add_argument("--version", action="version", version=f"locmodel {__version__}")
    commands = top.add_subparsers(required=True, metavar="COMMAND")
    for run, add_flags in COMMANDS.items():
        own = commands.add_parser(run.__name__, help=run.__doc__, description=run.__doc__)
        own.set_defaults(run=run)
        if run is not lab:  # which never overwrites
            own.add_argument("--force", action="store_true", help="overwrite existing files")
        add_flags(own.add_argument)
    return top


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

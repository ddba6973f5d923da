"""`python -m locmodel.cli.redo NAME`: compute a group of saved results from nothing, for the Makefile."""

import argparse
import re
import sys
import time
from collections.abc import Callable
from typing import Any

from ..files.disk import write_file
from ..replication.ambiguities import saved_effects
from ..replication.calibrate import saved_fit
from ..replication.robustness import saved_draws
from ..replication.study import SEED, STARTS, Study
from ..replication.verdict import claims_table, readme_block
from ..tokyo.build import build_tokyo
from ..tokyo.municipalities import build_zones

README_BLOCK = re.compile(r"(?<=<!-- claims -->\n).*?(?=\n<!-- /claims -->)", re.DOTALL)


def _fit(study: Study) -> None:
    saved_fit(study.store, build_zones(study.root / "data" / "raw"))
    build_tokyo(study.root / "data", study.root / "data")


def _unfitted(study: Study) -> None:
    study.protocol(fitted=False)
    for seed in range(study.seed + 1, study.seed + 5):
        study.plan("cost", 4, fitted=False, seed=seed)


def _readme(study: Study) -> None:
    path, block = study.root / "README.md", readme_block(claims_table(study))
    write_file(path, README_BLOCK.sub(lambda _: block, path.read_text("utf-8")))


# Each name is also the file or folder in data/results that its job fills.
JOBS: dict[str, Callable[[Study], Any]] = {
    "fit": _fit,
    "paper": Study.protocol,
    "unfitted": _unfitted,
    "seeds": Study.five_seeds,
    "proofs": Study.optima,
    "frontier": Study.frontier,
    "robustness": lambda study: saved_draws(study.store, study.tokyo.zones),
    "ambiguities": lambda study: saved_effects(study.store, study.tokyo),
    "readme": _readme,
}


def redo(study: Study, job: str) -> None:
    """A journal lists the parts finished so far. It outlives only an interrupted run."""
    journal = study.store.folder / f"{job}.journal"
    done = set(journal.read_text().split()) if journal.exists() else set()
    if done:
        print(f"Resuming: {len(done)} parts were finished before the interruption.")

    def finished(name: str) -> None:
        with journal.open("a") as file:
            file.write(f"{name}\n")

    study.store.redo = lambda name: name.split("/")[0] == job and name not in done
    study.store.on_saved = finished
    JOBS[job](study)
    journal.unlink(missing_ok=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=JOBS)
    parser.add_argument("--starts", type=int, default=STARTS)
    parser.add_argument("--seed", type=int, default=SEED)
    args, began = parser.parse_args(), time.monotonic()
    if args.job in ("fit", "readme") and (args.starts, args.seed) != (STARTS, SEED):
        parser.error(f"{args.job} changes committed files, so it takes neither STARTS nor SEED")
    try:
        redo(study := Study(args.starts, args.seed), args.job)
    except ValueError as error:
        parser.error(str(error))
    except KeyboardInterrupt:
        sys.exit("Interrupted. The finished parts are saved: run this again to resume.")
    print(f"{args.job}: {len(study.store.computed)} computed in {time.monotonic() - began:.0f} s.")


if __name__ == "__main__":
    main()

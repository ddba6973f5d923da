"""`python -m locmodel.cli.recompute NAME`: compute a group of saved results from nothing, for the Makefile."""

import argparse
import re
import sys
import time
from collections.abc import Callable
from typing import Any

from .. import replication
from ..replication.study import Study
from ..replication.variation import SEED, STARTS
from ..tokyo.build import rebuild_tokyo
from ..tokyo.municipalities import build_zones

FITS = ("all", True)  # the fit to all claims, and the blind fit


def _fit(study: Study, saved_fit: Callable[..., Any]) -> None:
    """Each fit has its tables under data/, which must follow it."""
    saved_fit(study.store, build_zones(study.root / "data" / "raw"))
    rebuild_tokyo(study.root / "data", study.root / "data")


def _unfitted(study: Study) -> None:
    study.protocol(fitted=False)
    for seed in study.seeds:
        study.plan("cost", 4, fitted=False, seed=seed)


# For each job: a pattern for the names in data/results that it replaces, and what it runs on a Study.
JOBS: dict[str, tuple[str, Callable[[Study], Any]]] = {
    "fit": ("fit", lambda s: _fit(s, replication.saved_fit)),
    "fit-all": ("fit_all", lambda s: _fit(s, replication.saved_fit_all)),
    "paper": ("all/paper/.*", Study.protocol),
    "blind": ("paper/.*", lambda s: s.protocol(fitted=True)),
    "unfitted": ("unfitted/.*", _unfitted),
    "seeds": ("(all/)?seeds/.*", lambda s: [s.five_seeds(fit) for fit in FITS]),
    "proofs": ("(all/)?proofs/.*", lambda s: [s.optima(fit) for fit in FITS]),
    "ties": ("(all/)?near_ties", lambda s: [replication.saved_ties(s, fit) for fit in FITS]),
    "convergence": ("all/convergence/.*", replication.saved_runs),
    "roads": ("all/roads", replication.saved_roads),
    "pooled": ("pooled/.*", lambda s: replication.saved_pooled(s.store, s.tokyo)),
    "frontier": ("all/frontier", Study.frontier),
    "robustness": ("robustness", lambda s: replication.saved_draws(s.store, s.tokyo.zones)),
    "ambiguities": ("all/ambiguities", lambda s: replication.saved_effects(s.store, s.tokyo)),
}


def recompute(study: Study, job: str) -> None:
    """Compute a job's results again, or finish the job if its last run was interrupted.

    A journal lists the results saved so far, and is deleted when the job ends.
    """
    journal = study.store.folder / f"{job}.journal"
    done = set(journal.read_text().split()) if journal.exists() else set()
    if done:
        print(f"Resuming: {len(done)} parts were finished before the interruption.")

    def finished(name: str) -> None:
        with journal.open("a") as file:
            file.write(f"{name}\n")

    pattern, work = JOBS[job]
    study.store.redo = lambda name: bool(re.fullmatch(pattern, name)) and name not in done
    study.store.on_saved = finished
    work(study)
    journal.unlink(missing_ok=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=JOBS)
    parser.add_argument("--starts", type=int, default=STARTS)
    parser.add_argument("--seed", type=int, default=SEED)
    args = parser.parse_args()
    began = time.monotonic()
    if args.job in ("fit", "fit-all") and (args.starts, args.seed) != (STARTS, SEED):
        parser.error(f"{args.job} changes committed files, so it takes neither STARTS nor SEED")
    try:
        study = Study(args.starts, args.seed)
        recompute(study, args.job)
    except ValueError as error:
        parser.error(str(error))
    except KeyboardInterrupt:
        sys.exit("Interrupted. The finished parts are saved: run this again to resume.")
    print(f"{args.job}: {len(study.store.computed)} computed in {time.monotonic() - began:.0f} s.")


if __name__ == "__main__":
    main()

"""`python -m locmodel.cli.recompute NAME`: compute a group of saved results from nothing, for the Makefile."""

import argparse
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from ..files.disk import write_file
from ..replication.ambiguities import saved_effects
from ..replication.by_road import saved_roads
from ..replication.calibrate import saved_fit
from ..replication.convergence import saved_runs
from ..replication.fit_all import saved_fit_all
from ..replication.near_ties import saved_ties
from ..replication.pooled import saved_pooled
from ..replication.robustness import saved_draws
from ..replication.study import SEED, STARTS, Study
from ..tokyo.build import rebuild_tokyo
from ..tokyo.municipalities import build_zones

README_BLOCK = re.compile(r"(?<=<!-- claims -->\n).*?(?=\n<!-- /claims -->)", re.DOTALL)
# The README groups the claims by their roles in the blind fit and in the fit to all claims.
HEADINGS = {
    ("fitted", "fitted"): "Both fits were tuned to these",
    ("held out", "fitted"): "Hidden from the blind fit, as its test",
    ("partly implied", "fitted"): "Hidden too, but partly decided by the first group",
    ("held out", "not fitted"): "Hidden from both fits: RMLN's progress with four centers",
}
FITS = ("all", True)  # the fit to all claims, and the blind fit


def _fit(study: Study) -> None:
    saved_fit(study.store, build_zones(study.root / "data" / "raw"))
    rebuild_tokyo(study.root / "data", study.root / "data")


def _unfitted(study: Study) -> None:
    study.protocol(fitted=False)
    for seed in study.seeds:
        study.plan("cost", 4, fitted=False, seed=seed)


def readme_block(claims: Path) -> str:
    """The README's table, from the claims that notebook 06's appendix saved."""
    table = pd.read_csv(claims, dtype=str).set_index("claim")
    measured = table["ours"].str.removeprefix("'")  # the mark that makes a spreadsheet keep text
    table["cell"] = measured.where(table["verdict"] == "agrees", "**" + measured + ", missed**")
    blind, fitted_to_all = table[table["tokyo"] == "blind"], table[table["tokyo"] == "all"]
    rows = [["Claim", "The paper", "Blind fit", "Fitted to all claims"], ["---"] * 4]
    for roles, group in blind.groupby([blind["role"], fitted_to_all["role"]], sort=False):
        rows.append([f"*{HEADINGS[roles]}*", "", "", ""])
        for claim, row in group.iterrows():
            rows.append([str(claim), row["paper"], row["cell"], fitted_to_all["cell"][claim]])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _readme(study: Study) -> None:
    path = study.root / "README.md"
    block = readme_block(study.root / "figures" / "claims.csv")
    write_file(path, README_BLOCK.sub(lambda _: block, path.read_text("utf-8")))


# For each job: a pattern for the names in data/results that it replaces, and what it runs.
JOBS: dict[str, tuple[str, Callable[[Study], Any]]] = {
    "fit": ("fit", _fit),
    "fit-all": ("fit_all", lambda study: saved_fit_all(study.store, study.region(True).zones)),
    "paper": ("all/paper/.*", Study.protocol),
    "blind": ("paper/.*", lambda study: study.protocol(fitted=True)),
    "unfitted": ("unfitted/.*", _unfitted),
    "seeds": ("(all/)?seeds/.*", lambda study: [study.five_seeds(fit) for fit in FITS]),
    "proofs": ("(all/)?proofs/.*", lambda study: [study.optima(fit) for fit in FITS]),
    "ties": ("(all/)?near_ties", lambda study: [saved_ties(study, fit) for fit in FITS]),
    "convergence": ("all/convergence/.*", saved_runs),
    "roads": ("all/roads", saved_roads),
    "pooled": ("pooled/.*", lambda study: saved_pooled(study.store, study.tokyo)),
    "frontier": ("all/frontier", Study.frontier),
    "robustness": ("robustness", lambda study: saved_draws(study.store, study.tokyo.zones)),
    "ambiguities": ("all/ambiguities", lambda study: saved_effects(study.store, study.tokyo)),
    "readme": ("", _readme),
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
    if args.job in ("fit", "fit-all", "readme") and (args.starts, args.seed) != (STARTS, SEED):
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

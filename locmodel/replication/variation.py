"""How one run of the study differs from the paper's, in words and as the name of a folder."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..checks import counted, whole
from ..parameters import Parameters, changed_parameters, parameter_changes, value_text
from ..solvers.rmln.kernel import NEIGHBOURS
from ..solvers.rmln.plain import MOST_SEED, MOST_STARTS
from .store import digest

STARTS, SEED = 2_500_000, 1  # the paper's budget for each size and model, and our seed
LONGEST_NAME = 80  # of a folder, as Windows allows 260 letters for a whole path
OTHER_FITS = {"blind": "the blind fit", "none": "unfitted demand"}


@dataclass(frozen=True)
class Variation:
    """The settings of a run. The defaults are the unchanged study, whose results are committed."""

    starts: int = STARTS
    seed: int = SEED
    parameters: Parameters = field(default_factory=Parameters)
    fit: str = "all"  # one of the words that `fit_word` returns
    roads: bool = False
    neighbours: int = NEIGHBOURS

    def __post_init__(self) -> None:
        if self.roads not in (True, False):
            raise ValueError(f"ROADS must be True or False, got {self.roads!r}")
        checked = {
            "starts": whole("starts", self.starts, 1, MOST_STARTS),
            "seed": whole("seed", self.seed, 0, MOST_SEED),
            "neighbours": whole("neighbours", self.neighbours),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def changes_the_model(self) -> bool:
        """Whether its costs or its data differ, and not only its search."""
        return self.parameters != Parameters() or self.fit != "all" or self.roads

    @property
    def changes_an_assumption(self) -> bool:
        """Whether anything but the starts and the seed differs."""
        return self.changes_the_model or self.neighbours != NEIGHBOURS

    def changes(self, by_rmln: bool = True) -> list[str]:
        """Each change, such as "seed 7, not 1". Without RMLN, its settings change nothing."""
        changes = parameter_changes(self.parameters)
        if self.fit != "all":
            changes.append(f"{OTHER_FITS[self.fit]}, not the fit to all claims")
        if self.roads:
            changes.append("distances by road, not in straight lines")
        if not by_rmln:
            changes.append("plans by lm.solve, not by RMLN")
        if by_rmln and self.neighbours != NEIGHBOURS:
            changes.append(f"{counted(self.neighbours, 'node')} tried in a move, not {NEIGHBOURS}")
        if by_rmln and self.starts != STARTS:
            changes.append(f"{counted(self.starts, 'start')}, not {STARTS:,}")
        if self.seed != SEED:
            changes.append(f"seed {self.seed}, not {SEED}")
        return changes

    def output_folder(self, root: Path) -> Path:
        """Only the unchanged study may write where the committed results are."""
        words = []
        for name, value in changed_parameters(self.parameters).items():
            words += [name, value_text(value)]
        if self.fit != "all":
            words += ["fit", self.fit]
        if self.roads:
            words += ["roads"]
        if self.neighbours != NEIGHBOURS:
            words += ["neighbours", str(self.neighbours)]
        if (self.starts, self.seed) != (STARTS, SEED):
            words += ["starts", str(self.starts), "seed", str(self.seed)]
        if not words:
            return root

        name = "-".join(words)
        if len(name) > LONGEST_NAME:
            name = f"{name[: LONGEST_NAME - 9]}-{digest(name)[:8]}"
        return root / "runs" / name

    def as_notebook_parameters(self) -> dict[str, Any]:
        return {
            "SET": changed_parameters(self.parameters),
            "FIT": self.fit,
            "ROADS": self.roads,
            "NEIGHBOURS": self.neighbours,
            "STARTS": self.starts,
            "SEED": self.seed,
        }

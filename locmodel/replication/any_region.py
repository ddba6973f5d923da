"""The paper's study on a user's own region: its searches, saved as they end, and its results."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from ..checks import counted, warn
from ..files.disk import RECORD, SET_ASIDE, is_project, set_aside, to_json, write_file, write_ours
from ..models import MODELS
from ..parameters import Parameters, parameter_changes
from ..plots.canvas import name_changes
from ..region import Region
from ..solution import Solution
from .claims import SIZES
from .gallery import PAPER_RESULTS, REGION_NOTEBOOK, escaped, section
from .results import save_result
from .searches import PlanSet, rmln_obstacle, run_protocol, saved_search, sizes_without_a_plan
from .store import FORMAT_VERSION, Store
from .study import STUDY_RECORD, is_study
from .variation import SEED, STARTS, Variation

SEARCHES = "co*_[0-9][0-9]_seed_*.json"


class RegionStudy:
    """The paper's study on any region, written to a folder. Notebook 14 shows its use.

    Parameters
    ----------
    region : Region
    out : path
        The folder for the results. Each search is saved there as it ends, so a run can resume.
        Another study that is there, and any file of yours in the way, is moved to `set-aside`.
    parameters : Parameters, optional
        By default, the paper's Table 1.
    starts, seed : int
        RMLN's number of starts for each model and number of centers, and its seed.
    """

    def __init__(
        self,
        region: Region,
        out: str | Path,
        parameters: Parameters | None = None,
        starts: int = STARTS,
        seed: int = SEED,
    ) -> None:
        self.region = region
        self.parameters = parameters or Parameters()
        self._variation = Variation(starts, seed, self.parameters)
        self.starts, self.seed = self._variation.starts, self._variation.seed
        self.problems = {name: build(region, self.parameters) for name, build in MODELS.items()}
        self.rmln_obstacle = rmln_obstacle(self.problems["cost"])
        self.sizes = SIZES[: region.candidate.sum()]

        data = {model: problem.fingerprint for model, problem in self.problems.items()}
        settings = {"format_version": FORMAT_VERSION, "starts": self.starts, "seed": self.seed}
        self._record = to_json(data | settings)

        self.out = Path(out).expanduser()
        _refuse_project(self.out)
        self._keep_to_the_notebooks_study()
        self.store = Store(self.out / "data" / "results", region_of=lambda _: region.name)

    def _keep_to_the_notebooks_study(self) -> None:
        """Up to 0.4, a study's notebook named its folder in full, so a copy names the original."""
        here = Path.cwd()
        in_a_study = here.name == "notebooks" and is_study(here.parent)
        if not in_a_study or not self.out.is_absolute() or self.out.resolve() == here.parent:
            return
        mismatch = f"this notebook is in the study {here.parent}, but its OUT is {self.out}"
        remedy = 'To work on the folder that it is in, set OUT = ".."'
        if is_study(self.out) and not self.begun:
            raise ValueError(f"{mismatch}, whose results would be set aside. {remedy}")
        warn(f"{mismatch}. {remedy}")

    @property
    def begun(self) -> bool:
        """Whether the folder holds this same study: the same data, parameters, starts and seed."""
        return self._is_in(self.out)

    def _is_in(self, folder: Path) -> bool:
        return is_study(folder) and (folder / STUDY_RECORD).read_text("utf-8") == self._record

    def _files(self, names: Iterable[str], *kinds: str) -> list[Path]:
        return [self.out / "figures" / f"{name}.{kind}" for name in names for kind in kinds]

    def _take_folder(self) -> None:
        """Set aside whatever would pass for one of this study's results, and is not."""
        if not self.begun:
            self._set_aside_the_last_study()
            self._bring_back_searches()
            write_file(self.out / STUDY_RECORD, self._record)
        elif is_project(self.out) and not (self.out / RECORD).exists():
            # An earlier release let Tokyo's notebooks into a study, so any figure may be Tokyo's.
            set_aside(self.out, sorted(self.out.glob("figures/*")))
        elif not self.region.located:
            maps = [name for name, entry in PAPER_RESULTS.items() if entry.get("map")]
            set_aside(self.out, self._files(maps, "png", "pdf"))

    def _set_aside_the_last_study(self) -> None:
        files = [self.out / STUDY_RECORD]
        if is_study(self.out):
            files += self.store.folder.glob(SEARCHES)
        files += self._files(["README"], "md")
        files += self._files(PAPER_RESULTS, "csv", "png", "pdf")
        set_aside(self.out, files)

    def _bring_back_searches(self) -> None:
        """If this study was itself set aside once, its searches need not be run again."""
        for earlier in self.out.glob(f"{SET_ASIDE}/*"):
            if self._is_in(earlier):
                for search in (earlier / STUDY_RECORD).parent.glob(SEARCHES):
                    write_file(self.store.folder / search.name, search.read_bytes())

    def protocol(self, report: Callable[[str, int], None] | None = None) -> PlanSet:
        """A plan for each model and number of centers.

        `report`, if given, is called before each search, and takes the place of the progress bar.
        """
        self._take_folder()

        def search(model: str, centers: int) -> Solution:
            if report:
                report(model, centers)
            name = f"{model}_{centers:02}_seed_{self.seed}"
            return saved_search(self.store, name, self.problems[model], centers, self._variation)

        return run_protocol(search, MODELS, self.sizes, progress=False if report else None)

    def save(self, name: str, table: pd.DataFrame, figure: Any = None) -> Any:
        """Write figures/NAME.csv and, for a figure, NAME.png and NAME.pdf.

        Returns the figure, whose footer now names the changes from the paper's settings.
        """
        self._take_folder()
        if figure is not None:
            name_changes(figure, self._variation.changes(by_rmln=not self.rmln_obstacle))
        return save_result(self.out, name, table, figure, "utf-8-sig")  # marked as UTF-8 for Excel

    def title(self, name: str) -> str:
        return str(PAPER_RESULTS[name]["title"])

    def caption(self, name: str) -> str:
        """What one of the paper's figures or tables shows, as Markdown."""
        return "**{title}.** {caption}".format(**PAPER_RESULTS[name])

    def left_out(self, plans: PlanSet) -> list[str]:
        """A sentence for each part of the paper's study that this region does not allow."""
        sentences = []
        if len(self.sizes) < len(SIZES):
            sites = counted(len(self.sizes), "site")
            sentences.append(
                f"The region has {sites}, so the study stops there and not at 20 centers."
            )
        if missing := sizes_without_a_plan(plans, self.sizes):
            sentences.append(missing)
        if self.rmln_obstacle:
            sentences.append(
                f"RMLN does not allow for {self.rmln_obstacle}, so the plans come from lm.solve. "
                "Table 2 and Figure 9 are about RMLN, and are left out."
            )
        if self.region.supplies.empty:
            sentences.append(
                "The region has no supply points, so the cost and the CO2 of transport into the "
                "centers are left out."
            )
        if not self.region.located:
            sentences.append(
                "The region has no coordinates, so the maps are left out (Figures 5, 8, 9 and 10). "
                "The tables behind them are still written as CSV files."
            )
        return sentences

    def write_page(self, plans: PlanSet) -> None:
        """Write figures/README.md, which shows the results that have been saved."""
        self._take_folder()
        parts = [*self._introduction(), *self._lists(plans), *self._sections()]
        page = "\n\n".join(filter(None, parts)) + "\n"
        write_ours(self.out, self.out / "figures" / "README.md", page)

    def _introduction(self) -> list[str]:
        method = f"RMLN, with {counted(self.starts, 'start')} for each model and number of centers"
        if self.rmln_obstacle:
            method = "`lm.solve`"
        return [
            f"# Results for {escaped(self.region.name) or 'your region'}",
            "This is the study of Yurimoto and Katayama, run on this region's data. CMP is their "
            "model of least cost, CO2MP their model of least CO2, and RMLN their multi-start search. "
            f"The plans come from {method}, and seed {self.seed}.",
            escaped(self.region.caveat),
        ]

    def _lists(self, plans: PlanSet) -> list[str]:
        lists = {
            "Parameters changed from the paper's": parameter_changes(self.parameters),
            "Defaults used in reading the region": self.region.notes,
            "Left out": self.left_out(plans),
        }
        parts = []
        for heading, items in lists.items():
            if items:
                parts.append(f"## {heading}")
                parts.append("\n".join(f"- {escaped(item)}" for item in items))
        return parts

    def _sections(self) -> list[str]:
        parts = ["## The paper's figures and tables"]
        notebooks = list(self.out.glob(f"notebooks/{REGION_NOTEBOOK}"))
        for name, entry in PAPER_RESULTS.items():
            if entry.get("map") and not self.region.located:
                entry = entry | {"caption": "There is no map, as the region has no coordinates."}
            if (self.out / "figures" / f"{name}.csv").exists():
                parts.append(section(self.out, name, entry, notebooks))
        return parts


def _refuse_project(out: Path) -> None:
    """A region's results have the same file names as Tokyo's, and must never land among them."""
    out = out.resolve()
    for root in filter(is_project, [out, *out.parents]):
        inside = out.relative_to(root).parts
        if not is_study(root) and (not inside or inside[0] in ("figures", "data", "notebooks")):
            raise ValueError(
                f"{out} is part of a locmodel project, and holds its results for Tokyo. "
                f"Choose another folder, such as {root / 'runs' / 'my-study'}"
            )

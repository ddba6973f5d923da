"""The paper's study on a user's own region: its searches, saved as they end, and its results."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ..checks import counted, whole
from ..files.disk import RECORD, SET_ASIDE, is_project, set_aside, to_json, write_file, write_ours
from ..models import MODELS
from ..parameters import Parameters
from ..region import Region
from ..solution import Solution
from ..solvers.sizes import solve_each_size
from .claims import SIZES
from .gallery import PAPER_RESULTS, REGION_NOTEBOOK, escaped, section
from .results import save_result
from .store import FORMAT_VERSION, Store
from .study import SEED, STARTS, STUDY_RECORD, PlanSet, is_study, saved_rmln, saved_solve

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
        self, region: Region, out: str | Path, parameters: Parameters | None = None,
        starts: int = STARTS, seed: int = SEED,
    ) -> None:  # fmt: skip
        self.region, self.parameters = region, parameters or Parameters()
        self.starts, self.seed = whole("starts", starts), whole("seed", seed, 0)
        self.out = Path(out).expanduser()
        _refuse_project(self.out)
        self.problems = {name: build(region, self.parameters) for name, build in MODELS.items()}
        self.store = Store(self.out / "data" / "results", region_of=lambda _: region.name)
        self.sizes = SIZES[: region.candidate.sum()]

        cmp = self.problems["cost"]
        self.rmln_obstacle = ""  # what, if anything, keeps RMLN from solving this region
        if cmp.limited:
            self.rmln_obstacle = "limits on a center's size"
        elif cmp.freight is not None and cmp.freight.no_route is not None:
            self.rmln_obstacle = "pairs of places with no route"

        data = {model: problem.fingerprint for model, problem in self.problems.items()}
        settings = {"format_version": FORMAT_VERSION, "starts": self.starts, "seed": self.seed}
        self._record = to_json(data | settings)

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
            shown = self._files(["README"], "md") + self._files(PAPER_RESULTS, "csv", "png", "pdf")
            searches = self.store.folder.glob(SEARCHES) if is_study(self.out) else []
            set_aside(self.out, [self.out / STUDY_RECORD, *searches, *shown])
            # If this study was itself set aside once, its searches come back.
            for earlier in filter(self._is_in, self.out.glob(f"{SET_ASIDE}/*")):
                for search in (earlier / STUDY_RECORD).parent.glob(SEARCHES):
                    write_file(self.store.folder / search.name, search.read_bytes())
            write_file(self.out / STUDY_RECORD, self._record)
        elif is_project(self.out) and not (self.out / RECORD).exists():
            # An earlier release let Tokyo's notebooks into a study, so any figure may be Tokyo's.
            set_aside(self.out, sorted(self.out.glob("figures/*")))
        elif not self.region.located:
            maps = [name for name, entry in PAPER_RESULTS.items() if entry.get("map")]
            set_aside(self.out, self._files(maps, "png", "pdf"))

    def protocol(self, report: Callable[[str, int], None] = lambda model, centers: None) -> PlanSet:
        """A plan for each model and number of centers. `report` is called before each search."""
        self._take_folder()

        def search(model: str, centers: int) -> Solution:
            report(model, centers)
            name, problem = f"{model}_{centers:02}_seed_{self.seed}", self.problems[model]
            if self.rmln_obstacle:
                return saved_solve(self.store, name, problem, centers, 1, self.seed)
            return saved_rmln(self.store, name, problem, centers, self.starts, self.seed)

        return {
            (model, len(plan.sites)): plan
            for model in MODELS
            for plan in solve_each_size(partial(search, model), self.sizes, quiet=True)
        }

    def save(self, name: str, table: pd.DataFrame, figure: Any = None) -> Any:
        """Write figures/NAME.csv and, for a figure, NAME.png and NAME.pdf. Returns the figure."""
        self._take_folder()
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
        if missing := [u for u in self.sizes if any((model, u) not in plans for model in MODELS)]:
            sentences.append(
                "Numbers of centers for which one model or both found no plan within the limits on "
                f"size and the routes are left out: {', '.join(map(str, missing))}."
            )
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
        method = f"RMLN, with {counted(self.starts, 'start')} for each model and number of centers"
        changed = [
            f"{name} = {value}"
            for name, value in vars(self.parameters).items()
            if value != getattr(Parameters(), name)
        ]
        parts = [
            f"# Results for {escaped(self.region.name) or 'your region'}",
            "This is the study of Yurimoto and Katayama, run on this region's data. CMP is their "
            "model of least cost, CO2MP their model of least CO2, and RMLN their multi-start search. "
            f"The plans come from {'`lm.solve`' if self.rmln_obstacle else method}, and seed {self.seed}.",
            escaped(self.region.caveat),
        ]
        lists = {
            "Parameters changed from the paper's": changed,
            "Defaults used in reading the region": self.region.notes,
            "Left out": self.left_out(plans),
        }
        for heading, items in lists.items():
            if items:
                parts += [f"## {heading}", "\n".join(f"- {escaped(item)}" for item in items)]
        parts.append("## The paper's figures and tables")
        notebooks = list(self.out.glob(f"notebooks/{REGION_NOTEBOOK}"))
        for name, entry in PAPER_RESULTS.items():
            if entry.get("map") and not self.region.located:
                entry = entry | {"caption": "There is no map, as the region has no coordinates."}
            if (self.out / "figures" / f"{name}.csv").exists():
                parts.append(section(self.out, name, entry, notebooks))
        page = "\n\n".join(filter(None, parts)) + "\n"
        write_ours(self.out, self.out / "figures" / "README.md", page)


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

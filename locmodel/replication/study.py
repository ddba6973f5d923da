"""One run of the notebooks on Tokyo: its settings, where it writes, and the searches that it reuses."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ..checks import counted, warn
from ..files.disk import is_project
from ..freight import Freight
from ..models import MODELS
from ..parameters import parameters_from
from ..plots.canvas import changes_sentence, name_changes
from ..problem import Problem
from ..region import Region
from ..solution import Solution, evaluate
from ..solvers.exact import swap
from ..solvers.frontier import carbon_sweep
from ..solvers.progress import bar, in_order
from ..solvers.rmln.kernel import NEIGHBOURS
from ..tokyo.build import NAMES, fit_word, read_tokyo
from .claims import SIZES
from .gallery import FURTHER_RESULTS, write_tokyo_page, write_varied_page
from .results import save_result
from .searches import (
    PlanSet,
    rmln_obstacle,
    run_protocol,
    same_value,
    saved_search,
    saved_solve,
    sizes_without_a_plan,
)
from .store import StaleResultError, Store, inputs_of
from .variation import SEED, STARTS, Variation

Fitted = bool | str | None  # which Tokyo, as for `load_tokyo`. None is the run's own.
STUDY_RECORD = Path("data", "results", "study.json")  # says which study of a region a folder holds
# The effort of `solve` for the best plans known. The first proves the plans of up to four centers.
PROOF_EFFORT, USUAL_EFFORT, VARIED_EFFORT = 200, 10, 0.5


def is_study(folder: Path) -> bool:
    """Whether this holds a study of a user's region. It may hold a copy of the project as well."""
    return (folder / STUDY_RECORD).is_file()


def project_folder() -> Path:
    """The folder that holds notebooks/ and data/: this one, or the nearest above it."""
    for folder in (Path.cwd(), *Path.cwd().parents):
        if is_project(folder):
            return folder
    raise ValueError(f"{Path.cwd()} is not in a locmodel project: `locmodel reproduce` makes one")


class Study:
    """The paper's study on our Tokyos, with each long search saved under data/results.

    The arguments are the parameters of notebook 04, and `changes` is its `SET`. With any of them
    changed, everything is written to a folder under runs/ whose name says so.

    Where a method takes `fitted`, it is as for `load_tokyo`, and by default the run's own `fit`.
    """

    def __init__(
        self,
        starts: int = STARTS,
        seed: int = SEED,
        root: Path | None = None,
        *,
        changes: Mapping[str, Any] | None = None,
        fit: bool | str = "all",
        roads: bool = False,
        neighbours: int = NEIGHBOURS,
    ) -> None:
        parameters = parameters_from({} if changes is None else changes)
        self.variation = Variation(starts, seed, parameters, fit_word(fit), roads, neighbours)
        self.starts, self.seed = starts, seed
        self.varied = self.variation != Variation()
        self._problems: dict[str, dict[str, Problem]] = {}

        self.root = root or project_folder()
        self.out = self.variation.output_folder(self.root)
        committed = self.root / "data" / "results" if self.varied else None
        self.store = Store(self.out / "data" / "results", committed, region_of=tokyo_of)
        self.store.expects_results = not self.varied
        if is_study(self.out):  # its figures have the same names as Tokyo's
            self.out = self.out / "runs" / "tokyo"

    @property
    def _by_rmln(self) -> bool:
        return not (self.variation.changes_the_model and rmln_obstacle(self.problem("cost")))

    @property
    def _changes(self) -> list[str]:
        return self.variation.changes(self._by_rmln)

    @property
    def tokyo(self) -> Region:
        return self.region()

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + 5)

    def _fit(self, fitted: Fitted) -> str:
        return self.variation.fit if fitted is None else fit_word(fitted)

    def region(self, fitted: Fitted = None) -> Region:
        freight = self.problem("cost", fitted).freight
        assert freight is not None
        return freight.region

    def problem(self, objective: str, fitted: Fitted = None) -> Problem:
        fit, run = self._fit(fitted), self.variation
        if fit not in self._problems:
            region = read_tokyo(self.root / "data", fit, run.roads)
            models = {name: build(region, run.parameters) for name, build in MODELS.items()}
            self._problems[fit] = models
            if run.neighbours != NEIGHBOURS and rmln_obstacle(models["cost"]):
                warn("NEIGHBOURS has no effect with a limit on size: the plans come from lm.solve")
        return self._problems[fit][objective]

    def plan(
        self, objective: str, centers: int, fitted: Fitted = None, seed: int | None = None
    ) -> Solution:
        """The search's answer with this run's settings: saved and replayed, or else found now."""
        fit = self._fit(fitted)
        run = self.variation if seed is None else replace(self.variation, seed=seed)
        if fit == "none":
            folder = "unfitted"
        elif run.seed == self.seed:
            folder = "paper"
        else:
            folder = "seeds"
        name = saved_as(fit, f"{folder}/{objective}_{centers:02}_seed_{run.seed}")
        return saved_search(self.store, name, self.problem(objective, fit), centers, run)

    def protocol(
        self, objectives: Iterable[str] = MODELS, sizes: Sequence[int] = SIZES, **options: Any
    ) -> PlanSet:
        """The paper's protocol: a search for each model and number of centers."""
        plans = run_protocol(partial(self.plan, **options), objectives, sizes)
        if left_out := sizes_without_a_plan(plans, sizes):
            print(left_out)
        return plans

    def unchanged(self) -> PlanSet | None:
        """The committed plans, to draw behind a varied run's. None if this run is not varied.

        They come from the same solver as this run's. Otherwise a stronger search would look like
        an effect of the change.
        """
        if not self.varied:
            return None
        committed = Study(root=self.root)
        committed.store.strict = True
        try:
            return committed.protocol() if self._by_rmln else committed.optima()
        except StaleResultError as error:
            warn(f"the unchanged study is not drawn, as it must first be run again ({error})")
            return None

    def five_seeds(self, fitted: Fitted = None) -> list[PlanSet]:
        """The protocol, with this run's seed and the next four."""
        return [self.protocol(fitted=fitted, seed=seed) for seed in self.seeds]

    def optimum(self, objective: str, centers: int, fitted: Fitted = None) -> Solution:
        """The best plan known under the nearest rule.

        On the unchanged model, that of a long run of `solve`. On a changed one there is no time
        for that, so it is the better of a short run and the study's own plan.
        """
        fit = self._fit(fitted)
        folder = "unfitted/proofs" if fit == "none" else "proofs"
        name = saved_as(fit, f"{folder}/{objective}_{centers:02}")
        solve = partial(saved_solve, self.store, name, self.problem(objective, fit), centers)
        if not self.variation.changes_the_model:
            return solve(PROOF_EFFORT if centers <= 4 else USUAL_EFFORT)

        own = self.plan(objective, centers, fit)
        if not self._by_rmln:  # it came from `solve` already
            return own
        return min(solve(VARIED_EFFORT), own, key=lambda plan: plan.value)

    def optima(self, fitted: Fitted = None, *, like: PlanSet | None = None) -> PlanSet:
        """The best plan known for each model and number of centers, or for those that `like` has."""
        self.region(fitted)  # load it once, before the threads start
        keys = list(like or [(objective, u) for objective in MODELS for u in SIZES])
        found = in_order(self.optimum, [(*key, fitted) for key in keys])
        plans = {}
        with bar(len(keys), "Best plans known", "plans") as shown:
            for key, plan in zip(keys, found, strict=True):
                plans[key] = plan
                shown.update()
        return plans

    def frontier(self, fitted: Fitted = None) -> list[Solution]:
        """The corners of the cost–CO2 frontier, over plans of 1 to 20 centers."""
        cmp = self.problem("cost", fitted)
        fingerprint = inputs_of([self.problem(model, fitted) for model in MODELS], swap.VERSION)

        def trace() -> list[Any]:
            freight = Freight.of(self.region(fitted), self.variation.parameters)
            plans = carbon_sweep(freight, SIZES)
            return [[plan.score()["total_yen"], *plan.sites.tolist()] for plan in plans]

        def holds(rows: list[Any]) -> bool:
            return all(same_value(evaluate(cmp, sites).value, cost) for cost, *sites in rows)

        rows = self.store.get(saved_as(self._fit(fitted), "frontier"), fingerprint, trace, holds)
        return [evaluate(cmp, sites) for _, *sites in rows]

    def label(self, figure: Any) -> Any:
        """Name this run's changes in the figure's footer, and return the figure."""
        return name_changes(figure, self._changes)

    def save(self, name: str, table: pd.DataFrame, figure: Any = None) -> Any:
        """Write figures/NAME.csv and, for a figure, NAME.png and NAME.pdf. Returns it, labelled.

        Our further results go to figures/supplement, unless this copy has them in figures/.
        """
        if name in FURTHER_RESULTS and not (self.out / "figures" / f"{name}.csv").exists():
            name = f"supplement/{name}"
        if figure is not None:
            self.label(figure)
        return save_result(self.out, name, table, figure, "utf-8")

    def write_page(self) -> None:
        """Write figures/README.md, which shows the results that have been saved."""
        if self.variation.changes_an_assumption:
            write_varied_page(self.out, changes_sentence(self._changes))
        else:
            write_tokyo_page(self.out, self.starts, self.seed)

    def __repr__(self) -> str:
        if self.varied:
            settings = changes_sentence(self._changes)
        else:
            starts = counted(self.starts, "start")
            settings = f"The unchanged study: {starts} for each size and model, seed {self.seed}."
        folder = (self.out / "figures").relative_to(self.root).as_posix()
        return (
            f"{settings}\n"
            f"Searches: {len(self.store.reused)} reused after a check, {len(self.store.computed)} run now.\n"
            f"The figures and their CSV files go to the project's folder {folder}"
        )


def saved_as(fitted: Fitted, name: str) -> str:
    """Results on the Tokyo fitted to all claims lie under all/."""
    return f"all/{name}" if fitted == "all" else name


def tokyo_of(name: str) -> str:
    """The Tokyo to which a saved result belongs, told by its path under data/results."""
    folder = name.split("/")[0]
    if folder == "robustness":
        return "Tokyo, with demand drawn at random"
    fits = {"all": "all", "fit_all": "all", "pooled": "all", "unfitted": "none"}
    return NAMES[fits.get(folder, "blind")]

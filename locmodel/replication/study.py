"""One run of the notebooks on Tokyo: its budget, where it writes, and the searches that it reuses."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..checks import whole
from ..files.disk import is_project
from ..freight import Freight
from ..models import MODELS
from ..problem import Problem
from ..region import Region
from ..solution import Improvement, Solution, evaluate
from ..solvers.exact import solver, swap
from ..solvers.frontier import carbon_sweep
from ..solvers.progress import bar, in_order
from ..solvers.rmln import from_history, replay, rmln
from ..solvers.rmln import kernel as rmln_kernel
from ..tokyo.build import NAMES, read_tokyo
from .claims import SIZES
from .gallery import FURTHER_RESULTS
from .results import save_result
from .store import Store, inputs_of

STARTS, SEED = 2_500_000, 1  # the paper's budget for each size and model, and our seed
Fitted = bool | str  # which Tokyo, as for `load_tokyo`
PlanSet = dict[tuple[str, int], Solution]  # by objective ("cost" or "co2") and number of centers
STUDY_RECORD = Path("data", "results", "study.json")  # says which study of a region a folder holds


def is_study(folder: Path) -> bool:
    """Whether this holds a study of a user's region. It may hold a copy of the project as well."""
    return (folder / STUDY_RECORD).is_file()


def project_folder() -> Path:
    """The folder that holds notebooks/ and data/: this one, or the nearest above it."""
    for folder in (Path.cwd(), *Path.cwd().parents[:2]):
        if is_project(folder):
            return folder
    raise ValueError(f"{Path.cwd()} is not in a locmodel project: `locmodel reproduce` makes one")


def output_folder(root: Path, starts: int, seed: int) -> Path:
    """Only a run with the default budget and seed may write where the committed results are."""
    if (whole("STARTS", starts), whole("SEED", seed, 0)) == (STARTS, SEED):
        return root
    return root / "runs" / f"starts-{starts}-seed-{seed}"


class Study:
    """The paper's study on our Tokyos, with each long search saved under data/results.

    Where a method takes `fitted`, it is as for `load_tokyo`. The paper's figures use "all".
    """

    def __init__(self, starts: int = STARTS, seed: int = SEED, root: Path | None = None) -> None:
        self.root = root or project_folder()
        self.starts, self.seed, self.out = starts, seed, output_folder(self.root, starts, seed)
        committed = None if self.out == self.root else self.root / "data" / "results"
        self.store = Store(self.out / "data" / "results", committed, region_of=tokyo_of)
        self.store.expects_results = committed is None
        if is_study(self.out):  # its figures have the same names as Tokyo's
            self.out = self.out / "runs" / "tokyo"
        self._problems: dict[Fitted, dict[str, Problem]] = {}

    @property
    def tokyo(self) -> Region:
        return self.region()

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + 5)

    def region(self, fitted: Fitted = "all") -> Region:
        freight = self.problem("cost", fitted).freight
        assert freight is not None
        return freight.region

    def problem(self, objective: str, fitted: Fitted = "all") -> Problem:
        if fitted not in self._problems:
            region = read_tokyo(self.root / "data", fitted)
            self._problems[fitted] = {name: build(region) for name, build in MODELS.items()}
        return self._problems[fitted][objective]

    def plan(
        self, objective: str, centers: int, fitted: Fitted = "all", seed: int | None = None
    ) -> Solution:
        """RMLN's answer with this run's budget: saved and replayed, or else searched for now."""
        seed = self.seed if seed is None else seed
        folder = "paper" if seed == self.seed else "seeds"
        if fitted in (False, "none"):
            folder = "unfitted"
        name = saved_as(fitted, f"{folder}/{objective}_{centers:02}_seed_{seed}")
        problem = self.problem(objective, fitted)
        return saved_rmln(self.store, name, problem, centers, self.starts, seed)

    def protocol(
        self, objectives: Iterable[str] = MODELS, sizes: Sequence[int] = SIZES, **options: Any
    ) -> PlanSet:
        """The paper's protocol: a run of RMLN for each model and number of centers."""
        keys = [(objective, u) for objective in objectives for u in sizes]
        plans = {}
        with bar(len(keys), "Protocol", "searches") as shown:
            for key in keys:
                plans[key] = self.plan(*key, **options)
                shown.update()
        return plans

    def five_seeds(self, fitted: Fitted = "all") -> list[PlanSet]:
        """The protocol, with this run's seed and the next four."""
        return [self.protocol(fitted=fitted, seed=seed) for seed in self.seeds]

    def optimum(self, objective: str, centers: int, fitted: Fitted = "all") -> Solution:
        """`solve` under the nearest rule, with effort enough for a proof up to four centers."""
        name = saved_as(fitted, f"proofs/{objective}_{centers:02}")
        effort = 200 if centers <= 4 else 10
        return saved_solve(self.store, name, self.problem(objective, fitted), centers, effort)

    def optima(self, fitted: Fitted = "all") -> PlanSet:
        """The best plan known for each model and number of centers."""
        self.region(fitted)  # load it once, before the threads start
        keys = [(objective, u) for objective in MODELS for u in SIZES]
        plans = in_order(self.optimum, [(*key, fitted) for key in keys])
        return dict(zip(keys, plans, strict=True))

    def frontier(self, fitted: Fitted = "all") -> list[Solution]:
        """The corners of the cost–CO2 frontier, over plans of 1 to 20 centers."""
        cmp = self.problem("cost", fitted)
        fingerprint = inputs_of([self.problem(model, fitted) for model in MODELS], swap.VERSION)

        def trace() -> list[Any]:
            plans = carbon_sweep(Freight.of(self.region(fitted)), SIZES)
            return [[plan.score()["total_yen"], *plan.sites.tolist()] for plan in plans]

        def holds(rows: list[Any]) -> bool:
            return all(_same(evaluate(cmp, sites).value, cost) for cost, *sites in rows)

        rows = self.store.get(saved_as(fitted, "frontier"), fingerprint, trace, holds)
        return [evaluate(cmp, sites) for _, *sites in rows]

    def save(self, name: str, table: pd.DataFrame, figure: Any = None) -> Any:
        """Write figures/NAME.csv and, for a figure, NAME.png and NAME.pdf. Returns the figure.

        Our further results go to figures/supplement, unless this copy has them in figures/.
        """
        if name in FURTHER_RESULTS and not (self.out / "figures" / f"{name}.csv").exists():
            name = f"supplement/{name}"
        return save_result(self.out, name, table, figure, "utf-8")

    def __repr__(self) -> str:
        return (
            f"{self.starts:,} starts for each size and model, seed {self.seed}. Results: "
            f"{len(self.store.reused)} reused after a replay, {len(self.store.computed)} computed."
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


def saved_rmln(
    store: Store, name: str, problem: Problem, centers: int, starts: int, seed: int
) -> Solution:
    """`rmln`, unless the store has this run and its winning start still ends at the same plan."""
    fingerprint = inputs_of(problem, rmln_kernel.VERSION, centers=centers, seed=seed, starts=starts)

    def search() -> list[Any]:
        return to_rows(rmln(problem, centers, starts, seed).history)

    def holds(rows: list[Any]) -> bool:
        start, _, *sites = rows[-1]
        return start <= starts and len(sites) == centers and replays(problem, rows[-1], seed)

    return from_rows(problem, store.get(name, fingerprint, search, holds, fall_back=False))


def saved_solve(
    store: Store, name: str, problem: Problem, centers: int, effort: float, seed: int = SEED
) -> Solution:
    """`solve` under the nearest rule, unless the store has a plan that still has its saved value."""
    fingerprint = inputs_of(problem, [swap.VERSION, solver.VERSION], centers=centers, effort=effort)

    def search() -> dict[str, Any]:
        best = solver.solve(problem, centers, "nearest", seed, effort=effort)
        return {"sites": best.sites.tolist(), "value": best.value, "bound": best.bound}

    def holds(saved: dict[str, Any]) -> bool:
        value = evaluate(problem, saved["sites"]).value
        return _same(value, saved["value"]) and saved["bound"] <= saved["value"]

    saved = store.get(name, fingerprint, search, holds)
    plan, proven = evaluate(problem, saved["sites"]), saved["bound"] == saved["value"]
    return replace(plan, bound=plan.value if proven else saved["bound"], proven=proven)


def to_rows(history: Iterable[Improvement]) -> list[Any]:
    """RMLN's improvements as they are saved: the start, the value, and then the sites."""
    return [[start, float(f"{value:.12g}"), *sites] for start, value, sites in history]


def from_rows(problem: Problem, rows: list[Any]) -> Solution:
    history = [Improvement(start, value, tuple(sites)) for start, value, *sites in rows]
    return from_history(problem, history)


def replays(problem: Problem, row: list[Any], seed: int, neighbourhood: str = "nearest") -> bool:
    """Whether a saved start, run again, ends at its saved plan."""
    start, value, *sites = row
    last = replay(problem, len(sites), start, seed=seed, neighbourhood=neighbourhood)[-1]
    return last.sites.tolist() == sites and _same(last.value, value)


def _same(a: float, b: float) -> bool:
    return bool(np.isclose(a, b, rtol=1e-9, atol=0))

"""Helpers as the first release's notebooks call them, on today's code. Nothing else uses this file.

That release had one fitted Tokyo, which is now the blind fit. See ../moved.py for the import paths.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from scipy.optimize import linear_sum_assignment

from ..checks import Ints
from ..files import read_region
from ..parameters import LAND_CURVES
from ..problem import Problem
from ..region import Region
from ..solution import Improvement, Solution
from ..solvers.rmln.plain import nearest
from ..tokyo.build import write_blind_fit
from . import ambiguities, appendix_b, near_ties, study, verdicts
from .claims import CLAIMS, HELD_OUT, PERCENTAGES, TABLE_2, Curves
from .store import Store
from .variation import Variation


class Study(study.Study):
    def _fit(self, fitted: study.Fitted) -> str:
        fit = super()._fit(fitted)
        return "blind" if fit == "all" else fit


def output_folder(root: Path, starts: int, seed: int) -> Path:
    return Variation(starts, seed).output_folder(root)


def build_tokyo(data: Path, folder: Path) -> Region:
    write_blind_fit(data, folder)
    return read_region(folder)


def saved_effects(store: Store, tokyo: Region) -> pd.DataFrame:
    return ambiguities.saved_effects(store, tokyo, "ambiguities")


def nearest_nodes(problem: Problem, nodes: Ints, center: int, count: int) -> list[int]:
    """Our reading of the paper's ten nodes: the territory's nearest to its center."""
    return sorted(nearest(problem, nodes, nodes, center)[:count])


def progress_at(history: Sequence[Improvement], start: int, best: float) -> float:
    return 100 * min(record.value for record in history if record.start <= start) / best


def table_2(history: Sequence[Improvement]) -> pd.DataFrame:
    ours = [(start, 100 * value / history[-1].value) for start, value, _ in history]
    table = pd.concat([pd.DataFrame(ours), pd.DataFrame(TABLE_2.items())], axis=1)
    table = table.set_axis(["start", "percent", "paper_start", "paper_percent"], axis=1)
    return table.astype({"start": "Int64", "paper_start": "Int64"})


def plot_convergence(plans: Sequence[Solution], starts: int, caveat: str = "") -> Any:
    runs = {f"Ours, {len(plan.sites)} centers": [plan] for plan in plans}
    return appendix_b.plot_table_2(runs, starts, caveat=caveat)


def claims_table(run: Study) -> pd.DataFrame:
    def judged(fitted: bool) -> pd.DataFrame:
        fours = [run.plan("cost", 4, fitted, seed) for seed in run.seeds]
        return verdicts.claims_table(Curves.of(run.protocol(fitted=fitted)), fours, run.starts)

    table, unfitted = judged(True).rename(columns={"measured": "fitted"}), judged(False)
    table["role"] = [claim.role for claim in CLAIMS.values()] + [HELD_OUT] * 3
    table[["unfitted", "unfitted_verdict"]] = unfitted[["measured", "verdict"]]
    seeds = [Curves.of(run.protocol(sizes=(3, 4), seed=seed)) for seed in run.seeds]
    optima = Curves.of(run.optima())
    for key, claim in PERCENTAGES.items():
        row, values = list(CLAIMS).index(key), [claim.measure(curves) for curves in seeds]
        table.loc[row, "five_seeds"] = f"{claim.show(min(values))} to {claim.show(max(values))}"
        table.loc[row, "at_optimum"] = claim.show(claim.measure(optima))
    return table.fillna("")


def summary(claims: pd.DataFrame) -> str:
    agrees = (claims["verdict"] == "agrees").groupby(claims["role"], sort=False)
    lines = [f"- Of the claims that are {role}, {a.sum()} of {len(a)} agree." for role, a in agrees]
    missed = "- " + claims["claim"][claims["verdict"] == "missed"]
    return "\n".join([*lines, "", "What did not replicate:", "", *missed])


def near_optimal(_: Problem, best: Solution, within: float, limit: int = 4000) -> list[Solution]:
    return sorted(near_ties.near_optimal(best, within), key=lambda plan: plan.value)[:limit]


def shift_km(problem: Problem, sites: list[int], other_sites: list[int]) -> float:
    assert problem.distance is not None
    km = problem.distance[sites][:, other_sites]
    return float(km[linear_sum_assignment(km)].mean())


def conclusions(draws: pd.DataFrame) -> pd.DataFrame:
    rules = {
        "A few centers are cheapest": "2 <= cheapest <= 5",
        "Three are cheapest": "cheapest == 3",
        "One more saves much CO2 for little cost": "next_saving >= 5 and next_cost <= 1",
        "The saving is about 14 to 40%": "least_saving >= 9 and most_saving <= 45",
        "Four to nine cost little more": "four_to_nine <= 5",
    }
    holds = 100 * pd.DataFrame({text: draws.eval(rule) for text, rule in rules.items()})
    table = holds.groupby(draws["land_curve"].map(LAND_CURVES)).mean().T
    table.insert(0, "all", holds.mean())
    table.insert(0, "rule", pd.Series(rules))
    return table.reset_index(names="conclusion")
